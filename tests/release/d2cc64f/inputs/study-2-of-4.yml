family: exponentiated-weibull
known: {theta: 3, scale: 2}
system: 2-of-4
powers: [{strength: 2, stress: 4}]
sizes: [8]
estimators: [mle, unbiased, moments, least-squares, umvue]
replications: 300
seed: 6
confidence_level: 0.9
