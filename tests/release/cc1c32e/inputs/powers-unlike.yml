family: exponentiated-weibull
known: {theta: 3, scale: 2}
system: [series, parallel, 2-of-3]
powers: [{strength: [3, 3.1, 3.2], stress: [3.5, 4]}]
sizes: [8]
estimators: [mle, umvue, empirical]
confidence_level: 0.9
replications: 200
seed: 2
