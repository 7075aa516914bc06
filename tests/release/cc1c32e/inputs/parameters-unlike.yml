strength: [exponential, "lognormal(median=m, sigma=s)", "gamma(shape=3, scale=t)"]
stress: ["exponential(mean=u)", "gumbel-max(location=1, scale=v)"]
system: [series, parallel, 2-of-3]
parameters: [{mean: 5, m: 4, s: 0.5, t: 2, u: 1, v: 0.3}]
sizes: [10]
estimators: [mle, empirical]
replications: 20
seed: 10
