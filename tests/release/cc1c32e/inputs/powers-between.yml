family: inverse-chen
known: {beta: 2.5}
system: between
powers: [{strength: 2, stress: 1, upper: 6}]
sizes: [5, {strength: 10, stress: 20, upper: 10}]
estimators: [mle, {weight: 0.3, prior: {strength: 2.5, stress: 1, upper: 5}}]
replications: 200
seed: 3
