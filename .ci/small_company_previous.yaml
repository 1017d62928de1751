# The quarter before small_company.yaml.
extends: ../configs/company_previous.yaml
model: { horizon: 15 }
accepted_doubts: [horizon]
scenarios: { paths: 256, real_world: 200 }
