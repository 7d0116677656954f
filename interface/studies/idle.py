"""Inputs that are given and have no effect.

Each study says which of its keys count for nothing in a scenario, and why, by yielding a `NoEffect` for each::

    if scenario.crews:
        yield NoEffect("charters are paid whole", ("vessels", "*"), ["delay_charge"])

It need not ask whether the keys were given. This module leaves out those that the user has no cause to hear of: keys at
their defaults; and, unless they have been changed by name, keys that must be given and keys that the scenario lists as
`spare`. tests/test_scenario_idle.py holds the rules against the results, by changing every key of many scenarios.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from stormcalm.inputs.errors import abridged
from stormcalm.inputs.reservations import InputWarning
from stormcalm.inputs.scenarios.base import Scenario
from stormcalm.inputs.scenarios.part import Part, are_equal
from stormcalm.inputs.scenarios.paths import ANY_KEY, InputPath, child_of, children, is_within, path_text

_MOST_NAMED = 8  # in one message


@dataclass(frozen=True)
class NoEffect:
    """Keys that count for nothing."""

    reason: str
    """Completes "This has no effect: the key, as ..."."""
    table: InputPath = ()
    """The path of the table that holds them, in which "*" stands for every name."""
    keys: Sequence[str] | None = None
    """None stands for the whole table."""
    is_routine: bool = False
    """Whether it is usual to give them all the same, so that only changing them earns a warning."""


def idle_inputs(scenario: Scenario, rules: Iterable[NoEffect]) -> dict[str, str]:
    """By path, the reason for each input that the user should be told has no effect."""
    changed = scenario._changed_by_name()
    found: dict[str, str] = {}
    covered: set[InputPath] = set()
    for rule, path in _paths_given(scenario, rules):
        if any(path[:depth] in covered for depth in range(len(path) + 1)):
            continue
        covered.add(path)
        name = path_text(path)
        is_spare = any(_leads_into(name, spare) for spare in scenario.spare)
        if rule.is_routine or is_spare or _is_required(scenario, path):
            found |= {change: rule.reason for change in changed if _leads_into(change, name)}
        else:
            found[name] = rule.reason
    return found


def reason_for(scenario: Scenario, rules: Iterable[NoEffect], paths: Sequence[InputPath]) -> str | None:
    """The reason of a rule that covers all these inputs, if there is one."""
    by_reason: dict[str, list[InputPath]] = {}
    for rule, path in _paths(scenario, rules):
        by_reason.setdefault(rule.reason, []).append(path)
    for reason, tables in by_reason.items():
        if all(any(is_within(path, table) for table in tables) for path in paths):
            return reason
    return None


def idle_warnings(reasons: Mapping[str, str]) -> list[InputWarning]:
    """One warning for each reason, from the reasons by path."""
    by_reason: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        by_reason.setdefault(reason, []).append(name)
    return [
        InputWarning(f"This has no effect: {abridged(names, _MOST_NAMED)}, as {reason}.")
        for reason, names in by_reason.items()
    ]


def _paths(scenario: Scenario, rules: Iterable[NoEffect]) -> Iterator[tuple[NoEffect, InputPath]]:
    for rule in rules:
        for table in _tables(scenario, rule):
            paths = [table] if rule.keys is None else [(*table, key) for key in rule.keys]
            yield from ((rule, path) for path in paths)


def _paths_given(scenario: Scenario, rules: Iterable[NoEffect]) -> Iterator[tuple[NoEffect, InputPath]]:
    """Those of `_paths` whose inputs are not at their defaults."""
    at = cache(scenario.at)
    for rule in rules:
        for table in _tables(scenario, rule):
            holder, keys = (table[:-1], table[-1:]) if rule.keys is None else (table, rule.keys)
            node = at(holder)
            for key in keys:
                if not _is_default(node, key):
                    yield rule, (*holder, key)


def _tables(scenario: Scenario, rule: NoEffect) -> list[InputPath]:
    if ANY_KEY not in rule.table:
        return [rule.table]
    tables: list[InputPath] = [()]
    for key in rule.table:
        if key == ANY_KEY:
            tables = [(*table, name) for table in tables for name in children(scenario.at(table))]
        else:
            tables = [(*table, key) for table in tables]
    return tables


def _leads_into(name: str, table: str) -> bool:
    return f"{name}.".startswith(f"{table}.")


def _is_required(scenario: Scenario, path: InputPath) -> bool:
    table = scenario.at(path[:-1])
    return isinstance(table, Part) and type(table).model_fields[path[-1]].is_required()


def _is_default(table: object, key: str) -> bool:
    kind: type = type(table)
    defaults = _defaults_of(kind)
    if defaults is None:
        return child_of(table, key) is None
    return are_equal(getattr(table, key), defaults[key])


@cache
def _defaults_of(kind: type) -> dict[str, object] | None:
    """By key, or None for what is not a `Part`."""
    return {key: field.default for key, field in kind.model_fields.items()} if issubclass(kind, Part) else None
