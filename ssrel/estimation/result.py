"""The result of `ssrel.estimate`: the record of `result_fields`, shown by `rendering`."""

import textwrap
from dataclasses import dataclass, fields

from ssrel.estimation import rendering
from ssrel.estimation.result_fields import EstimateFields, JsonObject

_LINE_WIDTH = 100


@dataclass(frozen=True, repr=False)
class Estimate(EstimateFields):
    """An estimate of R with its confidence limits, as `ssrel.estimate` returns it.

    It prints as a table. A field that does not apply is None.

    Attributes
    ----------
    reliability : float
        The estimate of R.
    interval : tuple of float
        The two ends of its confidence interval.
    lower_bound : float
        Its one-sided confidence bound.
    failure_probability : float
        1 - R, which keeps its digits when R rounds to 1.
    failure_upper_bound : float
        The one-sided confidence bound of 1 - R.
    confidence_level : float
        Of the interval, and of each bound.
    interval_method : str
        How the limits were found, such as "exact F".
    estimator : str
        How R was estimated, such as "MLE".
    family : str
        The family that the answer rests on, or "empirical".
    system : str
        The system's name, such as "2-of-4".
    n : dict
        The number of specimens in each sample, by role.
    censored : dict
        The number of run-outs in each sample, by role.
    fit : dict or None
        The answering or best-ranked fit: its family, parameters by role, log-likelihood, AIC and
        tests.
    ranking : list of dict
        If no family was given, the AIC and the R of each usual family, best first.
    warnings : list of str
        What may have been misread, or may be materially wrong, with the most serious first.
    separate : dict or None
        Beside a common baseline: R, 1 - R and their bounds from separate fits.
    load : float, str or None
        The fixed load, or the known distribution of the stress.
    allowable_load : float or None
        The largest load that is survived with the probability `allowable_reliability`.
    allowable_reliability : float or None
        The R that was asked of the allowable load.
    notes : list of str
        How the file was read, and routine cautions.
    capacity : float, str or None
        The fixed strength, or its known distribution.
    batches : dict or None
        With batches: their count, the mean, and the SDs in all, between and within them.
    bound_families : list of str or None
        If censored data were given no family, the families for which the limits hold.
    parameters : dict or None
        By role, the parameters as an estimator other than the MLE gives them. Those of the MLE
        are in `fit`.

    Examples
    --------
    >>> import ssrel
    >>> result = ssrel.estimate([5.1, 6.3, 4.2, 7.0, 5.8], 4.5, family="empirical")
    >>> result.reliability, round(result.lower_bound, 4), result.interval_method
    (0.8, 0.3426, 'exact binomial')
    """

    def to_dict(self) -> JsonObject:
        """The fields, as ``ssrel estimate --format json`` prints them.

        Returns
        -------
        dict
            Each field by its name, in plain numbers, text, lists and dicts.

        Examples
        --------
        >>> import ssrel
        >>> result = ssrel.estimate([5.1, 6.3, 4.2, 7.0, 5.8], 4.5, family="empirical")
        >>> result.to_dict()["n"]
        {'strength': 5}
        """
        names = [field.name for field in fields(self) if field.name != "details"]
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        remarks = [f"warning: {warning}" for warning in self.warnings]
        remarks += [f"note: {note}" for note in self.notes]
        paragraphs = [textwrap.fill(remark, _LINE_WIDTH) for remark in remarks]
        return "\n\n".join([rendering.as_text(self), *paragraphs])

    def _repr_html_(self) -> str:
        return rendering.as_html(self)
