family: generalized-exponential
known: {rate: 2}
system: [single, 2-of-4]
powers: [{strength: 2, stress: 1}]
sizes: [{strength: 6, stress: 8}]
estimators:
  - mle
  - unbiased
  - moments
  - least-squares
  - percentile
  - umvue
  - empirical
  - {weight: 0.3, prior: 2}
  - {name: by role, weight: 0.5, prior: {strength: 2.5, stress: 1}, base: mle}
  - {name: Thompson, weight: {thompson: 0.01}, prior: moments}
  - {name: Thompson 1, weight: {thompson: 1}, prior: 1.5, base: least-squares}
  - {name: two fits, weight: 0.5, prior: percentile, base: moments}
  - {name: w0, weight: "exp(-n)", prior: 1.5}
  - {name: w1, weight: "exp(-n)/n", prior: 1.5}
  - {name: w2, weight: "sin(n)/n", prior: 1.5}
  - {name: w3, weight: "|sin(n)/n|", prior: 1.5}
  - {name: w4, weight: "|sin(n)/n|^(1/3)", prior: 1.5}
  - {name: w5, weight: "B(1,n)", prior: 1.5}
  - {name: w6, weight: "B(n+1,1)/B(n,1)", prior: 1.5}
replications: 300
seed: 9
