strength: 1-(1+x^c)^(-alpha1)
stress: 1-(1+x^c)^(-alpha2)
parameters: [{alpha1: 1.5, alpha2: 3, c: 2}]
sizes: [10, 20, {strength: 20, stress: 40}, 40]
estimators: [mle, empirical]
intervals: [wald]
replications: 1000
seed: 1
