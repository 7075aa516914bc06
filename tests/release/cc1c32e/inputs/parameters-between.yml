strength: 1-(1-x^c)^a
stress: 1-(1-x^c)^b
upper: x^d
support: [0, 1]
ranges: {d: [0.5, inf]}
parameters: [{a: 2, b: 5, d: 4}]
known: [{c: 2}, {c: 1}]
sizes: [12]
estimators: [mle, empirical]
replications: 30
seed: 8
