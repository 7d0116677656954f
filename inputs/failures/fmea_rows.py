"""The rows of an FMEA sheet: what each is about, where a form writes an item or a failure mode only once.

A merged cell is read as its value in the first row and blanks below, so both are dealt with alike.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.fmea_header import SCORES, plain_name, score_name, unmerged
from stormcalm.inputs.failures.fmea_scores import Values, holds_words
from stormcalm.inputs.scenarios.rows import name_column, one_spelling
from stormcalm.inputs.tables.cells import bare_name, is_error, kind_of

if TYPE_CHECKING:
    from stormcalm.inputs.tables.table import Table

_ITEMS = (
    r"(component|part|item)(_name)?",
    r"name|subsystem|assembly",
    r"(item|component|part)_(and_)?(function|description)s?|(\w+_name_of_)?focus_element|process_step(_function)?"
    r"|equipment(_name)?|element|sub_?assembly|sub_system|bauteil",
)
_PLAIN_MODE = r"(failure_)?mode"
_MODE = r"(potential_|possible_)?(failure_modes?(_of_\w+|_description)?|failures?|modes?_of_failure)|fehlerart"
_CAUSE = r"(potential_|possible_)?(failure_|root_)?(causes?|mechanisms?)(_\w+)?|(fehler)?ursache"
_EFFECT = r"(potential_|possible_)?(failure_|local_|end_|final_)?effects?(_\w+)?|(fehler)?folge"
_PARENT = r"(sub_?)?system|(sub_?)?assembly|next_higher_level"
_SUBTOTAL = re.compile(r"(\w+_)?(sub_?)?totals?(_rpn|_for_\w+)?|(sum|average|mean|max(imum)?)(_rpn)?")
_DITTO = ('"', "''", "\u3003", "ditto")


@dataclass(frozen=True)
class Row:
    """What a row is about, with whatever it takes from the rows above."""

    item: str
    mode: str
    continues_item: bool
    """Whether the item was left blank, to be that of the row above."""
    continues_mode: bool
    continues_cause: bool
    is_bare: bool
    """Whether it names no failure mode and no cause of its own."""


def item_column(table: Table) -> int:
    """The column that names the items. One with words is preferred, since "Item" often just numbers the rows."""
    found = [column for pattern in _ITEMS for column in _find(table, pattern)]
    worded = [column for column in found if holds_words(table, column)]
    return (worded or found or [name_column(table)])[0]


def drop_form_rows(table: Table, score_columns: list[int]) -> None:
    """Removes the rows that belong to the form: guidance or column numbers under the header, and the header again."""
    rows = list(zip(*(table.texts(column) for column in range(len(table.headers))), strict=True))
    kept: list[int] = []
    for position, row in enumerate(rows):
        scores = [row[column] for column in score_columns]
        is_header = sum(score_name(text) is not None for text in scores) > 1
        is_guidance = not kept and len(scores) > 1 and all(map(_is_guidance, scores))
        if is_header or is_guidance or (not kept and _counts_columns(row, table)):
            table.note(f"line {table.frame.index[position]} belongs to the form, and is no data")
        else:
            kept.append(position)
    if kept:
        table.frame = table.frame.iloc[kept]


def _is_guidance(text: str) -> bool:
    """Whether this is a scale such as "1-10", or a phrase such as "How bad is it?"."""
    return bool(re.fullmatch(r"\(?1 ?(-|\u2013|to) ?\d+\)?|\D\S* \S+ .+", text, re.DOTALL))


def _counts_columns(row: tuple[str, ...], table: Table) -> bool:
    numbers = [text.strip("()") for text in row if text]
    return numbers == [str(number) for number in range(1, len(numbers) + 1)] and holds_words(table, item_column(table))


def drop_subtotals(table: Table) -> None:
    """Removes rows that have an RPN and no scores where others have both, if they are called a total or nothing."""
    keys = {column: name.key for column, name in enumerate(map(score_name, table.headers)) if name}
    rows = list(zip(*(table.texts(column) for column in range(len(table.headers))), strict=True))
    is_scored = [any(row[column] for column, key in keys.items() if key in SCORES) for row in rows]
    if not any(is_scored):
        return
    kept = []
    for position, row in enumerate(rows):
        has_product = any(row[column] not in ("", "0") for column, key in keys.items() if key not in SCORES)
        words = [bare_name(text) for text in row if kind_of(text) == "text"]
        is_called_a_total = not words or any(map(_SUBTOTAL.fullmatch, words))
        is_numbered = kind_of(row[0]) == "number" and 0 not in keys
        if has_product and not is_scored[position] and is_called_a_total and not is_numbered:
            table.caution(f"line {table.frame.index[position]} was left out, since it seems to sum up other rows")
        else:
            kept.append(position)
    table.frame = table.frame.iloc[kept]


def drop_summaries(table: Table) -> None:
    """Removes rows of scores whose failure mode is a word such as "Average", as they sum up the modes above."""
    modes = _texts(table, _worded_column(table, f"{_PLAIN_MODE}|{_MODE}"))
    is_summary = [bool(_SUBTOTAL.fullmatch(bare_name(mode))) for mode in modes]
    if all(is_summary):
        return
    lines = table.frame.index[is_summary]
    for line in lines:
        table.caution(f"line {line} was left out, since it seems to sum up other rows")
    table.frame = table.frame.drop(lines)


def read_rows(table: Table, items: int, has_experts: bool) -> list[Row]:
    """Each row's item and failure mode. A blank stands for the one above, if something else tells the rows apart."""
    item_texts = _item_texts(table, items)
    mode_column = _mode_column(table, items, item_texts, has_experts)
    modes = _texts(table, mode_column)
    causes = _texts(table, _worded_column(table, _CAUSE))
    systems = _systems(table)
    may_continue = has_experts or mode_column is not None or any(causes)

    rows: list[Row] = []
    for position, (item, mode, cause) in enumerate(zip(item_texts, modes, causes, strict=True)):
        if is_error(item):
            raise InputError(f"{table.place(position, items)}: the spreadsheet error {item} is no name. Name each row.")
        above = rows[-1] if rows and may_continue else Row("", "", False, False, False, True)
        is_same_item = bool(above.item) and item in ("", above.item)
        lacks_mode = not mode and (not item or bool(cause))
        is_same_system = systems[position] == systems[position - 1]
        continues_mode = is_same_item and is_same_system and (lacks_mode or mode == above.mode)
        row = Row(
            item=item or above.item,
            mode=above.mode if continues_mode else mode,
            continues_item=is_same_item and not item,
            continues_mode=continues_mode,
            continues_cause=continues_mode and not cause,
            is_bare=not mode and not cause,
        )
        rows.append(row)
    if any(row.continues_item for row in rows):
        table.note("a blank item or failure mode is that of the row above")
    return rows


def _item_texts(table: Table, items: int) -> list[str]:
    """The items as written. A row that begins a new system and names no item is about that system as a whole."""
    texts = _texts(table, items)
    for position, (above, system) in enumerate(pairwise(["", *_systems(table)])):
        if not texts[position] and system != above:
            texts[position] = system
    return one_spelling(texts)


def _systems(table: Table) -> list[str]:
    """The system that each row belongs to, or blanks."""
    return one_spelling(unmerged(_texts(table, _worded_column(table, _PARENT))))


def _mode_column(table: Table, items: int, item_texts: list[str], has_experts: bool) -> int | None:
    """A column with a longer header, such as "Potential failure mode", counts where the items alone are no names."""
    column = table.locate("failure mode", _PLAIN_MODE)
    if column is None:
        column = _worded_column(table, _MODE)
        modes = _texts(table, column) if has_experts else map(str, range(len(item_texts)))
        if all(item_texts) and len(set(zip(item_texts, modes, strict=True))) == len(set(item_texts)):
            return None
    if column is None or column == items:
        return None
    return table.take(column, "failure mode")


def carry_scores(table: Table, rows: list[Row], scores: Values, after: Values) -> None:
    """Fill the blanks of rows that continue a failure mode, and have some score of their own.

    Severity belongs to the mode, which takes that of its worst effect. Occurrence and detection belong to the cause.
    Where a merged cell would mean something else, now or in the scores `after` action, a warning says what was taken.
    """
    worst: float | None = None
    scored_above = None
    written_on: dict[str, int] = {}  # for each score, the last row that gives it
    for position, row in enumerate(rows):
        if not row.continues_mode:
            worst = None
            scored_above = None
        if all(column[position] is None for column in scores.values()):
            continue
        inherited = {"severity": worst}
        if row.continues_cause and scored_above is not None:
            inherited |= {key: scores[key][scored_above] for key in ("occurrence", "detection") if key in scores}
        written_on |= {key: position for key, column in scores.items() if column[position] is not None}
        for key, value in inherited.items():
            if key in scores and scores[key][position] is None and value is not None:
                scores[key][position] = value
                table.note(f"a blank {key} is that of the same failure mode above")
                _doubt_merged_cell(table, key, scores[key], after.get(key), written_on[key], position)
        if "severity" in scores:
            worst = max(worst or 0, scores["severity"][position] or 0) or None
        scored_above = position


def _doubt_merged_cell(
    table: Table, key: str, before: list[float | None], after: list[float | None] | None, top: int, blank: int
) -> None:
    """Warns if the row `blank` would have another score, were its cells merged with those of the row `top`."""
    taken = before[blank]
    line, top_line = table.frame.index[[blank, top]]
    if taken != before[top]:
        table.caution(
            f"the blank {key} on line {line} was taken as {taken:g}, the highest of its failure mode. "
            f"If it is that of line {top_line}, fill it in"
        )
    elif after and after[blank] is None and after[top] not in (None, taken):
        table.caution(
            f"line {line} shares its {key} with line {top_line}, but keeps {taken:g} after action. "
            "If the action changes it too, fill that in"
        )


def row_titles(table: Table, items: int, rows: dict[int, Row], experts: list[str]) -> dict[int, str]:
    """The name of each of these rows, by position: "Gearbox: wear", with what more it takes to tell it from others."""
    names = {}
    for position, row in rows.items():
        if not row.item:
            raise InputError(f"{table.place(position, items)}: no name. Name each row.")
        names[position] = f"{row.item}: {row.mode}" if row.mode else row.item

    def repeated() -> set[str]:
        counts = Counter((name, experts[position]) for position, name in names.items())
        return {name for (name, _), count in counts.items() if count > 1}

    for role, pattern in (("system", _PARENT), ("cause", _CAUSE), ("effect", _EFFECT)):
        column = _worded_column(table, pattern)
        if column is None or column == items:
            continue
        details = unmerged(_texts(table, column)) if role == "system" else _details(table, column, rows)
        for name in repeated():
            alike = [position for position in names if names[position] == name]
            if len({details[position] for position in alike}) > 1:
                table.take(column, role)
                names |= {position: f"{name} ({details[position]})" for position in alike if details[position]}

    # Rows of one cause that differ only in their controls, say, have nothing else to go by.
    still_repeated = repeated()
    for position, row in rows.items():
        if names[position] in still_repeated and row.continues_item and not experts[position]:
            names[position] += f" (line {table.frame.index[position]})"
    return names


def _details(table: Table, column: int, rows: dict[int, Row]) -> list[str]:
    """A column of causes or effects, in which a blank within one failure mode is the text above."""
    texts = _texts(table, column)
    for position, row in rows.items():
        if row.continues_mode and not texts[position]:
            texts[position] = texts[position - 1]
    return texts


def _find(table: Table, pattern: str) -> list[int]:
    return [column for column, header in enumerate(table.headers) if re.fullmatch(pattern, plain_name(header))]


def _worded_column(table: Table, pattern: str) -> int | None:
    return next((column for column in _find(table, pattern) if holds_words(table, column)), None)


def _texts(table: Table, column: int | None) -> list[str]:
    """A column's cells, each on one line, with ditto marks as blanks. No column gives blanks."""
    if column is None:
        return [""] * len(table.frame)
    return ["" if text.lower() in _DITTO else " ".join(text.split()) for text in table.texts(column)]
