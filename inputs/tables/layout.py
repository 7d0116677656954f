"""Find the header and the first row of data among titles, comments and unit rows.

The last rows of a sample show which columns hold numbers or dates: the table's signature. The first row that fits the
signature is data. From there the search goes upwards, past rows of data with bad cells and rows of units, to the names.
"""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.tables.cells import Kind, is_comment, is_placeholder, kind_of
from stormcalm.inputs.tables.forms import Header, form_header
from stormcalm.inputs.units import factor, is_common_unit, looks_like_unit

SAMPLE_ROWS = 500
Signature: TypeAlias = dict[int, Kind]

_VALUES = ("number", "date")
_SIGNATURE_ROWS = 100
_MOST_METADATA_ROWS = 50
# The share of a row's cells that must be known units. These are conventions; less is asked just below a row of names.
_UNIT_SHARE = 0.7
_UNIT_SHARE_BELOW_NAMES = 0.3
_UNIT = re.compile(
    r"[(\[].*[)\]]|m|cm|mm|ft|feet|met(er|re)s?|s|secs?|seconds?|h|hrs?|hours?|min|mn|days?|yr|mo|dy|hhmm"
    r"|m[/ .]?s(\W*-?1)?|km/?h|kn|kts?|knots?|mph|deg(rees?)?_?[a-z]*|°[a-z]?|hpa|pa|mbar|nmi|%|[km]wh?|utc|gmt"
    r"|ts|rn|avg|smp|max|[$£€]|1/\w+|per \w+|[ymdhs]{2,4}([-/.: t][ymdhs]{2,4})+z?",
    re.IGNORECASE,
)
_UNIT_LABEL = re.compile(r"(?i)\W*(units?|uom|einheit(en)?|unités?|unidad(es)?)\W*")
# The codes of DHI's EUM system, in which MIKE's text export gives each column a type, a unit and a kind of value.
_MIKE_UNITS = {
    "0": "",
    "1000": "m",
    "1001": "km",
    "1002": "mm",
    "1003": "ft",
    "1007": "cm",
    "1400": "s",
    "2000": "m/s",
    "2002": "ft/s",
    "2019": "knots",
    "2020": "mph",
    "2021": "km/h",
    "2023": "cm/s",
}


@dataclass(frozen=True)
class Layout:
    headers: list[str]
    units: list[str]
    first_row: int
    """The first row of data, counted from 0."""
    header_row: int = 0


class _Line(NamedTuple):
    number: int
    cells: list[str]


def find_layout(rows: list[list[str]], name: str) -> Layout:
    """Read the layout off a table's first rows."""
    filled = [_Line(number, row) for number, row in enumerate(rows) if any(row)]
    if not filled:
        raise InputError(f"{name} is empty. It needs a row of column names and rows of data.")
    header = form_header(rows)
    if header is not None:
        return _form_layout(header, rows)
    plain = [line.cells for line in filled if not is_comment(line.cells[0])]
    body = plain[len(plain) // 2 :][-_SIGNATURE_ROWS:]
    signature = _signature(body)
    if not signature:
        return _text_only_layout(filled, name)

    first = _first_data(filled, signature)
    first_row = filled[first].number
    above = [_Line(number, _uncommented(cells)) for number, cells in filled[:first]]
    units: _Line | None = None
    for position, line in reversed(list(enumerate(above))):
        previous = above[position - 1].cells if position else []
        may_be_data = units is None and not is_comment(rows[line.number][0])
        if mike_units := _mike_units(line.cells):
            units = _Line(line.number, mike_units)
        elif may_be_data and _holds_values(line.cells, signature):
            first_row = line.number
        elif _holds_units(line.cells, previous, signature):
            units = line
        elif may_be_data and _is_unfilled(line.cells, above[:position], plain, signature):
            first_row = line.number
        elif _could_be_names(line.cells, signature):
            return Layout(line.cells, _without_label(units.cells) if units else [], first_row, line.number)
    if units:
        return Layout(units.cells, [], first_row, units.number)  # names that look like units, such as "hours"
    if above and len(above[-1].cells) > 1 and above[-1].number < first_row:
        return Layout(above[-1].cells, [], first_row, above[-1].number)  # too narrow, which the parser will explain
    raise InputError(f"{name} has no row of column names above its data. Add one, such as 'time,hs'.")


def _form_layout(header: Header, rows: list[list[str]]) -> Layout:
    """Everything below a header that was recognised is data, but for a row of units."""
    below = [_Line(number, row) for number, row in enumerate(rows) if number > header.last_row and any(row)]
    names = header.names
    if len(names) > max(len(line.cells) for line in below):
        names = _uncommented(names)
    first = below[0]
    signature = _signature([line.cells for line in below[1:]])
    if len(below) > 1 and _holds_units(first.cells, names, signature):
        return Layout(names, _without_label(first.cells), below[1].number, header.first_row)
    return Layout(names, [], first.number, header.first_row)


def _signature(body: list[list[str]]) -> Signature:
    """The columns that hold numbers or dates."""
    signature: Signature = {}
    for column in range(max(map(len, body), default=0)):
        kinds = Counter(kind_of(row[column]) for row in body if len(row) > column)
        if 2 * kinds.total() < len(body):
            continue
        del kinds["blank"]
        if kinds and kinds["text"] <= kinds.total() / 2:
            signature[column] = "date" if kinds["date"] > kinds["number"] else "number"
    return signature


def _first_data(filled: list[_Line], signature: Signature) -> int:
    """The position of the first row that fits the signature, and is no part of a small table of metadata."""
    fitting = [position for position, line in enumerate(filled) if _is_data(line.cells, signature)]
    if not fitting:
        return 0
    first = fitting[0]
    if (
        first == 0
        and filled[0].cells[1:] == ["0"]
        and signature.get(0) == "date"
        and kind_of(filled[0].cells[0]) == "blank"
    ):
        return min(1, len(filled) - 1)  # the header that pandas gives a Series without a name
    for position in range(first + 1, min(first + _MOST_METADATA_ROWS, fitting[-1])):
        cells = filled[position].cells
        is_names = len(signature) > 1 and not is_comment(cells[0]) and _is_all_text(cells, signature)
        if is_names and all(_is_metadata(filled[row].cells, cells, signature) for row in fitting if row < position):
            return next(row for row in fitting if row > position)
    return first


def _is_metadata(row: list[str], names: list[str], signature: Signature) -> bool:
    """Whether a row of values, such as a site's position, cannot belong to the table with these names below it."""
    dates = [column for column, kind in signature.items() if kind == "date"]
    if dates:
        return all(kind_of(row[column]) != "date" for column in dates)
    return _width(row) > _width(names)


def _width(row: list[str]) -> int:
    return max(column + 1 for column, cell in enumerate(row) if cell)


def _is_all_text(row: list[str], signature: Signature) -> bool:
    return all(column < len(row) and kind_of(row[column]) == "text" for column in signature)


def _is_data(row: list[str], signature: Signature) -> bool:
    kinds = [kind_of(row[column]) for column in signature if column < len(row)]
    return (
        not is_comment(row[0])
        and len(kinds) == len(signature)
        and "text" not in kinds
        and any(kind in _VALUES for kind in kinds)
    )


def _holds_values(row: list[str], signature: Signature) -> bool:
    """Whether a row is data with a bad cell in it. Headers may be numbers too, but not above a date."""
    fits = {column: column < len(row) and kind_of(row[column]) == kind for column, kind in signature.items()}
    dates = [fits[column] for column, kind in signature.items() if kind == "date"]
    if dates:
        return any(dates)
    if [cell.lstrip("#")[:2] for cell in row[:3]] == ["YY", "MM", "DD"]:
        return False  # NDBC's spectra, whose other columns are named by their frequencies
    return fits[min(fits)] or 2 * sum(fits.values()) > len(fits)


def _holds_units(row: list[str], previous: list[str], signature: Signature) -> bool:
    cells = [cell for cell in row if cell]
    if not cells:
        return False
    is_below_names = sum(kind_of(cell) == "text" for cell in previous) == len(row)
    known = sum(_is_unit(cell) or cell == "-" for cell in cells)
    if is_below_names and signature.get(0) != "number":
        # With nothing in the first column, or a label there, the units need not be known ones.
        is_labelled = not row[0] or _UNIT_LABEL.fullmatch(row[0])
        if is_labelled and all(_is_unit(cell) or cell in ("", "-", "1") or looks_like_unit(cell) for cell in row[1:]):
            is_without_units = set(cells) == {"-"} and "date" not in signature.values()
            return is_without_units or not all(map(is_placeholder, row[1:]))
        if signature.get(0) is None and all(map(is_placeholder, row[1:])):
            return False  # a name with dashes beside it
    return known > (_UNIT_SHARE_BELOW_NAMES if is_below_names else _UNIT_SHARE) * len(cells)


def _is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units. Words that also name columns, such as "month", do not count."""
    if _UNIT.fullmatch(cell):
        return True
    is_also_a_name = len(cell) < 2 or factor(cell, "1", thorough=False) == 1 or factor(cell, "s", thorough=False)
    return not is_also_a_name and kind_of(cell) == "text" and is_common_unit(cell)


def _without_label(units: list[str]) -> list[str]:
    return ["", *units[1:]] if _UNIT_LABEL.fullmatch(units[0]) else units


def _mike_units(row: list[str]) -> list[str]:
    codes = [cell for cell in row[1:] if cell]
    if row[0] != "Unit" or not codes or len(codes) % 3 or not all(code.isdecimal() for code in codes):
        return []
    return ["", *(_MIKE_UNITS.get(code, f"MIKE unit {code}") for code in codes[1::3])]


def _is_unfilled(row: list[str], above: list[_Line], rows: list[list[str]], signature: Signature) -> bool:
    """Whether a row below some names is data whose numbers are still to come, as in "T1,T2,tbc"."""
    is_dated = "date" in signature.values()
    if is_dated or not any(
        _could_be_names(line.cells, signature) and _is_all_text(line.cells, signature) for line in above
    ):
        return False
    in_place_of_numbers = [row[column] for column in signature if column < len(row)]
    if all(is_placeholder(cell) or re.match(r"\W*\d", cell) for cell in in_place_of_numbers):
        return True
    # The names of columns do not come again as the names of things.
    labels = [cell for column, cell in enumerate(row) if cell and column not in signature]
    later = rows[rows.index(row) + 1 :] if row in rows else []
    return row not in later and any(label in other for label in labels for other in later)


def _could_be_names(row: list[str], signature: Signature) -> bool:
    named = sum(map(bool, row))
    is_series = len(row) == 2 and bool(row[1]) and signature.get(0) == "date"  # pandas leaves the index unnamed
    return (2 * named > len(signature) or is_series) and len(row) >= max(signature)


def _uncommented(row: list[str]) -> list[str]:
    if row[0] in ("#", "%") and len(row) > 1:
        return row[1:]
    if is_comment(row[0]) or row[0].startswith("%"):
        return [row[0].lstrip("#% ") or row[0], *row[1:]]
    return row


def _text_only_layout(filled: list[_Line], name: str) -> Layout:
    number, headers = max(filled, key=lambda line: sum(map(bool, line.cells)))
    if number == filled[-1].number:
        raise InputError(f"{name} has no rows of data. It needs a row of column names and data below it.")
    return Layout(_uncommented(headers), [], number + 1, number)
