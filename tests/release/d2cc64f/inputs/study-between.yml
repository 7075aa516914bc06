family: inverse-rayleigh
system: between
powers: [{strength: 2, stress: 1, upper: 6}]
sizes: [{strength: 6, stress: 9, upper: 7}]
estimators: [mle, unbiased, moments, least-squares, umvue, {weight: 0.3, prior: {strength: 2.5, stress: 1, upper: 5}}]
replications: 300
seed: 7
