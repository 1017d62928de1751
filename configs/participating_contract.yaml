# The participating contract of Bauer, Bergmann and Reuss (2010).
# Known answer: own funds 1,876.6, SCR 1,246.3, ratio 151%.
name: Participating contract
seed: 2010
output: ../out/participating_contract

# A reference contract brings its own market, so there is no `market` section.
model:
  kind: participating_contract
  guaranteed_rate: 0.035
  participation: 0.90
  book_share: 0.50
  account: 10000
  assets: 11000
  term: 10
  asset_drift: 0.0425
  asset_volatility: 0.0428
  short_rate: 0.0419
  mean_reversion: 0.1449
  long_rate: 0.0364
  rate_volatility: 0.006
  correlation: -0.0597
  market_price_of_risk: -0.5061

scenarios:
  paths: 65536

# For a cell of the published table, add for example:
#   --set nested.inner_paths=independent --set nested.inner=10 --set nested.view=shareholders
nested:
  outer: 100000
  inner: 512
  view: policyholders # the less noisy of the two, for this contract

# The last of the nine published regressions. Drop terms from the end of the list for the other eight.
lsmc:
  fitting: 320000
  design: real_world
  inner: 1
  view: policyholders
  control_variates: false
  exact_flow: true
  degree: 0
  selection: full
  terms: [A, A^2, r, r^2, L, x, A * exp(r), L * exp(r), exp(A / 10000)]
  validation: { mean_error: 0.05, max_error: 0.1 } # so few terms fit the quantile better than the rest

adaptive:
  budget: 500000
