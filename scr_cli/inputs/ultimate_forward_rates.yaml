# The euro's ultimate forward rate, by the first year in which it applied.
# Source: EIOPA's risk-free rate publications, under article 47 of Delegated Regulation (EU) 2015/35.
2014: 0.0420
2018: 0.0405
2019: 0.0390
2020: 0.0375
2021: 0.0360
2022: 0.0345
2024: 0.0330
2026: 0.0330
