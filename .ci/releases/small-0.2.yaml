# The company's closing of release 0.2, on few paths.
extends: company.yaml
model: { horizon: 8 }
accepted_doubts: [horizon]
scenarios: { paths: 64, real_world: 50 }
adaptive: { budget: 20000, degree: 2, outer: 131072 }
risks: { paths: 64 }
sensitivities: { paths: 64 }
change: false
orsa: { years: 2, outer: 200, fitting: 200, degree: 1, validation_paths: 8, nested_inner: 16 }
