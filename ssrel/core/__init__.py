"""The papers' model, from a distribution to a simulation study. It imports nothing else of ssrel.

All the papers take F(x) = G(x)**a for a known baseline G. Then T = -ln G(X) is exponential with
rate a, and R = P(Y < X) depends on the powers alone. Read the core in this order.

The model
    1. `family`: what follows from F = G**a.
    2. `families`: the four baselines of the book.
    3. `chances`: why R and 1 - R are kept apart.
    4. `systems`: when a system works, and its R from the powers.
    5. `reliability`: R for any distributions, which without a common baseline is an `integral`.

Estimating R
    6. `estimators/`: from samples to an estimate.

Judging an estimator
    7. `power_model`: the true powers and the sample sizes.
    8. `engine/`: by simulation.
    9. `exact_risk`: by quadrature, with no Monte Carlo noise.
    10. `study/`: from a study file to its table of results.

The rest can wait until you meet it. `unlike_components` serves `systems`, `fixed_load` serves
`integral`, and `risk_rules` serves `exact_risk`. `types`, `io/` and `numerics/` serve everything.
"""
