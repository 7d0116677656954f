"""Tables saved as text."""

import csv
import io
import re
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.numbers import Ints
from stormcalm.inputs.tables.cells import COMMENT_MARK, MISSING_WORDS, is_comment, kind_of, tidy
from stormcalm.inputs.tables.forms import expects_form, form_header
from stormcalm.inputs.tables.layout import SAMPLE_ROWS, Layout, find_layout
from stormcalm.inputs.tables.line_breaks import with_rows_on_one_line
from stormcalm.inputs.tables.sections import longest_open_meteo_block, read_sections, section_starts
from stormcalm.inputs.tables.size import MAX_COLUMNS, refuse_wide_table
from stormcalm.inputs.tables.table import Table

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_BYTES = 1 << 20
_LINES_FOR_DELIMITER = 40
_LINES_FOR_DECIMAL = 100
_MAX_CELLS = 500_000_000  # as many as the largest file could fill; short rows under a wide header could make more
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?Z?")
_COMMENT_LINE = re.compile(rf"(?m)^{COMMENT_MARK}.*$".encode())
_DECIMAL_COMMA = re.compile(r"\D*(\d*,(\d{1,2}|\d{4,})|0,\d+|\d+(\.\d{3})+,\d+)\D*")
_DECIMAL_POINT = re.compile(r"\D*([\d,]*\.(\d{1,2}|\d{4,})|0\.\d+)\D*")


@dataclass(frozen=True)
class _Sample:
    """A text's first lines, and what they show."""

    lines: list[str]
    delimiter: str
    layout: Layout
    body: list[list[str]]
    """The cells of those lines that are data."""


def read_delimited(content: bytes, name: str, encoding: str, keep_words: bool) -> Table:
    """A table from text in UTF-8, which came in `encoding`."""
    content, other_blocks = longest_open_meteo_block(_with_plain_lines(content))
    sample = _take_sample(content, name)
    starts = section_starts(content, sample.layout.headers, partial(_split, delimiter=sample.delimiter))

    def read_section(section: bytes, lines_before: int) -> Table:
        return _read(section, name, _take_sample(section, name), keep_words, lines_before)

    if len(starts) > 1:
        table = read_sections(content, starts, name, read_section)
    else:
        table = _read(content, name, sample, keep_words, lines_before=0)
    table.notes.insert(0, f"{encoding} text, separated by {_DELIMITERS[sample.delimiter]}")
    if table.headers[1:] == ["0"]:
        # As in memory, a lone series is Hs unless its name says otherwise.
        table.headers[1] = "hs"
        table.note("its one column of values has no name, as pandas saves a Series, and was taken for hs")
    if other_blocks:
        table.note(f"the longest of {other_blocks + 1} blocks, such as hourly and daily values")
    return table


def _with_plain_lines(content: bytes) -> bytes:
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if content.endswith((b"\x1a", b"\x00")):
        content = content.rstrip(b"\x1a\x00")
    if not content.isascii():
        content = content.replace("\u00a0".encode(), b" ").replace("\ufeff".encode(), b"")
    return with_rows_on_one_line(content)


def _take_sample(content: bytes, name: str) -> _Sample:
    lines = [line.decode(errors="ignore") for line in content[:_SAMPLE_BYTES].split(b"\n", SAMPLE_ROWS)[:SAMPLE_ROWS]]
    lines = ["" if re.fullmatch(r"(?i)\W?sep=.\W?", line) else line for line in lines]  # a hint for Excel
    delimiter = _choose_delimiter(lines)
    rows = [_split(line, delimiter) for line in lines]
    refuse_wide_table(name, max((len(row) for row in rows if row[MAX_COLUMNS:] and not is_comment(row[0])), default=0))
    layout = find_layout(rows, name)
    body = [row for row in rows[layout.first_row :] if any(row) and not is_comment(row[0])]
    return _Sample(lines, delimiter, layout, body)


def _read(content: bytes, name: str, sample: _Sample, keep_words: bool, lines_before: int) -> Table:
    widths = Counter(map(len, sample.body))
    width = max(widths, key=lambda cells: (widths[cells], cells), default=0)
    is_spaced = sample.delimiter == " "
    if is_spaced and sample.layout.headers[-1].upper() == "TIDE":
        width = len(sample.layout.headers) - 1  # in 2000, NDBC's files gained this last column partway through the year
    elif is_spaced and sample.body:
        sample = replace(sample, layout=_aligned_headers(sample, width, name))
    layout = sample.layout
    decimal = _decimal_mark(sample)
    frame = _parse(content, name, sample, decimal, keep_words, lines_before)
    comments = [line for line in sample.lines[: layout.header_row] if line.strip(" ,;\t")]
    comments += [line for line in sample.lines[layout.header_row + 1 : layout.first_row] if is_comment(line)]
    table = Table(name, layout.headers, frame, layout.units, decimal, comments=comments)
    if is_spaced:
        # With a cell absent, the rest of the row would slide under the wrong headers.
        counts = _words_per_line(content)[frame.index - lines_before - 1]
        is_short = (counts > 0) & (counts < width) & frame[0].notna().to_numpy()
        if is_short.any():
            table.caution(
                f"set aside {is_short.sum():,} rows with cells absent, first on line {frame.index[is_short][0]}"
            )
            table.frame = table.frame[~is_short]
    table.frame = _without_blank_rows(table.frame)
    return table


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = []
    return [tidy(cell) for cell in cells]


def _choose_delimiter(lines: list[str]) -> str:
    """The first delimiter that splits most lines alike. Commas come late, since they may be decimals."""
    plain = [line for line in lines if line.strip(" \t,;|") and not is_comment(line.lstrip())]
    body = plain[len(plain) // 2 :][-_LINES_FOR_DELIMITER:]
    for delimiter in "\t;|,":
        if expects_form() and form_header([_split(line, delimiter) for line in lines]):
            return delimiter
    for delimiter in "\t;|,":
        if delimiter != "," and _is_within_cells(delimiter, plain[:1], body):
            continue
        splits = sum(len(_split(line.strip(" "), delimiter)) > 1 for line in body)
        if 2 * splits > len(body) and (delimiter != "," or not _commas_are_decimals(lines, body)):
            return delimiter
    has_spaces = any(" " in line.strip() for line in body)
    return " " if has_spaces and kind_of(tidy(body[-1].split()[0])) != "text" else ","


def _is_within_cells(mark: str, top: list[str], body: list[str]) -> bool:
    """Whether a mark is just punctuation: the top line lacks it, and commas split that and every row alike."""
    if not top or mark in top[0]:
        return False
    widths = {len(_split(line, ",")) for line in (*top, *body)}
    precedes_a_number = any(re.search(rf"{re.escape(mark)}[ \"]*-?\d*,?\d", line) for line in body)
    return len(widths) == 1 and min(widths) > 1 and not precedes_a_number


def _commas_are_decimals(lines: list[str], body: list[str]) -> bool:
    """Whether rows such as "2020-01-31 18:00 1,5" are separated by spaces, and no header says otherwise."""
    for line in lines[:_LINES_FOR_DECIMAL]:
        names = [cell for cell in _split(line, ",") if kind_of(cell) == "text" and not cell[0].isdigit()]
        is_series_header = re.fullmatch(r'("")?,[^,]+|[^\W\d][^,]*,0', line.strip())
        if len(names) > 1 or is_series_header:
            return False
    return all(re.search(r"\S +\S+,\d", line) for line in body)


def _aligned_headers(sample: _Sample, width: int, name: str) -> Layout:
    """Match headers to columns where spaces both separate cells and stand inside them."""
    layout = sample.layout
    joined = " ".join(layout.headers)
    line = next((line for line in sample.lines if " ".join(line.split()).endswith(joined)), joined).lstrip("#% ")
    with_units = re.findall(r"[^\s(\[]+(?:\s*(?:\(.*?\)|\[.*?\]))*", line)
    has_date_and_clock = [kind_of(cell) for cell in sample.body[0][:2]] == ["date", "date"]
    for headers in (layout.headers, with_units, re.split(r"\s{2,}", line.strip())):
        if any(header[:1] in "([" for header in headers):
            continue
        if len(headers) == width:
            return replace(layout, headers=headers)
        if has_date_and_clock and len(headers) == width - 1:
            units = layout.units if len(layout.units) == width else ["", *layout.units]
            zone = "".join(re.findall(r"(?i)\(?(?:utc|gmt)[-+\d:]*\)?", headers[0])).strip("()")
            return replace(layout, headers=["date", f"time ({zone})" if zone else "time", *headers[1:]], units=units)
    raise InputError(
        f"{name} is separated by spaces, with {len(layout.headers)} words in its header and {width} cells in "
        "a row. Separate the columns by commas or tabs, or take the spaces out of their names."
    )


def _decimal_mark(sample: _Sample) -> str | None:
    """The decimal mark, or None if the first rows leave it open."""
    numbers = [cell for row in sample.body[:_LINES_FOR_DECIMAL] for cell in row if kind_of(cell) == "number"]
    if any(map(_DECIMAL_COMMA.fullmatch, numbers)):
        return ","
    if any(map(_DECIMAL_POINT.fullmatch, numbers)):
        return "."
    return "," if sample.delimiter == ";" and any("," in cell for cell in numbers) else None


def _parse(content: bytes, name: str, sample: _Sample, decimal: str | None, keep_words: bool, lines_before: int) -> Any:
    """The rows of data as a DataFrame, indexed by their line numbers."""
    stream = io.BytesIO(content)
    for _ in range(sample.layout.first_row):
        stream.readline()
    if content.find(b"#", stream.tell()) >= 0:
        stream = io.BytesIO(_COMMENT_LINE.sub(b"", stream.read()))
    lines_above = lines_before + sample.layout.first_row
    columns = len(sample.layout.headers)
    width = max([columns, *map(len, sample.body)])
    if len(content) * width > _MAX_CELLS and content.count(b"\n") * width > _MAX_CELLS:
        raise InputError(f"{name} spans over {_MAX_CELLS:,} cells, which is the limit. Drop some columns or rows.")
    # Dates are several times faster to parse while reading. A column that fails stays text.
    first_cells = sample.body[0][:columns] if sample.body else []
    iso_columns = [column for column, cell in enumerate(first_cells) if _PLAIN_ISO.fullmatch(cell)]
    missing_words = frozenset() if keep_words else MISSING_WORDS.intersection(chain(*sample.body))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("ignore", FutureWarning)  # about mixed offsets, which are left as text
            frame = pd.read_csv(
                stream,
                parse_dates=iso_columns,
                date_format="ISO8601",
                sep=r"\s+" if sample.delimiter == " " else sample.delimiter,
                header=None,
                names=range(width),
                index_col=False,
                decimal=decimal if decimal and sample.delimiter != decimal else ".",
                na_values=["", *missing_words],
                keep_default_na=False,
                skipinitialspace=b' "' in content[:_SAMPLE_BYTES],
                skip_blank_lines=False,
            )
    except pd.errors.ParserError as error:
        line = re.search(r"fields in line (\d+)", str(error))
        if line:
            raise _too_many_cells(name, int(line[1]) + lines_above, columns) from None
        raise InputError(f"{name} has a quotation mark that is never closed. Close or remove it.") from None
    frame.index += lines_above + 1
    if width > columns:
        surplus = frame.iloc[:, columns:].notna().any(axis=1)
        if surplus.any():
            raise _too_many_cells(name, surplus.idxmax(), columns)
    return frame.iloc[:, :columns]


def _too_many_cells(name: str, line: int, columns: int) -> InputError:
    return InputError(
        f"{name}, line {line}: more cells than the {columns} column names. "
        "If commas mark decimals here, separate the columns by semicolons; otherwise mend or remove the line."
    )


def _words_per_line(content: bytes) -> Ints:
    characters = np.frombuffer(b"\n" + content + b"\n", dtype=np.uint8)
    is_printed = characters > ord(" ")
    word_starts = np.flatnonzero(is_printed[1:] & ~is_printed[:-1])
    return np.diff(np.searchsorted(word_starts, np.flatnonzero(characters == ord("\n"))))


def _without_blank_rows(frame: Any) -> Any:
    numeric = frame.select_dtypes("number")
    if numeric.shape[1] and numeric.notna().any(axis=1).all():
        return frame
    blank = frame[frame.iloc[:, 1:].select_dtypes("number").isna().all(axis=1)]
    blank = blank[blank.map(lambda cell: pd.isna(cell) or not tidy(cell)).all(axis=1)]
    return frame.drop(blank.index)
