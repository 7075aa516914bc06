# The second design is measured on 1 - R, and its saved file says so.
family: inverse-rayleigh
system: single
powers: {grid: {strength: [2, 10000], stress: [0.01]}}
sizes: [10]
estimators: [mle, unbiased]
replications: 200
seed: 4
