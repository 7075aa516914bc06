"""The evidence for or against a claimed formula, in the order in which `check` gathers it.

1. `trials`: the formula beside R, at each trial point. `double_integrals` prepares for that.
2. `second_integral`: an independent value of R, before a formula is called wrong.
3. `diagnosis`: if it is wrong, what the mistake may be.
4. `proof`: if it is not, whether algebra shows it to equal the derived formula.
5. `coverage`: if algebra does not, what the trials cover, and whether that is enough.
"""
