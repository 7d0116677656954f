"""The sheets of a workbook of any format: choosing one, and making a table of its cells."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import pandas as pd

from stormcalm.inputs.advice import advise
from stormcalm.inputs.errors import InputError, suggest
from stormcalm.inputs.reservations import ReadingWarning, warn
from stormcalm.inputs.tables.cells import tidy
from stormcalm.inputs.tables.forms import expects_form, form_header
from stormcalm.inputs.tables.layout import SAMPLE_ROWS, find_layout
from stormcalm.inputs.tables.size import refuse_large_table
from stormcalm.inputs.tables.table import Table

Row: TypeAlias = Sequence[object]
_ROWS_TO_JUDGE_BY = 100
_RIVAL_SHARE = 0.25  # of the fullest sheet's rows; a cover sheet or a few lines of notes is no rival to the data


@dataclass(frozen=True)
class Sheet:
    title: str
    is_visible: bool
    rows: Callable[[], Iterable[Row]]
    """Gives the cells of each row from the first, with None for a blank."""


class SeveralSheetsError(InputError):
    """A workbook has tables on several sheets, and none was chosen."""

    titles: Sequence[str] = ()


def percent_text(fraction: float) -> str:
    """A cell that is shown as a percentage, as it would be in a text file."""
    return f"{100 * fraction:.15g}%"


def choose_sheet(sheets: list[Sheet], name: str, title: str | None) -> Sheet:
    """The sheet of this title, or else the only one that holds a table."""
    if not sheets:
        raise InputError(f"{name} has no sheet of cells. Check that it is the right workbook.")
    if title is not None:
        for sheet in sheets:
            if sheet.title.lower() == title.lower():
                return sheet
        raise InputError(f"{name} has no sheet {title!r}. {suggest(title, [sheet.title for sheet in sheets])}")
    if len(sheets) == 1:
        return sheets[0]
    forms = [sheet for sheet in sheets if expects_form() and sheet.is_visible and _holds_form(sheet)]
    sheets = forms or sheets
    counts = [_tabular_rows(sheet) if sheet.is_visible else 0 for sheet in sheets]
    fewest = max(1, _RIVAL_SHARE * max(counts))
    rivals = [sheet for sheet, count in zip(sheets, counts, strict=True) if count > fewest]
    if len(rivals) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in rivals)
        cure = advise(
            "Choose with {}.", "sheet", rivals[0].title, otherwise=f"Name one, as in {name}#{rivals[0].title}."
        )
        error = SeveralSheetsError(f"{name} has tables on several sheets: {titles}. {cure}")
        error.titles = [sheet.title for sheet in rivals]
        raise error
    chosen = rivals[0] if rivals else sheets[0]
    if len(forms) > 1:
        others = ", ".join(repr(sheet.title) for sheet in forms if sheet is not chosen)
        warn(ReadingWarning(f"{name}: only the sheet {chosen.title!r} was read, and not the shorter {others}."))
    return chosen


def _holds_form(sheet: Sheet) -> bool:
    first_rows = islice(sheet.rows(), _ROWS_TO_JUDGE_BY)
    texts = [["" if cell is None else tidy(cell) for cell in row[: _filled_width(row)]] for row in first_rows]
    return form_header(texts) is not None


def _tabular_rows(sheet: Sheet) -> int:
    first_rows = islice(sheet.rows(), _ROWS_TO_JUDGE_BY)
    return sum(len(row) - row.count(None) > 1 for row in first_rows)


def sheet_table(sheet: Sheet, name: str) -> Table:
    """The table on a sheet. Its size is checked row by row, before the cells pile up."""
    rows = iter(sheet.rows())
    head = list(islice(rows, SAMPLE_ROWS))
    width = max(map(_filled_width, head), default=0)
    refuse_large_table(name, len(head), width)
    sample = [["" if cell is None else tidy(cell) for cell in _padded(row, width)] for row in head]
    layout = find_layout(sample, name)

    body = {line: _padded(row, width) for line, row in enumerate(head, 1) if line > layout.first_row}
    first_stray = None
    for line, row in enumerate(rows, len(head) + 1):
        refuse_large_table(name, line, width)
        filled = _filled_width(row)
        if filled:
            body[line] = _padded(row, width)
        if filled > width and first_stray is None:
            first_stray = line
    frame = pd.DataFrame(list(body.values()), index=list(body), columns=range(width)).dropna(how="all")
    comments = [",".join(row).rstrip(",") for row in sample[: layout.header_row] if any(row)]
    table = Table(name, layout.headers, frame, layout.units, notes=[f"sheet {sheet.title!r}"], comments=comments)
    if first_stray:
        table.caution(f"cells to the right of the table were left out, first on line {first_stray}")
    return table


def _filled_width(row: Row) -> int:
    return next((width for width in range(len(row), 0, -1) if row[width - 1] is not None), 0)


def _padded(row: Row, width: int) -> Row:
    return (*row[:width], *[None] * (width - len(row)))
