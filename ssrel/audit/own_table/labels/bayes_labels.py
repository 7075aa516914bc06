"""Which Bayes estimator a table means by words such as "Bayes" and "LINEX (c = 2)".

Papers tell their Bayes estimators apart by the loss, where a study gives each a label.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ssrel.fitting.bayes import Loss


class BayesWords(NamedTuple):
    """What the labels of one result say of a Bayes estimator."""

    says_bayes: bool
    losses: Sequence[str]
    constants: Sequence[float]  # such as the c of LINEX

    def allow(self, loss: Loss) -> bool:
        """Whether they could describe an estimator with this loss."""
        same_constant = all(loss.name != "squared" and loss.constant == c for c in self.constants)
        return same_constant and all(loss.name == name for name in self.losses)


def estimators_meant(
    named: Sequence[str], bayes_words: BayesWords, losses: Mapping[str, Loss]
) -> list[str]:
    """The labels that fit both the `named` ones and these words. None may fit, or several.

    `losses` has the loss of each of the study's Bayes estimators, by its label.
    """
    others = [label for label in named if label not in losses]
    if others:
        # A loss beside a row says nothing of the MLE in it, but "Bayes" contradicts "MLE".
        if bayes_words.constants and not bayes_words.losses:
            return []
        return [*named, "Bayes"] if bayes_words.says_bayes else list(named)

    fitting = [label for label in named or losses if bayes_words.allow(losses[label])]
    if not named and not bayes_words.losses and not bayes_words.says_bayes:
        return []  # a bare "c = 2" may be anything
    called_bayes = [label for label in fitting if label.casefold() in ("bayes", "bayesian")]
    return called_bayes if called_bayes and not named else fitting
