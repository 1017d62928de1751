# The sample insurer under equity and interest-rate risk alone, the setting of most published studies.
# `extends` takes everything from another config, so this one states only what differs.
extends: quarter_end.yaml
name: Sample insurer, equity and rates only (made-up data)
output: ../out/two_factor

market:
  real_world:
    factors: [rate_level, equity]
