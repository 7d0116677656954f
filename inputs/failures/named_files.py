"""The failure log that a scenario names, read with its options."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from stormcalm.inputs.failures.log import FailureLog, read_failure_log
from stormcalm.inputs.scenarios.named_tables import timed_table
from stormcalm.inputs.tables.leftovers import note_unused_columns

_SHARED_KEYS = ("columns", "day_first")


def named_log(
    failures: object, columns: Mapping[str, str], day_first: bool | None, shared_keys: Collection[str] = _SHARED_KEYS
) -> FailureLog:
    """The log that a scenario's `failures` names, given the scenario's own keys for reading it."""
    with opened_log(failures, columns, day_first, shared_keys) as log:
        return log


@contextmanager
def opened_log(
    failures: object, columns: Mapping[str, str], day_first: bool | None, shared_keys: Collection[str] = _SHARED_KEYS
) -> Iterator[FailureLog]:
    """As `named_log`. Further columns that the block takes are noted with the rest."""
    with timed_table(failures, "failures", columns, day_first, shared_keys) as (table, reading):
        yield read_failure_log(table, reading)
        note_unused_columns(table)
