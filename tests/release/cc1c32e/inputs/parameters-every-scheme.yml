family: weibull
parameters: [{scale1: 3, scale2: 2, shape: 2}]
sizes: [12]
sampling:
  - complete
  - {time: 3.5}
  - {failures: 8}
  - {progressive: [0, 2, 0, 1, 0, 3]}
  - upper-records
  - lower-records
  - {ranked-sets: 3}
  - {strength: {failures: 9}, stress: {time: 2.5}}
estimators: [mle]
intervals: [wald, profile]
replications: 30
seed: 6
