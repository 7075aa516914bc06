"""The old home of `PowerDesign`."""

from ssrel.core.engine.power_design import PowerDesign

# core/exact_risk.py must take power_model.PowerModel (its base class), since PowerDesign calls it.
# Code for a design of either kind will take core.engine.protocol.Design.
Design = PowerDesign  # TRANSITIONAL: Design -> power_design.PowerDesign (exact_risk: PowerModel)
