family: inverse-chen
known: {beta: 2.5}
system: single
powers: [{strength: 2, stress: 3}]
sizes: [10]
estimators: [mle, unbiased, moments, least-squares, umvue]
replications: 300
seed: 4
