family: generalized-exponential
known: {rate: 1}
system: between
powers: [{strength: 2, stress: 1, upper: 6}]
sizes: [10, {strength: 30, stress: 60, upper: 30}]
estimators:
  - mle
  - least-squares
  - {name: shrunk, weight: 0.3, prior: {strength: 2.5, stress: 1, upper: 5}}
replications: 100000
seed: 1
