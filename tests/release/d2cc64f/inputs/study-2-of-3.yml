family: exponentiated-weibull
known: {theta: 0.8}
system: 2-of-3
powers: [{strength: [1, 2, 3], stress: 2}]
sizes: [6]
estimators: [mle, unbiased, moments, least-squares, umvue]
replications: 200
seed: 6
