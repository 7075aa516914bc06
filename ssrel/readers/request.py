"""What the reader is asked to look for: each sample's name, and the columns that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from ssrel.core.io.errors import InputError

NO_COLUMN = "none"  # given to an option for a sample that has no such column


class ColumnOption(StrEnum):
    """An option of `ssrel estimate` that names a column which goes with the values."""

    CENSORED = "--censored"
    FAILED = "--failed"
    LEFT_CENSORED = "--left-censored"
    COUNT = "--count"
    BATCH = "--batch"


_FLAG_OPTIONS = (ColumnOption.CENSORED, ColumnOption.FAILED, ColumnOption.LEFT_CENSORED)

# What was given to each option: nothing, one column for all the samples, or one for each.
GivenColumns = Mapping[ColumnOption, Sequence[str]]


@dataclass(frozen=True, eq=False)
class SampleRequest:
    """One sample to look for. Two requests stay distinct even if they ask for the same."""

    name: str  # of its column in a wide table, or of its group in a long one
    value_headings: Sequence[str]  # one, or two for the ends of intervals
    option_columns: Mapping[ColumnOption, str]  # each as COL, or for flags also as COL=WORD
    pass_fail: bool = False  # each value is a level at which a specimen failed or survived
    for_allowable: bool = False  # an allowable load is wanted, so batches matter

    @property
    def flag_columns(self) -> dict[ColumnOption, str]:
        """The options that mark censored values, with their columns."""
        return {
            option: column
            for option, column in self.option_columns.items()
            if option in _FLAG_OPTIONS
        }

    @property
    def count_column(self) -> str | None:
        """The column that says how many specimens each row stands for."""
        return self.option_columns.get(ColumnOption.COUNT)

    @property
    def batch_column(self) -> str | None:
        """The column that names the batch of each row."""
        return self.option_columns.get(ColumnOption.BATCH)


def means_none(text: str) -> bool:
    """Whether an option was given the word that stands for no column."""
    return text.strip().casefold() == NO_COLUMN


def make_requests(
    names: Sequence[str],
    group: str | None,
    values: Sequence[str],
    given: GivenColumns,
    *,
    pass_fail: bool = False,
    for_allowable: bool = False,
) -> list[SampleRequest]:
    """A request for each name. `group` and `values` are what --group and --value were given."""
    _check_options(names, group, values, given)
    if pass_fail and (len(values) > 1 or given[ColumnOption.LEFT_CENSORED]):
        raise InputError(
            "--pass-fail takes one column of levels, and the outcomes from --failed or --censored; "
            "leave out --left-censored or the second --value"
        )
    requests = []
    for position, name in enumerate(names):
        option_columns = _columns_of_sample(given, position)
        if group:
            headings = list(values)
        elif values:  # the name is that of a file, a sheet or a spanning heading
            headings = [f"{name}/{value}" for value in values]
        else:
            headings = [name]
        requests.append(SampleRequest(name, headings, option_columns, pass_fail, for_allowable))
    return requests


def _check_options(
    names: Sequence[str], group: str | None, values: Sequence[str], given: GivenColumns
) -> None:
    if group is not None and not values:
        raise InputError("--group and --value go together: the columns of names and of values")
    if len(values) > 2:
        raise InputError("give --value once, or twice for the lower and upper ends of intervals")
    if any(name is not None and not name.strip() for name in (*names, *values, group)):
        raise InputError("the name of a column or group is empty")
    for option, columns in given.items():
        if len(columns) not in (0, 1, len(names)):
            raise InputError(f"give {option} once, or once for each of the {len(names)} samples")


def _columns_of_sample(given: GivenColumns, position: int) -> dict[ColumnOption, str]:
    """The columns that serve the sample at this position. An empty name stands for none."""
    own = {}
    for option, columns in given.items():
        if columns:
            column = columns[0] if len(columns) == 1 else columns[position]
            if column:
                own[option] = column
    return own
