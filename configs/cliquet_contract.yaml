# The cliquet contract of Boumezoued et al. (2025, arXiv 2510.18995).
# Closed form: own funds -166.250323, SCR 232.323426.
name: Cliquet contract
seed: 2025
output: ../out/cliquet_contract

model:
  kind: cliquet_contract
  asset_drift: 0.08
  asset_volatility: 0.15
  rate: 0.05
  term: 10
  participation: 0.85
  exit_rate: 0.02

scenarios:
  paths: 65536

nested:
  outer: 100000
  inner: 512
  view: policyholders # the less noisy of the two, for this contract

adaptive:
  budget: 1000000
