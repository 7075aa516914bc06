family: generalized-exponential
system: single
powers: [{strength: 2, stress: 3}]
sizes: [40]
estimators: [mle, least-squares]
replications: 70000
seed: 8
