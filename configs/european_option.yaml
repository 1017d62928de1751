# A call at the money, valued in one year by a proxy (Nteukam, Planchet and Ren, 2014).
# Black and Scholes give 0.198291 today, and 0.135173 in a year if the stock is still at 1.
name: European call
seed: 2014
output: ../out/european_option

model:
  kind: european_option
  spot: 1
  strike: 1
  term: 2
  rate: 0.035
  asset_drift: 0.035
  asset_volatility: 0.30

scenarios:
  paths: 65536

lsmc:
  fitting: 100000
  box: 3.5
  degree: 8
  selection: full
  view: policyholders
