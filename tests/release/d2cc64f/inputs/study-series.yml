family: generalized-exponential
system: series
powers: [{strength: [3, 3.1, 3.2], stress: [3.5, 4]}]
sizes: [6]
estimators: [mle, unbiased, moments, least-squares, umvue]
replications: 200
seed: 6
