"""What a study finds: plain data, which knows nothing of figures or files."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from stormcalm.inputs.numbers import Floats
from stormcalm.inputs.reservations import ResultWarning

if TYPE_CHECKING:
    import pandas as pd

Tables: TypeAlias = "dict[str, pd.DataFrame]"
"""By title, the most important first."""

MONEY = "{money}"
"""In a unit, stands for the scenario's currency."""


@dataclass(frozen=True)
class Labels:
    """The long name and the unit of each result."""

    by_result: Mapping[str, tuple[str, str]]
    currency: str

    def attrs(self, result: str) -> dict[str, str]:
        """As the attributes of an xarray variable. `result` may name an item, as "rpn.Gearbox"."""
        name, _, item = result.partition(".")
        long_name, unit = self.by_result[name]
        return {
            "long_name": f"{long_name}: {item}" if item else long_name,
            "units": unit.replace(MONEY, self.currency),
        }

    def heading(self, result: str) -> str:
        attrs = self.attrs(result)
        return attrs["long_name"] if attrs["units"] == "1" else f"{attrs['long_name']} ({attrs['units']})"

    def table(self, results: Mapping[str, Any]) -> "pd.DataFrame":
        import pandas as pd  # slow to load, and a sweep needs no tables

        return pd.DataFrame({"value": {self.heading(name): value for name, value in results.items()}})


@dataclass(frozen=True, kw_only=True)
class Solution(ABC):
    """Each kind of study adds the data that its tables and figures are made from."""

    results: dict[str, Any]
    """By name: a number, or a mapping of items to numbers or to text."""
    method: str
    warnings: Sequence[ResultWarning] = ()
    notes: Sequence[str] = ()
    tolerances: Mapping[str, float] = field(default_factory=dict)
    """By result or by item, an approximation's stated error, which a check allows on top of its standard error."""
    stderr: dict[str, Any] = field(default_factory=dict)
    """Of each result, in its form, if the results were simulated."""
    histories: Mapping[str, Floats] = field(default_factory=dict)
    """Simulated results over (life, year)."""

    @abstractmethod
    def tables(self, labels: Labels) -> Tables:
        """Made only when asked for, as they can take longer than the study itself."""


def flattened(results: Mapping[str, Any]) -> dict[str, Any]:
    """With an entry "name.key" for each item of a result that is itself a mapping."""
    itemised = {name: value for name, value in results.items() if isinstance(value, Mapping)}
    single = {name: value for name, value in results.items() if name not in itemised}
    return single | {f"{name}.{key}": item for name, items in itemised.items() for key, item in items.items()}
