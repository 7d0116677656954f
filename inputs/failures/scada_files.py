"""The files of a SCADA export, and the names of turbines that have files of their own."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, zip_longest
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.scenarios.named_tables import listed_items
from stormcalm.inputs.scenarios.sources import Reading
from stormcalm.inputs.tables.archives import is_beside_the_data, zip_members
from stormcalm.inputs.tables.read import read_table
from stormcalm.inputs.tables.sheets import SeveralSheetsError
from stormcalm.inputs.tables.table import Table

_TABLE_FILE = re.compile(r"(?i)(\.(csv|tsv|txt|dat|xls[xm]?|ods|parquet|json|zip|gz|bz2|xz))+$")
_WORKBOOK = re.compile(r"(?i)\.(xls[xm]?|ods)$")
_TURBINE_IN_COMMENT = re.compile(
    r"(?i)\W*(?:wind )?(?:turbine|wtg)(?:[ _]?(?:name|id))? ?[:=][ ,;\t]*(\w[^,;\t\"]*)[,;\t\" ]*"
)


class ExportFile(NamedTuple):
    """One table of an export, not yet read."""

    label: str
    """Its folder and name without endings, or its sheet, from which a turbine may take its name."""
    read: Callable[[], Table]
    is_named: bool
    """Whether the user named it, where otherwise it was found in a folder or a zip file."""


def export_files(reading: Reading) -> Iterator[ExportFile]:
    """Each table that a source stands for: a DataFrame, a file, or a list, pattern, folder or zip file of them."""
    for number, (item, sheet) in enumerate(listed_items(reading), start=1):
        if not isinstance(item, Path):
            yield ExportFile(f"table {number}", partial(read_table, _with_plain_headers(item)), is_named=True)
        elif os.path.isdir(item):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            for file in _files_in(item):
                yield from _tables_in(file, sheet, reading.encoding, is_named=False)
        else:
            yield from _tables_in(item, sheet, reading.encoding, is_named=True)


def _files_in(folder: Path) -> list[Path]:
    """The tables in a folder and in the folders directly within it."""
    paths = sorted([*folder.glob("*"), *folder.glob("*/*")])
    tables = [path for path in paths if _TABLE_FILE.search(path.name) and path.is_file()]
    files = [path for path in tables if not is_beside_the_data(path.relative_to(folder).as_posix())]
    if not files:
        raise InputError(f"The folder {str(folder)!r} holds no table, such as a CSV file. Check its name.")
    return files


def _tables_in(file: Path, sheet: str | None, encoding: str | None, is_named: bool) -> Iterator[ExportFile]:
    if sheet is None and _WORKBOOK.search(file.name):
        yield from _sheets_of(file, is_named)
        return
    members = zip_members(file) if sheet is None else {}
    if len(members) < 2:
        label = _label(file) if sheet is None else f"{_label(file)}/{_TABLE_FILE.sub('', sheet)}"
        yield ExportFile(label, partial(read_table, file, sheet=sheet, encoding=encoding), is_named)
        return
    for member, content in members.items():
        yield ExportFile(_label(Path(member)), partial(_read_member, member, content, encoding), is_named=False)


def _sheets_of(workbook: Path, is_named: bool) -> list[ExportFile]:
    """A workbook's one table, or each of them if it has several, as with a sheet for each turbine."""
    try:
        table = read_table(workbook)
    except SeveralSheetsError as several:
        return [
            ExportFile(f"{workbook.stem}/{title}", partial(read_table, workbook, sheet=title), is_named=False)
            for title in several.titles
        ]
    except InputError:
        return [ExportFile(_label(workbook), partial(read_table, workbook), is_named)]  # which fails in its turn
    return [ExportFile(_label(workbook), lambda: table, is_named)]


def _read_member(name: str, content: Callable[[], bytes], encoding: str | None) -> Table:
    return read_table(name, content=content(), encoding=encoding)


def _label(file: Path) -> str:
    return f"{file.parent.name}/{_TABLE_FILE.sub('', file.name)}"


def _with_plain_headers(source: object) -> object:
    """Headers of several levels, as `DataFrame.pivot` makes them, are joined into one."""
    if isinstance(source, pd.DataFrame) and source.columns.nlevels > 1:
        return source.set_axis([" ".join(map(str, levels)) for levels in source.columns], axis=1)
    return source


def fuller_headers(table: Table, label: str) -> Iterator[list[str]]:
    """Other readings of headers that name only turbines, or only signals.

    The other half may stand in the row above, in the row below, which was taken for units, or in the file's name.
    """
    for above in table.comments[-1:]:
        cells = [cell.strip('" ') for cell in re.split(r"[,;\t]", above)]
        if 1 < len(cells) <= len(table.headers):
            yield [table.headers[0], *_stacked(cells[1:], table.headers[1:])]
    if any(table.units):
        yield [table.headers[0], *_stacked(table.headers[1:], table.units[1:])]
    stem = label.rpartition("/")[2]
    yield [table.headers[0], *(f"{header} {stem}" for header in table.headers[1:])]


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> Iterator[str]:
    """Two rows of headers as one. A blank in the upper row repeats the cell to its left, as merged cells do."""
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        yield f"{group} {below}"


def turbine_in_comments(table: Table) -> str | None:
    """The name in a line above the header such as "# Turbine: Kelmarsh 1"."""
    for line in table.comments:
        if named := _TURBINE_IN_COMMENT.fullmatch(line):
            return named[1].strip()
    return None


def names_from_labels(labels: Sequence[str], clash: Callable[[int, int], bool]) -> list[str]:
    """The turbine of each file, from the part of its label that tells the turbines apart.

    `clash` says whether two files, by position, give the same signal for the same time. Those are of different
    turbines. The names are the run of words that parts all such files into the fewest turbines, so that the files of
    one turbine for several years come together, whatever the form of their dates.
    """
    rivals = [pair for pair in combinations(range(len(labels)), 2) if clash(*pair)]
    stems = [label.rpartition("/")[2] for label in labels]
    if not rivals:
        return [stems[0]] * len(labels)
    for texts in (stems, labels):
        parting = [names for names in _runs_of_words(texts) if all(names[one] != names[other] for one, other in rivals)]
        if parting:
            return min(parting, key=_awkwardness)
    repeated = next(stems[one] for one, other in rivals if labels[one] == labels[other])
    raise InputError(
        f"Two files called {repeated!r} cover the same time, and nothing tells their turbines apart. "
        "Put the turbine's name in each file's name, or in a column."
    )


def _runs_of_words(texts: Sequence[str]) -> Iterator[list[str]]:
    """For each first and last position, the part of each text between those words. The whole texts come last."""
    words = [list(re.finditer(r"[^\W_]+", text)) for text in texts]
    for first in range(min(map(len, words))):
        for stop in range(first + 1, max(map(len, words)) + 1):
            yield [text[own[first].start() : own[:stop][-1].end()] for text, own in zip(texts, words, strict=True)]
    yield list(texts)


def _awkwardness(names: list[str]) -> tuple[int, bool, int]:
    """Fewest turbines first; then names such as "T1" or "Unit_1" before a bare "1"; then the shortest."""
    is_usual = all(re.fullmatch(r"[^\W\d].*\d[A-Za-z]?", name) for name in names)
    return len(set(names)), not is_usual, sum(map(len, names))
