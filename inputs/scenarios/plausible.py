"""Values that are allowed but unlikely to be meant. A field declares its usual range beside its type::

    parts_share: Annotated[Amount, Plausible(most=2, hint="It is a fraction: 0.25 for 25%.")] = 0

The ranges are conventions, set well beyond real values, so that they catch slips of a unit or a decimal point.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from stormcalm.inputs.errors import abridged
from stormcalm.inputs.reservations import InputWarning
from stormcalm.inputs.scenarios.part import Part, part_in
from stormcalm.inputs.scenarios.paths import InputPath, children, path_text

_MOST_NAMED = 5  # in one message
_NUMBERS = (int, float)
_TABLES = (dict, list, Part)


@dataclass(frozen=True, kw_only=True)
class Plausible:
    """The range beyond which a number, or any number of a table, earns a warning. Zero never does."""

    least: float = 0
    most: float = math.inf
    besides: tuple[float, ...] = ()
    """Values outside the range that people write on purpose."""
    hint: str
    """What the likely slip is."""

    def admits(self, value: float) -> bool:
        return value == 0 or self.least <= value <= self.most or value in self.besides


AS_A_FRACTION = "It is a fraction: 0.25 for 25%."
# A helicopter is often given a limit of 50 m or 99 m, to mean none.
WAVE_LIMIT = Plausible(least=0.2, most=10, besides=(50, 99), hint="It is a significant wave height in metres.")
WIND_LIMIT = Plausible(least=3, most=40, besides=(50, 99), hint="It is in m/s, and a knot is 0.514 m/s.")
FACTOR = Plausible(most=50, hint="It is a factor: 1.2 adds 20%.")
FAILURE_RATE = Plausible(most=100, hint="It is for one turbine and year.")
ENERGY_PRICE = Plausible(least=1, hint="It is for a MWh, which is 1,000 kWh.")


def implausible_inputs(scenario: Part) -> list[InputWarning]:
    """A warning for each kind of value that lies outside the range that its field declares."""
    by_hint: dict[str, list[str]] = {}
    for path, value, plausible in _outliers(scenario, (), None):
        by_hint.setdefault(plausible.hint, []).append(f"{path_text(path)} = {value:g}")
    return [
        InputWarning(f"This is implausible: {abridged(values, _MOST_NAMED)}. {hint}")
        for hint, values in by_hint.items()
    ]


def _outliers(
    node: object, path: InputPath, plausible: Plausible | None
) -> Iterator[tuple[InputPath, float, Plausible]]:
    """Within a table or a list. `plausible` is the range of a table of numbers."""
    if isinstance(node, Part):
        inputs = [(key, getattr(node, key), declared) for key, declared in _fields_to_check(type(node)).items()]
    else:
        inputs = [(key, child, plausible) for key, child in children(node).items()]
    for key, value, declared in inputs:
        if isinstance(value, _NUMBERS):
            if declared is not None and not declared.admits(value):
                yield (*path, key), value, declared
        elif value is not None and isinstance(value, _TABLES):
            yield from _outliers(value, (*path, key), declared)


@cache
def _fields_to_check(part: type[Part]) -> dict[str, Plausible | None]:
    """The range of each field that declares one, and None for each field that holds further tables."""
    fields: dict[str, Plausible | None] = {}
    for key, field in part.model_fields.items():
        declared = [item for item in field.metadata if isinstance(item, Plausible)]
        if declared:
            fields[key] = declared[-1]
        elif part_in(field.annotation):
            fields[key] = None
    return fields
