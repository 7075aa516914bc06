"""Evaluating graphs on arrays, as a list of NumPy calls. No code is generated."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ssrel.core.types import Array, Numbers
from ssrel.formulas.autodiff.fast_rewrites import fast_form
from ssrel.formulas.autodiff.graph import ONE, Node, factors, terms
from ssrel.formulas.autodiff.special import numerical_function
from ssrel.formulas.autodiff.stable_rewrites import near_one

Step = tuple[int, Callable[..., Any], tuple[int, ...], list[int]]

# Once glibc has freed a large block, it keeps smaller ones for reuse. Until then every temporary
# array is fetched afresh from the system, which takes longer than the arithmetic on it.
np.empty(30 * 2**20, np.uint8)


class Program:
    """The values of some nodes. Work that needs none of the `moving` leaves can be done once."""

    def __init__(self, outputs: Sequence[Node], moving: Collection[str] = ()) -> None:
        self._moving = frozenset(moving)
        self._slots: dict[Any, int] = {}
        self._moves: list[bool] = []
        self._steps: list[Step] = []
        self._outputs = [self._slot(output) for output in outputs]
        self._blank = [key if isinstance(key, float) else None for key in self._places()]
        self._leaves = {key: i for i, key in enumerate(self._places()) if isinstance(key, str)}
        self._once = [step for step in self._steps if not self._moves[step[0]]]
        self._again = [step for step in self._steps if self._moves[step[0]]]
        # An array that is dropped after its last use is recycled while it is still in the cache.
        kept = set(self._outputs)
        for steps in (self._again, self._once):
            for result, _, args, dropped in reversed(steps):
                dropped += {a for a in args if self._moves[a] == self._moves[result]} - kept
                kept.update(args)

    def _places(self) -> list[Any]:
        return [key for key in self._slots if not isinstance(key, Node)]

    def _place(self, key: Any, moves: bool = False) -> int:
        if key not in self._slots:
            self._slots[key] = len(self._moves)
            self._moves.append(moves)
        return self._slots[key]

    def _step(self, op: str, *args: int) -> int:
        if (op, args) not in self._slots:
            result = self._place((op, args), any(self._moves[arg] for arg in args))
            self._steps.append((result, numerical_function(op), args, []))
        return self._slots[op, args]

    def _slot(self, of: Node) -> int:
        if of not in self._slots:
            if of.op == "leaf":
                slot = self._place(of.name, of.name in self._moving)
            elif of.constant is not None:
                slot = self._place(of.constant)
            elif of.op in ("add", "multiply"):
                slot = self._sum(of) if of.op == "add" else self._product(of)
            else:
                slot = self._step(of.op, *map(self._slot, of.args))
            self._slots[of] = slot
        return self._slots[of]

    def _cheap_first(self, pair: tuple[Node, float]) -> tuple[bool, ...]:
        return pair[0].per_observation, bool(pair[0].names & self._moving), pair[1] < 0

    def _sum(self, of: Node) -> int:
        parts = dict(terms(of))
        if cancelling := near_one(of):
            del parts[ONE]
        result = None
        for term, times in sorted(parts.items(), key=self._cheap_first):
            if term is ONE:
                slot, times = self._place(times), 1
            elif term is cancelling:
                slot = self._step("expm1", self._slot(term.args[0]))
            else:
                slot = self._slot(term)
            if times != 1 and (times != -1 or result is None):
                slot, times = self._step("multiply", self._place(times), slot), 1
            op = "add" if times == 1 else "subtract"
            result = slot if result is None else self._step(op, result, slot)
        assert result is not None
        return result

    def _product(self, of: Node) -> int:
        result = None
        for factor, times in sorted(factors(of), key=self._cheap_first):
            slot = self._power(self._slot(factor), int(times))
            result = slot if result is None else self._step("multiply", result, slot)
        assert result is not None
        return result

    def _power(self, slot: int, times: int) -> int:
        if times < 0:
            return self._power(self._step("divide", self._place(1.0), slot), -times)
        if times > 4:
            return self._step("power", slot, self._place(float(times)))
        return slot if times == 1 else self._step("multiply", slot, self._power(slot, times - 1))

    @np.errstate(all="ignore")
    def _run(self, steps: list[Step], held: list[Any], inputs: Mapping[str, Any]) -> list[Any]:
        values = held.copy()
        for name in inputs.keys() & self._leaves.keys():
            values[self._leaves[name]] = inputs[name]
        for result, function, args, dropped in steps:
            values[result] = function(*[values[arg] for arg in args])
            for slot in dropped:
                values[slot] = None
        return values

    def prepare(self, inputs: Mapping[str, Any]) -> list[Any]:
        """What `finish` needs of the leaves that do not move."""
        return self._run(self._once, self._blank, inputs)

    def finish(self, held: list[Any], moving: Mapping[str, Any]) -> list[Any]:
        """The outputs, at these values of the moving leaves."""
        values = self._run(self._again, held, moving)
        return [values[slot] for slot in self._outputs]

    def __call__(self, inputs: Mapping[str, Any]) -> list[Any]:
        """The outputs, from the value of every leaf."""
        return self.finish(self.prepare(inputs), inputs)


@lru_cache(maxsize=1024)
def _program(*outputs: Node) -> Program:
    return Program(outputs)


def evaluate(outputs: Sequence[Node], values: Mapping[str, Numbers]) -> list[Array]:
    """The values of some nodes."""
    return _program(*outputs)(values)


def evaluate_fast(output: Node, values: Mapping[str, Numbers]) -> Array:
    """The value of a node, by its cheaper form if there are many values and all are moderate."""
    if any(np.size(value) > 1000 for value in values.values()):
        (found,) = evaluate([fast_form(output)], values)
        if found.min() > 1e-300 and found.max() < 1e300:
            return found
    return evaluate([output], values)[0]
