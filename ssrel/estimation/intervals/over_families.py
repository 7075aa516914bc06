"""Confidence limits that hold whichever of several families is the true one.

Families that fit the data about equally can differ widely in their tails, and the best-ranked one
is often not the true one. So each limit is the furthest out of those that the families give. It
then holds at least as often as the true family's own, whenever that family is among them.
"""

from collections.abc import Callable, Sequence
from typing import Self, TypeVar

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.types import Array
from ssrel.estimation.intervals.parametric import ParametricLimits
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel

Answer = TypeVar("Answer")


class LimitsOverFamilies(ParametricLimits):
    """The estimate from the first of some fits, and limits that hold for them all.

    Attributes
    ----------
    members : dict
        The limits under each family, by its name.
    left_out : list of str
        The families that were dropped, because a search for a limit failed under them.
    """

    def __init__(
        self, fits: Sequence[FittedModel], loaded: LoadedSystem, left_out: Sequence[str] = ()
    ) -> None:
        super().__init__(fits[0], loaded)
        self.members = {fit.families.name: ParametricLimits(fit, loaded) for fit in fits}
        self.left_out = list(left_out)

    @property
    def method(self) -> str:
        return self.members[self.model.families.name].method

    def with_fixed_load(self, load: float) -> Self:
        fits = [member.model for member in self.members.values()]
        return type(self)(fits, self.loaded.with_fixed_load(load), self.left_out)

    def under_each(self, find: Callable[[ParametricLimits], Answer]) -> dict[str, Answer]:
        """What `find` gives under each family. One whose search fails is dropped, unless all do."""
        answers = {}
        for name, member in list(self.members.items()):
            try:
                answers[name] = find(member)
            except ConvergenceError:
                if len(self.members) == 1:
                    raise
                self.left_out.append(name)
                del self.members[name]
        self.model = next(iter(self.members.values())).model
        return answers

    def at(self, z: Array) -> Chances:
        limits = self.under_each(lambda member: np.array(member.at(z)))
        works, fails = np.stack(list(limits.values()), axis=1)  # a row for each family
        log_odds = np.log(works) - np.log(fails)
        outermost = np.where(z > 0, log_odds.argmax(axis=0), log_odds.argmin(axis=0))
        columns = np.arange(z.size)
        return Chances(works[outermost, columns], fails[outermost, columns])
