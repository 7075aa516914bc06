# The second design is measured on 1 - R, and its saved file says so.
strength: normal(mean=mean, sigma=sigma)
stress: 400
system: [single]
parameters: {grid: {mean: [450, 560], sigma: [30]}}
sizes: [15]
estimators: [mle, spacings]
intervals: [logit]
replications: 30
seed: 7
