# The standard formula up to 29 January 2027. Articles are those of Delegated Regulation (EU) 2015/35, as amended in 2019.
# A table by maturity is linear between its entries and flat beyond them. A list by rating runs over steps 0 to 6.
applies_from: 2016-01-01

rates: # articles 166 and 167
  up: {
    1: 70%, 2: 70%, 3: 64%, 4: 59%, 5: 55%, 6: 52%, 7: 49%, 8: 47%, 9: 44%, 10: 42%,
    11: 39%, 12: 37%, 13: 35%, 14: 34%, 15: 33%, 16: 31%, 17: 30%, 18: 29%, 19: 27%, 20: 26%, 90: 20%,
  }
  down: {
    1: 75%, 2: 65%, 3: 56%, 4: 50%, 5: 46%, 6: 42%, 7: 39%, 8: 36%, 9: 33%, 10: 31%,
    11: 30%, 12: 29%, 13: 28%, 14: 28%, 15: 27%, 16: 28%, 17: 28%, 18: 28%, 19: 29%, 20: 29%, 90: 20%,
  }
  minimum_rise: 1%

equity:
  type_1: 39% # article 169(1)
  type_2: 49% # article 169(2)
  infrastructure: 30% # article 169(3), with that share of the symmetric adjustment
  infrastructure_adjustment: 77%
  infrastructure_corporate: 36% # article 169(4)
  infrastructure_corporate_adjustment: 92%
  strategic: 22% # articles 169 and 171, with no adjustment
  long_term: 22% # articles 169 and 171a
  adjustment_bound: 10% # article 172(4)
  correlation: 0.75 # article 168(4)
property: 25% # article 174
currency: 25% # article 188

spread:
  bands: [0, 5, 10, 15, 20] # of duration; the loss is base + slope × (duration − the band's start)
  bonds: # article 176(3) by step, then 176(4) for unrated
    - { base: [0, 4.5%, 7%, 9.5%, 12%], slope: [0.9%, 0.5%, 0.5%, 0.5%, 0.5%] }
    - { base: [0, 5.5%, 8.5%, 11%, 13.5%], slope: [1.1%, 0.6%, 0.5%, 0.5%, 0.5%] }
    - { base: [0, 7%, 10.5%, 13%, 15.5%], slope: [1.4%, 0.7%, 0.5%, 0.5%, 0.5%] }
    - { base: [0, 12.5%, 20%, 25%, 30%], slope: [2.5%, 1.5%, 1%, 1%, 0.5%] }
    - { base: [0, 22.5%, 35%, 44%, 46.6%], slope: [4.5%, 2.5%, 1.8%, 0.5%, 0.5%] }
    - &step_5 { base: [0, 37.5%, 58.5%, 61%, 63.5%], slope: [7.5%, 4.2%, 0.5%, 0.5%, 0.5%] }
    - *step_5
    - &unrated { base: [0, 15%, 23.5%, 29.5%, 35.5%], slope: [3%, 1.7%, 1.2%, 1.2%, 0.5%] }
  other_sovereigns: # article 180(3); those of the EEA in their own currency have no charge, under 180(2)
    - &none { base: [0, 0, 0, 0, 0], slope: [0, 0, 0, 0, 0] }
    - *none
    - { base: [0, 5.5%, 8.4%, 10.9%, 13.4%], slope: [1.1%, 0.6%, 0.5%, 0.5%, 0.5%] }
    - { base: [0, 7%, 10.5%, 13%, 15.5%], slope: [1.4%, 0.7%, 0.5%, 0.5%, 0.5%] }
    - { base: [0, 12.5%, 20%, 25%, 30%], slope: [2.5%, 1.5%, 1%, 1%, 0.5%] }
    - &sovereign_5 { base: [0, 22.5%, 35%, 44%, 46.5%], slope: [4.5%, 2.5%, 1.8%, 0.5%, 0.5%] }
    - *sovereign_5
    - *unrated
  covered: # article 180(1)
    - { base: [0, 3.5%, 6%, 8.5%, 11%], slope: [0.7%, 0.5%, 0.5%, 0.5%, 0.5%] }
    - { base: [0, 4.5%, 7%, 9.5%, 12%], slope: [0.9%, 0.5%, 0.5%, 0.5%, 0.5%] }
  infrastructure: # article 180(11) to (13)
    - { base: [0, 3.2%, 5%, 6.8%, 8.6%], slope: [0.64%, 0.36%, 0.36%, 0.36%, 0.36%] }
    - { base: [0, 3.9%, 6.05%, 7.85%, 9.65%], slope: [0.78%, 0.43%, 0.36%, 0.36%, 0.36%] }
    - { base: [0, 5%, 7.5%, 9.3%, 11.1%], slope: [1%, 0.5%, 0.36%, 0.36%, 0.36%] }
    - { base: [0, 8.35%, 13.35%, 16.7%, 20.05%], slope: [1.67%, 1%, 0.67%, 0.67%, 0.36%] }
  infrastructure_corporate: # article 180(14) to (16)
    - { base: [0, 3.38%, 5.25%, 7.13%, 9%], slope: [0.68%, 0.38%, 0.38%, 0.38%, 0.38%] }
    - { base: [0, 4.13%, 6.38%, 8.25%, 10.13%], slope: [0.83%, 0.45%, 0.38%, 0.38%, 0.38%] }
    - { base: [0, 5.25%, 7.88%, 9.75%, 11.63%], slope: [1.05%, 0.53%, 0.38%, 0.38%, 0.38%] }
    - { base: [0, 9.38%, 15%, 18.75%, 22.5%], slope: [1.88%, 1.13%, 0.75%, 0.75%, 0.38%] }
  unrated_bank_step: 3.8148 # article 180(4) and (8): a solvency ratio of 100%, where step 3 has 122% and step 4 has 95%

concentration:
  thresholds: [3%, 3%, 3%, 1.5%, 1.5%, 1.5%, 1.5%] # article 185
  factors: [12%, 12%, 21%, 27%, 73%, 73%, 73%] # article 186
  other_sovereigns: [0, 0, 12%, 21%, 27%, 73%, 73%] # article 187(4)
  unrated_step: 5 # article 182(5)
  unrated_bank_step: 3.82 # article 182(10)
  building_threshold: 10% # article 187(2)
  building_factor: 12%
  covered_threshold: 15% # article 187(1), up to the next step
  last_covered_step: 1

default:
  probabilities: [0.002%, 0.01%, 0.05%, 0.24%, 1.2%, 4.2%, 4.2%, 0.5%] # article 199; the last is an unrated bank's
  # Article 192(3c): loss × (value + mitigation × the effect on market risk − collateral × what is posted).
  # Second-hand: under 192(3b), for margined derivatives, the last two are 50%. Cleared ones also lose only 18% or 16%.
  derivative_loss: 90%
  derivative_mitigation: 100%
  derivative_collateral: 100%
  mortgage_security: 80% # article 192(4)
  type_2: 15% # article 202
  overdue: 90%
  correlation: 0.75 # article 189(1)

life:
  mortality: 15% # article 137
  longevity: 20% # article 138
  expenses: 10% # article 140
  expense_inflation: 1%
  lapse: 50% # article 142(2) and (3)
  largest_lapse_fall: 20%
  mass_lapse: 40% # article 142(6)
  group_mass_lapse: 70%
  catastrophe: 0.15% # article 143

correlations:
  # Article 164: rates, equity, property, spread, concentration, currency, when rates rise.
  market:
    - [1, 0, 0, 0, 0, 0.25]
    - [0, 1, 0.75, 0.75, 0, 0.25]
    - [0, 0.75, 1, 0.5, 0, 0.25]
    - [0, 0.75, 0.5, 1, 0, 0.25]
    - [0, 0, 0, 0, 1, 0]
    - [0.25, 0.25, 0.25, 0.25, 0, 1]
  rates_down: 0.5 # with equity and property
  rates_down_with_spread: 0.5
  # Article 136: mortality, longevity, expenses, lapse, catastrophe.
  life:
    - [1, -0.25, 0.25, 0, 0.25]
    - [-0.25, 1, 0.25, 0.25, 0]
    - [0.25, 0.25, 1, 0.5, 0.25]
    - [0, 0.25, 0.5, 1, 0.25]
    - [0.25, 0, 0.25, 0.25, 1]
  disability: [0.25, 0, 0.5, 0, 0.25] # with each of those five
  revision: [0, 0.25, 0.5, 0, 0, 0] # with those five, and with disability
  # Directive 2009/138/EC, annex IV: market, default, life.
  basic:
    - [1, 0.25, 0.25]
    - [0.25, 1, 0.25]
    - [0.25, 0.25, 1]
  health: [0.25, 0.25, 0.25]

operational: # article 204
  premiums: 4%
  growth: 1.2
  provisions: 0.45%
  non_life: 3% # of provisions, and of premiums
  cap: 30%
  unit_linked_expenses: 25%

mcr: # articles 248 to 251
  guaranteed: 3.7%
  discretionary: -5.2%
  unit_linked: 0.7%
  other_life: 2.1%
  medical_expenses: 4.7% # annex XIX, of provisions and of premiums
  capital_at_risk: 0.07%
  floor: 25%
  cap: 45%
  absolute_floor: 4e6 # euros; Code des assurances, article A352-29

risk_margin:
  cost_of_capital: 6% # article 39

own_funds:
  restricted: 20% # article 82(3), of tier 1
  lower_tiers: 50% # article 82(1), of the SCR, as is the next
  tier_3: 15%
  tier_2_of_mcr: 20% # article 82(2)
  flat_surplus_share: 70% # the ACPR's flat method for 2019; second-hand
  surplus_years: 8 # Code des assurances, article A132-16
