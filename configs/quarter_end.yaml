# yaml-language-server: $schema=config.schema.json
# A year-end closing of a made-up French insurer.
#
#   scr check quarter_end.yaml     reads every file and prints totals
#   scr run quarter_end.yaml       runs each section below, then writes the report
#
# Paths are relative to this file. Rates are decimals. Any key can be changed for one run, as in
# `--set nested.outer=1000`, and a step is computed again only if something that it uses has changed.

name: Sample insurer (made-up data)
valuation_date: 2025-12-31
currency: EUR
seed: 2025 # the same seed gives the same tables, on any number of threads
output: ../out/quarter_end
amount_unit: units # or thousands, or millions: of every amount, here and in the files

# A doubt is input that can be read but looks wrong. `warn` prints it; `strict` stops until it is mended or accepted.
data_quality: warn
accepted_doubts: [] # by the names that `scr check` prints

market:
  curve:
    # Swap rates, spot rates, or EIOPA's workbook or zip as published: the content tells which.
    file: ../sample_data/swap_rates.csv
    volatility_adjustment: false
    adjustment: 0.0014 # its size, if switched on; EIOPA's files carry their own

  # Risk-neutral paths, which value the options and guarantees.
  # `calibrate` below sets the parameters of rates and equity. Without it, give them here.
  rates: { model: hull_white } # or g2, or lmm
  property: { volatility: 0.08 }
  correlations: { rates_equity: 0.1, rates_property: 0.05, equity_property: 0.5 }

  # The real-world year, which makes the loss. Each factor is standard normal, and its 1-in-200 move is
  # 2.58 times its volatility. These values are illustrations, and milder than history: company.yaml calibrates.
  real_world:
    factors: [rate_level, rate_slope, equity, property, spread, lapse, mortality, expenses]
    rate_level: { volatility: 0.007, decay: 0.02 }
    rate_slope: { volatility: 0.0025, pivot: 5 }
    equity: { volatility: 0.18, risk_premium: 0.04 }
    property: { volatility: 0.10, risk_premium: 0.025 }
    spread: { volatility: 0.004 } # for an A rating
    lapse: { volatility: 0.157 } # 50% more lapses, once in 200 years
    mortality: { volatility: 0.054 } # 15% more deaths
    expenses: { volatility: 0.037 } # 10% higher costs
    correlations: # each pair once; the others are 0
      rate_level: { equity: 0.1, lapse: 0.2, expenses: 0.2 }
      equity: { property: 0.5, spread: -0.6 }
      property: { spread: -0.35 }

calibrate:
  swaptions:
    file: ../sample_data/swaptions.csv # normal volatilities as decimals; `type` and `unit` say otherwise
    allow_other_date: true # so that these made-up quotes serve earlier closings too; remove it with your own
  equity_options: ../sample_data/equity_options.csv

scenarios:
  paths: 8192 # for today's balance sheet
  draws: sobol # or antithetic, or random

model:
  kind: euro_fund
  model_points: ../sample_data/model_points.csv
  assets: ../sample_data/assets.csv
  mortality: ../sample_data/mortality.csv
  horizon: 40

  # With the reserves of the model points, these must add up to the book value of the assets.
  opening:
    ppb: [18e6, 20e6, 22e6, 30e6, 34e6, 30e6, 26e6, 20e6] # profit-sharing provision, newest vintage first
    capitalisation_reserve: 75e6
    liquidity_provision: 0
    shareholders_equity: 300e6

  lapses:
    # By seniority from 0, with the peak that follows the tax break at 8 years. The last rate goes on.
    structural: [0.03, 0.03, 0.03, 0.035, 0.035, 0.035, 0.035, 0.04, 0.08, 0.05]
    # Extra lapses when last year's credited rate fell short of the market's: from a gap of beta, up to the maximum at alpha.
    dynamic: { alpha: -0.05, beta: -0.01, gamma: 0.01, delta: 0.03, minimum: -0.05, maximum: 0.30 }
  expenses: { per_policy: 35, on_reserves: 0.003, inflation: 0.02 }

  # Management rules.
  investment:
    target_weights: { equity: 0.10, property: 0.075, cash: 0.03 } # bonds take the rest
    corridor: 0.02
    reinvestment_maturity: 10
  crediting:
    market_weight: 0.5 # the target is half the market rate plus its spread, half last year's credited rate
    market_spread: -0.003
    minimum_margin: 0.001
  taxes: { corporate: 0.2583, social_levies: 0.172 }

# The SCR by brute force: each outer scenario is valued on the inner paths.
nested:
  outer: 5000
  inner: 500

# Two ways to the very same SCR that value only the scenarios that could be in the tail.
accelerate:
  criterion: learned # or standard_norm, sensitivity_norm, asymmetric_norm, forward_npv, few_paths
  stop: sure # `published` stops where the paper does, and fails a check if the tail is then unsure
  compare: false # true sets the search beside nested, with diagnostics
anneal:
  criterion: learned

# A polynomial proxy of own funds, fitted on many scenarios of two paths each, then validated.
lsmc:
  fitting: 100000
  design: real_world # or box; with eight factors, most of a box is corners that never happen
  widening: 1.5
  degree: 8 # a ceiling: marginal selection goes only as high as the data call for
  selection: marginal # or full, forward, backward, stepwise
  instant: true # a second proxy, of shocks today, for `scr what-if`

# The figure to quote. A proxy ranks millions of scenarios, and full valuations correct it at the quantile.
adaptive:
  budget: 500000 # paths in all; or ask for `precision: 0.005`

# A small weighted table for a slow ALM model. It serves a best estimate, never an SCR.
aggregate:
  paths: 100

# The regulator's figure. Both regimes run side by side; the valuation date says which one leads.
standard_formula:
  symmetric_adjustment: 0.079 # about that of December 2025; take yours from EIOPA
  earned_premiums: 350e6
  previous_earned_premiums: 330e6

# The regulatory ratio after each move that insurers publish, and the likeliest way to 100%.
sensitivities:

# The own funds needed today to keep the regulatory ratio above a target over the business plan.
orsa:
  years: 5
  premiums: [350e6] # sold like the latest contracts; `new_business` takes model points of their own
  payout: 0.6 # of each year's profit
  target_ratio: 1.10
  probability: 0.85

# The page and the workbook can be in French.
report:
  language: en # or fr

# A ratio under its limit fails a check, with exit code 3.
# limits: { regulatory_ratio: 130% }

# How far own funds move between calibrations that are all "market-consistent".
calibration_study:
  crosses: [[5, 5], [10, 10]] # one expiry's row and one tenor's column
  windows: [30, 180] # days over which dated quotes are averaged
  weights: { hedging: ../sample_data/swaption_weights.csv }
  models: [hull_white, g2, lmm]
