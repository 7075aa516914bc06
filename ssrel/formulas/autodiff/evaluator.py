"""From graphs to numbers. No code is generated: a graph becomes a list of NumPy calls.

Every value has a numbered slot, and each call reads some slots and fills another. So a * x + 1 is

    slot 2 = multiply(slot 0, slot 1)        slots 0 and 1 hold a and x
    slot 4 = add(slot 3, slot 2)             slot 3 holds the number 1

A call that two graphs share is made once. In a fit the parameters vary while the data stay, so
the calls that need only the data are made once too, before the search.

>>> from ssrel.formulas.autodiff.graph import variable
>>> evaluate([variable("a") * variable("x") + 1], {"a": 2.0, "x": np.array([1.0, 2.0])})
[array([3., 5.])]
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ssrel.core.types import Array, Flags, Numbers
from ssrel.formulas.autodiff.fast_rewrites import fast_form
from ssrel.formulas.autodiff.graph import ONE, Node, factors, terms
from ssrel.formulas.autodiff.special import numerical_function
from ssrel.formulas.autodiff.stable_rewrites import expm1_term

# A number or an array in each slot, or None before it is computed and after its last use.
SlotValues = list[Any]

# Up to this power, repeated multiplication is quicker than `np.power`.
_MOST_MULTIPLIED = 4

# With fewer values than this, a fast form saves less time than it takes to build and to check.
_MANY_VALUES = 1000

# A fast form's results are trusted between these, well inside the range of a float.
_SMALLEST_TRUSTED = 1e-300
_LARGEST_TRUSTED = 1e300

# Once glibc has freed a large block, of up to 32 MiB, it keeps smaller ones for reuse. Until then
# every temporary array is fetched afresh from the system, which takes longer than the arithmetic.
np.empty(30 * 2**20, np.uint8)


class _Instruction(NamedTuple):
    """One call: slot `result` = `function`(slots `args`). The slots `spent` are then emptied."""

    result: int
    function: Callable[..., Array]
    args: tuple[int, ...]
    spent: list[int]


class _Compiler:
    """Turns nodes into instructions. Most methods return the slot that will hold their value."""

    def __init__(self, varying: Collection[str]) -> None:
        self.instructions: list[_Instruction] = []
        self.initial_values: SlotValues = []
        self.varies: list[bool] = []  # for each slot, whether it depends on a varying variable
        self.variable_slots: dict[str, int] = {}
        self._varying = frozenset(varying)
        self._slots: dict[Hashable, int] = {}  # by node, by number, and by call

    def slot_of(self, node: Node) -> int:
        if node not in self._slots:
            if node.op == "leaf":
                slot = self._variable(node.name)
            elif node.constant is not None:
                slot = self._number(node.constant)
            elif node.op == "add":
                slot = self._sum(node)
            elif node.op == "multiply":
                slot = self._product(node)
            else:
                slot = self._call(node.op, *map(self.slot_of, node.args))
            self._slots[node] = slot
        return self._slots[node]

    def _new_slot(self, varies: bool, initial_value: float | None = None) -> int:
        self.varies.append(varies)
        self.initial_values.append(initial_value)
        return len(self.varies) - 1

    def _variable(self, name: str) -> int:
        if name not in self.variable_slots:
            self.variable_slots[name] = self._new_slot(varies=name in self._varying)
        return self.variable_slots[name]

    def _number(self, value: float) -> int:
        if value not in self._slots:
            self._slots[value] = self._new_slot(varies=False, initial_value=value)
        return self._slots[value]

    def _call(self, op: str, *args: int) -> int:
        if (op, args) not in self._slots:
            result = self._new_slot(varies=any(self.varies[arg] for arg in args))
            self.instructions.append(_Instruction(result, numerical_function(op), args, spent=[]))
            self._slots[op, args] = result
        return self._slots[op, args]

    def _cheapest_first(self, parts: Collection[tuple[Node, float]]) -> list[tuple[Node, float]]:
        """Terms or factors, so ordered that small arrays and those that stay are combined first.

        Among equals the negative come last, where they can be subtracted.
        """

        def cost(part: tuple[Node, float]) -> tuple[bool, bool, bool]:
            node, number = part
            return node.per_observation, not node.names.isdisjoint(self._varying), number < 0

        return sorted(parts, key=cost)

    def _sum(self, node: Node) -> int:
        coefficients = dict(terms(node))
        with_expm1 = expm1_term(node)
        if with_expm1 is not None:
            del coefficients[ONE]  # c exp(z) - c = c expm1(z)
        result = None
        for term, coefficient in self._cheapest_first(coefficients.items()):
            if term is ONE:
                result = self._plus(result, self._number(coefficient), 1)
            elif term is with_expm1:
                expm1 = self._call("expm1", self.slot_of(term.args[0]))
                result = self._plus(result, expm1, coefficient)
            else:
                result = self._plus(result, self.slot_of(term), coefficient)
        assert result is not None
        return result

    def _plus(self, so_far: int | None, term: int, coefficient: float) -> int:
        """A sum with one more term. A coefficient of 1 or -1 costs no multiplication."""
        if so_far is not None and coefficient == -1:
            return self._call("subtract", so_far, term)
        if coefficient != 1:
            term = self._call("multiply", self._number(coefficient), term)
        return term if so_far is None else self._call("add", so_far, term)

    def _product(self, node: Node) -> int:
        result = None
        for factor, exponent in self._cheapest_first(factors(node)):
            slot = self._power(self.slot_of(factor), int(exponent))
            result = slot if result is None else self._call("multiply", result, slot)
        assert result is not None
        return result

    def _power(self, base: int, exponent: int) -> int:
        if exponent < 0:
            reciprocal = self._call("divide", self._number(1.0), base)
            return self._power(reciprocal, -exponent)
        if exponent == 1:
            return base
        if exponent > _MOST_MULTIPLIED:
            return self._call("power", base, self._number(float(exponent)))
        return self._call("multiply", base, self._power(base, exponent - 1))


class Program:
    """The instructions that compute some nodes, the `outputs`.

    Call it with the value of every variable. Or, if only those named in `varying` change from one
    call to the next, `prepare` once and `finish` each time.
    """

    def __init__(self, outputs: Sequence[Node], varying: Collection[str] = ()) -> None:
        compiler = _Compiler(varying)
        self._output_slots = [compiler.slot_of(output) for output in outputs]
        self._variable_slots = compiler.variable_slots
        self._initial_values = compiler.initial_values
        varies = compiler.varies
        self._once = [call for call in compiler.instructions if not varies[call.result]]
        self._each_time = [call for call in compiler.instructions if varies[call.result]]
        self._mark_last_uses(varies)

    def _mark_last_uses(self, varies: list[bool]) -> None:
        """Free each array after its last use, so that its memory is reused while in the cache."""
        needed_later = set(self._output_slots)
        for instruction in reversed(self._once + self._each_time):
            for arg in instruction.args:
                # What `prepare` has left for `finish` is needed again by the next `finish`.
                same_stage = varies[arg] == varies[instruction.result]
                if same_stage and arg not in needed_later:
                    instruction.spent.append(arg)
                needed_later.add(arg)

    @np.errstate(all="ignore")
    def _run(
        self, instructions: list[_Instruction], start: SlotValues, inputs: Mapping[str, Numbers]
    ) -> SlotValues:
        values = start.copy()
        for name in inputs.keys() & self._variable_slots.keys():
            values[self._variable_slots[name]] = inputs[name]
        for result, function, args, spent in instructions:
            values[result] = function(*[values[arg] for arg in args])
            for slot in spent:
                values[slot] = None
        return values

    def prepare(self, inputs: Mapping[str, Numbers]) -> SlotValues:
        """All that can be computed from the variables that do not vary."""
        return self._run(self._once, self._initial_values, inputs)

    def finish(self, prepared: SlotValues, inputs: Mapping[str, Numbers]) -> list[Array]:
        """The outputs, at these values of the varying variables."""
        values = self._run(self._each_time, prepared, inputs)
        return [values[slot] for slot in self._output_slots]

    def __call__(self, inputs: Mapping[str, Numbers]) -> list[Array]:
        """The outputs, from the value of every variable."""
        return self.finish(self.prepare(inputs), inputs)


@lru_cache(maxsize=1024)
def _program(*outputs: Node) -> Program:
    return Program(outputs)


def evaluate(outputs: Sequence[Node], values: Mapping[str, Numbers]) -> list[Array]:
    """The values of some nodes. One that depends on no array gives a plain number."""
    return _program(*outputs)(values)


def evaluate_fast(output: Node, values: Mapping[str, Numbers]) -> Array:
    """The value of a node. For many values its fast form is tried first, and checked."""
    if any(np.size(value) > _MANY_VALUES for value in values.values()):
        (result,) = evaluate([fast_form(output)], values)
        if result.min() > _SMALLEST_TRUSTED and result.max() < _LARGEST_TRUSTED:
            return result
    (result,) = evaluate([output], values)
    return result


def all_finite(values: Mapping[str, Numbers]) -> Flags:
    """Where every variable is finite, in the shape to which the values broadcast."""
    finite = np.array(True)
    for value in sorted(values.values(), key=np.size):  # small arrays first, to broadcast less
        finite = finite & np.isfinite(value)
    return finite
