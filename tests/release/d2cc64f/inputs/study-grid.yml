family: inverse-rayleigh
system: single
powers: {grid: {strength: [1, 4], stress: [1, 3]}}
sizes: {grid: {strength: [3, 20], stress: [4]}}
estimators: [mle]
replications: 200
seed: 4
