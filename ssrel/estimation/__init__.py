"""R from measurements: `ssrel.estimate`, and all that the command `ssrel estimate` computes.

Read `analysis` first, which lists the steps from samples to an estimate. Then, in their order:

- `arguments` is `ssrel.estimate`. It has `python_samples` check the data, and fills `options`.
- `known_roles` fills the roles of a system that have no sample.
- `choice` decides what the answer rests on: one family, all that fit, or none.
- `models/` fits, ranks and tests families.
- `inference` finds the estimate and its limits, from the next two folders.
- `intervals/` gives R and its confidence limits, with a family or with none.
- `estimators/` has the alternatives to maximum likelihood.
- `allowable` finds the largest load that is survived with a given probability.
- `cautions/` words the warnings and the notes.
- `result_fields` is the record of what was found, `rendering` prints it, and `result` joins the
  two into the public class `Estimate`.

`kaplan_meier` estimates a distribution function with no family, for the plots and the test of fit.
"""
