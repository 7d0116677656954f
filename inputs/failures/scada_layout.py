"""Finding the turbines of a SCADA export in a layout, which may know them by other names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from stormcalm.inputs.errors import InputError, abridged, suggest
from stormcalm.inputs.failures.scada import ScadaScenario
from stormcalm.inputs.reservations import ReadingWarning, warn
from stormcalm.inputs.scenarios.names import by_loose_name
from stormcalm.inputs.scenarios.reads import note, read_of
from stormcalm.inputs.tables.read import read_table

_MOST_NAMED = 3


def turbine_positions(scenario: ScadaScenario, turbines: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Each turbine's place east and north [m], under its name in the export. Without a layout, there are none.

    Names are matched as they stand, or else through another column of the layout's file, or else by their numbers.
    """
    layout = scenario.layout
    positions = by_loose_name(layout, turbines)
    if not layout or len(positions) == len(turbines):
        return positions
    in_layout = _through_another_column(scenario, turbines) or _by_number(layout, turbines)
    if not in_layout:
        absent = next(name for name in turbines if name not in positions)
        raise InputError(f"The layout has no turbine {absent!r}. {suggest(absent, layout)}")
    return {name: layout[in_layout[name]] for name in turbines}


def _through_another_column(scenario: ScadaScenario, turbines: Sequence[str]) -> dict[str, str]:
    """The layout's name for each turbine, if one column of its file holds every name that the export uses."""
    files = [file for read in scenario._tables_read if read["input"] == "layout" for file in read["files"]]
    if len(files) != 1:
        return {}
    with suppress(InputError):  # the file has gone, or needs options
        table = read_table(files[0])
        columns = [table.texts(column) for column in range(len(table.headers))]
        taken = next((texts for texts in columns if set(texts) >= scenario.layout.keys()), None)
        if taken is None:
            return {}
        for header, texts in zip(table.headers, columns, strict=True):
            placed = {other: name for other, name in zip(texts, taken, strict=True) if name in scenario.layout}
            in_layout = by_loose_name(placed, turbines)
            if len(set(in_layout.values())) == len(turbines):
                note(read_of("layout", [Path(files[0])], [f"the export's names for the turbines from {header!r}"]))
                return in_layout
    return {}


def _by_number(layout: Mapping[str, object], turbines: Sequence[str]) -> dict[str, str]:
    """The layout's name for each turbine, as "WTG01" for "T1", if on both sides the names differ only in a number."""
    in_layout = _numbered(layout)
    in_export = _numbered(turbines)
    if not in_export or not in_export.keys() <= in_layout.keys():
        return {}
    matched = {name: in_layout[number] for number, name in in_export.items()}
    pairs = abridged([f"{name} as {other}" for name, other in matched.items()], _MOST_NAMED)
    warn(ReadingWarning(f"The layout names the turbines differently, so they were matched by number: {pairs}."))
    return matched


def _numbered(names: Iterable[str]) -> dict[int, str]:
    """Names by the number at their end, if nothing else tells them apart."""
    parts = [re.fullmatch(r"(.*?)(\d{1,18})", name) for name in names]
    numbered = {int(part[2]): part[0] for part in parts if part}
    stems = {part[1] for part in parts if part}
    return numbered if len(stems) == 1 and len(numbered) == len(parts) else {}
