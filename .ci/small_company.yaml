# The sample company's closing, on few paths. CI compares it with company_baseline.json.
extends: ../configs/company.yaml
output: ../out/small_company
model: { horizon: 15 }
accepted_doubts: [horizon]
scenarios: { paths: 256, real_world: 200 }
adaptive: { budget: 100000, degree: 2, outer: 131072 }
risks: { paths: 64 }
sensitivities: { paths: 64 }
change: { previous: small_company_previous.yaml, paths: 64 }
orsa: { years: 2, outer: 200, fitting: 200, degree: 1, validation_paths: 8 }
