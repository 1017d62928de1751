# Every step of release 0.1, on few paths.
extends: quarter_end.yaml
model: { horizon: 12 }
scenarios: { paths: 64, real_world: 50 }
nested: { outer: 400, inner: 16 }
accelerate: { few_paths: 8 }
anneal: { few_paths: 8, moves: 50 }
lsmc: { fitting: 1000, degree: 2, outer: 2000, validation: { paths: 128 } }
adaptive: { budget: 20000, degree: 2, outer: 131072 }
aggregate: { paths: 8 }
orsa: { years: 2, outer: 200, fitting: 400 }
calibration_study: { paths: 64, models: [] }
