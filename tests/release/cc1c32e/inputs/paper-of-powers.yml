family: inverse-rayleigh
system: single
powers: [{strength: 2, stress: 3}]
sizes: [10, 20, 40, 80]
estimators: [mle, least-squares]
replications: 1000
seed: 1
