# yaml-language-server: $schema=config.schema.json
# The second contract of Nteukam and Planchet (2010): units with a death floor, on made-up terms.
# A man of 65 has 100,000 in equity, and his heirs get at least as much. The floor is a strip of puts, one for each year
# in which he may die. In closed form it costs 2,055.29, and the charges are worth 6,253.44.
name: Death floor
valuation_date: 2025-12-31
seed: 2010
output: ../out/death_floor
accepted_doubts: [amount_unit, horizon, "setting:model.expenses"] # one contract for ten years, with no costs

market:
  curve: { file: death_floor/curve.csv } # 3%, compounded continuously
  rates: { volatility: 0 }
  equity: { volatility: 0.20 }
  property: { volatility: 0 }

model:
  model_points: death_floor/policy.csv # with a charge of 0.88% on units
  assets: death_floor/assets.csv # the shareholders' cash; the units' assets are not listed
  mortality: ../sample_data/mortality.csv # the men's table, TH 00-02
  horizon: 10
  opening: { shareholders_equity: 10000 }
  unit_linked: { mix: { equity: 1 } }
  lapses: { structural: [0.05] }
  expenses: { on_reserves: 0 }
  taxes: { corporate: 0, social_levies: 0 }

scenarios:
  paths: 65536

aggregate:
  paths: 100
  linking: rank # as published
  on: prices
