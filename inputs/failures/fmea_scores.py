"""The scores of an FMEA sheet: which columns hold them, and which of those are before and after action."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from stormcalm.inputs.advice import advise
from stormcalm.inputs.errors import InputError
from stormcalm.inputs.failures.fmea_header import SCORE_IN_WORDS, SCORES, ScoreName, plain_name, score_name
from stormcalm.inputs.scenarios.rows import cells
from stormcalm.inputs.tables.cells import bare_name, is_placeholder, kind_of
from stormcalm.inputs.units import BRACKETS

if TYPE_CHECKING:
    from stormcalm.inputs.tables.table import Table

Values: TypeAlias = dict[str, list[float | None]]
"""Columns of numbers by key, with None for a blank."""

_ACTION = re.compile(r"\w*(action|mitigation|recommend|measure|treatment|ma(ss|ß)nahme)\w*")
_PER_TIME = re.compile(r"(?i)(\bper[ _]|/ ?)(y(ea)?r|a|annum|month|week|day|h(ou)?r?|10\S+|million)\b")
_SHARE_OR_MONEY = re.compile(r"[%£€$]")
_HIGHEST_SCALE = 100


class ScoreColumns(NamedTuple):
    """The columns by key."""

    before: dict[str, int]
    after: dict[str, int]


def score_columns(table: Table, chosen: Collection[str]) -> ScoreColumns:
    """The columns of scores and of their products. `chosen` holds the keys whose columns the user has named."""
    candidates = _candidates(table)
    found = ScoreColumns({}, {})
    for key, names in candidates.items():
        own = [column for column in names if key in chosen and bare_name(table.headers[column]) == key]
        if own:
            later = {column: name for column, name in names.items() if name.stage == "after" and column != own[0]}
            names = {own[0]: names[own[0]]._replace(stage="before"), **later}
        _assign(table, key, names, found)
    _move_late_columns(candidates, found)
    if not found.before:
        return ScoreColumns(found.after, {})
    if not found.before.keys() & found.after.keys():
        # With nothing to come after, a word in brackets is a mere remark, as in "Occurrence (new design)".
        for key in SCORES:
            if key in found.after and _has_stage_in_brackets(table.headers[found.after[key]]):
                found.before[key] = found.after.pop(key)
    return found


def _has_stage_in_brackets(header: str) -> bool:
    name = score_name(BRACKETS.sub("", header))
    return name is not None and name.stage is None


def _candidates(table: Table) -> dict[str, dict[int, ScoreName]]:
    """For each key, the columns that may hold it."""
    named = {column: name for column, name in enumerate(map(score_name, table.headers)) if name}
    has_severity = any(name.key == "severity" for name in named.values())
    candidates = {}
    for key in (*SCORES, "rpn", "criticality"):
        own = {column: name for column, name in named.items() if name.key == key}
        exact = {column: name for column, name in own.items() if not name.is_loose}
        numeric = {column: name for column, name in exact.items() if not holds_words(table, column)}
        loose = {column: name for column, name in own.items() if name.is_loose and _holds_points(table, column, key)}
        if key == "detection" and not numeric and has_severity:
            # Beside other scores, and with no column for detection, "detectability" is that score and not a share.
            loose = {column: name for column, name in own.items() if name.is_loose and not holds_words(table, column)}
        elif key == "detection":
            loose = {}
        elif key == "criticality" and ("detection" in candidates or len(loose) > 1):
            loose = {}  # it is only checked, and only against two scores
        if len(numeric) == len(loose) == 1 and _are_two_stages(table, numeric | loose):
            candidates[key] = dict(sorted((numeric | loose).items()))
        elif numeric or loose:
            candidates[key] = numeric or loose
        elif exact and key == "detection":
            table.caution(f"column {table.headers[min(exact)]!r} holds words, so it is no score for detection")
            table.taken.update(exact)
        elif exact:
            candidates[key] = exact  # reading it will name the first word
    return candidates


def _are_two_stages(table: Table, names: dict[int, ScoreName]) -> bool:
    """Whether two columns with different words for one score, such as Probability and Revised O, are a pair."""
    first, second = sorted(names)
    return names[first].stage != "after" and (
        names[second].stage == "after" or _has_action_between(table, first, second)
    )


def holds_words(table: Table, column: int) -> bool:
    """Whether most of a column's filled cells are text."""
    filled = [text for text in table.texts(column) if not is_placeholder(text)]
    words = [text for text in filled if kind_of(text) != "number" and not SCORE_IN_WORDS.fullmatch(text)]
    return 2 * len(words) > len(filled)


def _holds_points(table: Table, column: int, key: str) -> bool:
    """Whether a column with a loose name holds scores, which are whole numbers with no unit."""
    heading = f"{table.headers[column]} {table.units[column]}"
    if holds_words(table, column) or _PER_TIME.search(heading) or _SHARE_OR_MONEY.search(heading):
        return False
    numbers = _bare_scores(table, column).lenient_numbers(column, small=True)[0]
    filled = [number for number in numbers if not math.isnan(number)]
    if key == "criticality":
        return bool(filled)
    return bool(filled) and all(number % 1 == 0 and 1 <= number <= _HIGHEST_SCALE for number in filled)


def _assign(table: Table, key: str, names: dict[int, ScoreName], found: ScoreColumns) -> None:
    """Put the columns of one key before or after action, or refuse them if that would be a guess."""
    columns = list(names)
    stages = [name.stage for name in names.values()]
    if len(columns) == 1:
        (found.after if stages == ["after"] else found.before)[key] = columns[0]
    elif stages == ["after", "before"]:
        found.after[key], found.before[key] = columns
    elif stages in (["before", "after"], ["before", None], [None, "after"]) or (
        stages == [None, None] and _has_action_between(table, *columns)
    ):
        found.before[key], found.after[key] = columns
    elif len({tuple(table.texts(column)) for column in columns}) == 1:
        table.caution(f"{len(columns)} columns give {key}, and only {table.headers[columns[0]]!r} was used")
        table.taken.update(columns)
        found.before[key] = columns[0]
    elif stages == [None, None] and _is_repeated_block(table, *columns):
        table.caution("the scores come twice, and the second were taken as those after action. If so, head them so")
        found.before[key], found.after[key] = columns
    else:
        cure = "Head them as before and after action, or keep one."
        if len({table.headers[column] for column in columns}) > 1:
            cure = advise("Choose with {}.", "columns", {key: "NAME"})
        raise table.repeated(key, columns, cure)


def _has_action_between(table: Table, first: int, second: int) -> bool:
    return any(_ACTION.fullmatch(plain_name(header)) for header in table.headers[first + 1 : second])


def _is_repeated_block(table: Table, first: int, second: int) -> bool:
    """Whether a header comes again further on, as it is or with the ".1" that pandas adds."""
    return second > first + 1 and table.headers[second].removesuffix(".1") == table.headers[first]


def _move_late_columns(candidates: dict[str, dict[int, ScoreName]], found: ScoreColumns) -> None:
    """A lone column without a stage, such as the only RPN, belongs to a block of later scores that it follows."""
    paired = found.before.keys() & found.after.keys()
    if not paired:
        return
    later_block = min(found.after[key] for key in paired)
    if len(paired) == 1 or later_block < max(found.before[key] for key in paired):
        return  # the stages alternate, so a position tells nothing
    for key, column in list(found.before.items()):
        if key not in found.after and column > later_block and candidates[key][column].stage is None:
            found.after[key] = found.before.pop(key)


def read_scores(table: Table, columns: dict[str, int], stage: str = "") -> Values:
    """The points in these columns. One that is wholly blank is left out. `stage` ends each role in the notes."""
    values = {key: _points(table, column, key + stage) for key, column in columns.items()}
    for key in values.keys() - set(SCORES):
        values[key] = [product or None for product in values[key]]  # a formula gives 0 where the scores are blank
    return {key: column for key, column in values.items() if any(value is not None for value in column)}


def _points(table: Table, column: int, role: str) -> list[float | None]:
    """Scores, whose header may describe their scale in any words. Only a percentage is no score."""
    if table.unit(column, "1") == "%":
        raise InputError(f"{table.column_name(column)}: '%' is no unit of a score. Give points, from 1 to scale.")
    if _PER_TIME.search(table.headers[column]):
        table.caution(f"column {table.headers[column]!r} was taken as points. If it holds rates, score them first")
    headers = [BRACKETS.sub("", name).strip() for name in table.headers]
    without_scale = replace(_bare_scores(table, column), units=[], comments=[], headers=headers)
    points = cells(without_scale, column, role)
    # Headers repeat on a form, so the note gives the column's place too.
    table.notes.remove(next(note for note in table.notes if note.startswith(f"{role} from ")))
    table.take(column, role, f" (column {column + 1})")
    return points


def _bare_scores(table: Table, column: int) -> Table:
    """The table with "8" for "8 - Very high" in this column."""
    frame = table.frame.copy()
    frame[column] = [
        match[1] if (match := SCORE_IN_WORDS.fullmatch(text)) else cell
        for text, cell in zip(table.texts(column), frame[column], strict=True)
    ]
    return replace(table, frame=frame)


def settle_criticality(table: Table, scores: Values) -> None:
    """Take out a stated product of severity and occurrence alone, and warn of the rows where it is not that."""
    is_criticality = scores.keys() >= {"severity", "occurrence"} and "detection" not in scores
    stated = scores.pop("criticality", None)
    if not is_criticality:
        return
    if stated is None and "rpn" in scores:
        agrees = _agreement(scores["rpn"], scores)
        is_complete = len(agrees) == sum(value is not None for value in scores["rpn"])
        if not is_complete or 2 * sum(agrees.values()) <= len(agrees):
            return  # it holds more than these two scores
        stated = scores.pop("rpn")
    if stated is not None:
        lines = [str(table.frame.index[row]) for row, agrees in _agreement(stated, scores).items() if not agrees]
        if lines:
            table.caution(
                f"the stated risk is not severity times occurrence, which is used instead, on line {', '.join(lines)}"
            )


def _agreement(stated: list[float | None], scores: Values) -> dict[int, bool]:
    """For each row that has all three, whether the stated value is its severity times its occurrence."""
    rows = enumerate(zip(stated, scores["severity"], scores["occurrence"], strict=True))
    return {
        row: math.isclose(product, severity * occurrence)
        for row, (product, severity, occurrence) in rows
        if product is not None and severity is not None and occurrence is not None
    }
