# The minimum-rate guarantee of Nteukam and Planchet (2010), priced on 100,000 paths and on 100 aggregated ones.
# As published, with `--set aggregate.linking=rank`: 100%, about 95% and about 87.5% of the price at terms 1, 8 and 20.
name: Minimum-rate guarantee
seed: 2010
output: ../out/minimum_rate_contract

model:
  kind: minimum_rate_contract
  mortality: ../sample_data/mortality.csv # the men's table, TH 00-02
  age: 45
  term: 8
  guaranteed_rate: 0.035
  participation: 0.85
  stock_share: 0.20
  rate: 0.05
  asset_volatility: 0.25

scenarios:
  paths: 100000

aggregate:
  paths: 100
  linking: sampled
