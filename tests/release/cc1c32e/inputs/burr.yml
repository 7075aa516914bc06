strength: 1-(1+x^c)^(-alpha1)
stress: 1-(1+x^c)^(-alpha2)
parameters: [{alpha1: 1.5, alpha2: 3, c: 2}]
sizes: [{strength: 20, stress: 30}]
sampling: {strength: {progressive: [0, 0, 5, 0, 10]}, stress: {failures: 20}}
estimators:
  - mle
  - name: bayes
    priors:
      alpha1: gamma(shape=2, scale=1)
      alpha2: gamma(shape=2, scale=1)
      c: gamma(shape=2, scale=1)
intervals: [wald, profile]
replications: 1000
seed: 1
