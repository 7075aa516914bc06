strength: 1-(1+x^c)^(-alpha1)
stress: 1-(1+x^c)^(-alpha2)
parameters: [{alpha1: 1.5, alpha2: 3, c: 2}]
known: [{}, {c: 2.5}]
sizes: [{strength: 15, stress: 20}]
estimators:
  - mle
  - spacings
  - least-squares
  - weighted-least-squares
  - empirical
  - name: bayes
    priors:
      alpha1: gamma(shape=2, scale=1)
      alpha2: gamma(shape=2, scale=1)
      c: lognormal(median=2, sigma=0.5)
  - {weight: 0.3, prior: {alpha1: 2, alpha2: 2.5}}
  - {name: refitted, weight: 0.5, prior: {c: 2}, refit: true}
  - {name: Thompson, weight: {thompson: 0.5}, prior: {alpha1: 2}}
  - {name: two fits, weight: "|sin(n)/n|", prior: least-squares, base: spacings}
intervals: [wald, logit, profile, bootstrap, credible]
resamples: 39
confidence_level: 0.9
replications: 30
seed: 5
