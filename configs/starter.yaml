# yaml-language-server: $schema=config.schema.json
# The shortest closing that files a ratio: one euro fund of a made-up French insurer.
# `scr check` reads its files and prints totals; `scr run` gives the regulatory ratio and the report.
# Paths are relative to this file, and rates are decimals. `scr init DIR --methods` writes it with every method.

name: Sample insurer (made-up data)
valuation_date: 2025-12-31
seed: 2025
output: ../out/starter
data_quality: strict # input that looks wrong stops the run, until it is mended or accepted

market:
  curve:
    file: ../sample_data/swap_rates.csv # or spot rates, or EIOPA's workbook or zip as published
    volatility_adjustment: false
    adjustment: 0.0014 # its size, if switched on; EIOPA's files carry their own
  correlations: { rates_equity: 0.1, rates_property: 0.05, equity_property: 0.5 }
  real_world: # not for the ratio: for a simulated SCR, as by `scr adaptive`, and for `scr orsa`
    correlations:
      rate_level: { equity: 0.1, lapse: 0.2, expenses: 0.2 }
      equity: { property: 0.5, spread: -0.6 }
      property: { spread: -0.35 }

calibrate: # the volatilities that value the options and guarantees
  swaptions:
    file: ../sample_data/swaptions.csv
    allow_other_date: true # so that these made-up quotes serve earlier closings too; remove it with your own
  equity_options: ../sample_data/equity_options.csv

model:
  kind: euro_fund
  model_points: ../sample_data/model_points.csv
  assets: ../sample_data/assets.csv
  mortality: ../sample_data/mortality.csv
  opening: # with the policies' reserves, these add up to the book value of the assets
    ppb: [18e6, 20e6, 22e6, 30e6, 34e6, 30e6, 26e6, 20e6] # profit-sharing provision, newest vintage first
    capitalisation_reserve: 75e6
    shareholders_equity: 300e6
  lapses:
    structural: [0.03, 0.03, 0.03, 0.035, 0.035, 0.035, 0.035, 0.04, 0.08, 0.05] # by seniority; the last goes on
  expenses: { per_policy: 35, on_reserves: 0.003, inflation: 0.02 }
  investment:
    target_weights: { equity: 0.10, property: 0.075, cash: 0.03 } # bonds take the rest
    corridor: 0.02
  crediting: { market_spread: -0.003 } # the target is half the market rate plus this, half last year's rate

standard_formula:
  symmetric_adjustment: 0.079 # about that of December 2025; take yours from EIOPA
  earned_premiums: 350e6
  previous_earned_premiums: 330e6
