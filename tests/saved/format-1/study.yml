family: exponentiated-weibull
known: {theta: 3}
system: 2-of-4
powers: [{strength: 2, stress: 4}]
sizes: [{strength: 10, stress: 15}]
estimators:
  - mle
  - least-squares
  - umvue
  - {name: Th, weight: {thompson: 0.01}, prior: moments}
  - {name: Sh, weight: "B(1,n)", prior: {strength: 2.5, stress: 4}, base: mle}
replications: 1000
seed: 1
