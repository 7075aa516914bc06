family: inverse-chen
known: {beta: 1.5}
system: parallel
powers: [{strength: [1, 2], stress: 3}]
sizes: [{strength: [6, 9], stress: 7}]
estimators: [mle, unbiased, moments, least-squares, umvue]
replications: 200
seed: 8
