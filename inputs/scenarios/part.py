"""One table of a scenario."""

from collections.abc import Mapping
from typing import Any, TypeAlias, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict

from stormcalm.inputs.scenarios.field_docstrings import field_docstrings

Keys: TypeAlias = Mapping[str, Any]
"""A table as a caller writes it: a dict with the keys of the TOML file."""
_PLAIN_VALUES = {type(None), bool, int, float, str}


class Part(BaseModel):
    """A table whose keys are checked, and which never changes. The docstring under each field is its description."""

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, validate_default=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Describe each field by its docstring. One that is declared again without any keeps its parent's."""
        super().__pydantic_init_subclass__(**kwargs)
        ancestors = [ancestor for ancestor in reversed(cls.__mro__) if issubclass(ancestor, Part)]
        for ancestor in ancestors:
            for name, docstring in field_docstrings(ancestor).items():
                if name in cls.model_fields:
                    cls.model_fields[name].description = docstring

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Part):
            return NotImplemented
        return type(self) is type(other) and are_equal(dict(self), dict(other))


def are_equal(first: Any, second: Any) -> bool:
    """As `==`, but data in memory is compared as a whole, where `==` would compare it cell by cell."""
    if first is second:
        return True
    if type(first) in _PLAIN_VALUES and type(second) in _PLAIN_VALUES:
        return bool(first == second)
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(are_equal(first[key], second[key]) for key in first)
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(are_equal, first, second))
    if hasattr(first, "equals") or hasattr(second, "equals"):
        return type(first) is type(second) and _hold_the_same_data(first, second)
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return bool(first == second)


def _hold_the_same_data(first: Any, second: Any) -> bool:
    """For two pandas or two xarray objects. Names and attributes count, since they give the variable and its unit."""
    if hasattr(first, "identical"):
        return bool(first.identical(second))
    if first.ndim == 1 and first.name != second.name:
        return False
    return bool(first.equals(second))


def part_in(annotation: object) -> type[Part] | None:
    """The kind of table that a field holds: alone, by name or in a list. None for a field of plain values."""
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, Part):
        return annotation
    for argument in arguments:
        if part := part_in(argument):
            return part
    return None
