"""The standard formula of Delegated Regulation (EU) 2015/35, for a life insurer.

    Situation ──stress──▶ scenarios ──revalue──▶ values by path ──average──▶ inputs ──assemble──▶ named figures

To go from a filed figure back to one scenario's value, read in this order:

1. `figures.py` says which of the assembler's figures is stored under each name. `templates/` only lays those out.
   `steps/standard_formula/naming.py` puts them in the summary.
2. `assembler/` defines each figure as a function of the same name, with its article. Its arguments are the figures that
   it reads. Follow them from `regulatory_ratio` down to `fund_values`, by the map in that package's docstring.
3. `undertaking.py` gives every input that no function defines. `fund_values` are the means of each scenario's paths.
   `parts.py` makes an undertaking of the company, of each ring-fenced part and of each fund.
4. `revaluation.py` values the company on those paths under one stress, which `models/company/regulated.py` applies.
   `Company.value`, `Fund.value` and `Engine.run` then lead to the kernel. `sparing.py` serves moved ratios alone.
5. `scenarios.py` builds each stress, from `rate_shocks.py`, `exposures.py` (what each asset line loses) and
   `class_tests.py` (which policies a shock applies to). The parameters are those of `regime.py`.

`calculation.py` runs these from 5 up to 1.
"""
