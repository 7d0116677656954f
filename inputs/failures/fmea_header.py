"""The header of an FMEA sheet: which words name a score, and where they stand among the titles of a form."""

import re
from collections import Counter
from functools import lru_cache
from itertools import takewhile
from typing import Literal, NamedTuple, TypeAlias

from stormcalm.inputs.tables.cells import bare_name, kind_of
from stormcalm.inputs.tables.forms import Header

Stage: TypeAlias = Literal["before", "after"]

SCORES = ("severity", "occurrence", "detection")
SCORE_IN_WORDS = re.compile(r"(\d{1,2})\s*[-\u2013:=(]\s*[^\W\d].*", re.DOTALL)
"""A score with its meaning beside it, as in "8 - Very high"."""

_NAMES = {
    "severity": r"(failure_|effect_)?severity\w*|s|sev|bedeutung",
    "occurrence": r"(failure_|cause_)?occurr?[ea]nce\w*|o|occ|occur|auftreten",
    "detection": r"(failure_|non_)?detection\w*|d|det|detec|entdeckung|\w+_of_(non_)?detection",
    "rpn": r"(onshore_|normalised_)?rpn|risk_priority(_number|_no)?(_rpn)?|rpz",
}
# These may also name a rate, a sum of money or a share, so they count only where their columns hold points.
_LOOSE_NAMES = {
    "severity": r"consequences?|impact",
    "occurrence": r"(failure_)?(probability|likelihood|frequency)(_of_(occurr?ence|failure))?|prob|freq|p|l",
    "detection": r"detectability",
    "criticality": r"criticality(_number)?|risk",
}
_OTHER_THAN_A_SCORE = re.compile(
    r"\w*_(controls?|actions?|methods?|means|description)(_\w+)?|detection_(cost|time|date)"
)
_FILLER = re.compile(r"_(score|rating|rank|ranking|index|level|class|value|[sod]|\d)$")
_STAGE_WORDS: dict[Stage, str] = {
    "before": r"before|initial|original|pre|unmitigated|inherent|current|existing|baseline|old|without",
    "after": r"after|revised|residual|new|post|mitigated|final|result(s|ing)?|target|improved|optimi[sz]ation|with",
}
_OF_A_STAGE = re.compile(rf"{'|'.join(_STAGE_WORDS.values())}|actions?|mitigations?")
_MOST_HEADER_ROWS = 3
_MOST_TITLE_ROWS = 60


class ScoreName(NamedTuple):
    """What a header says of its column."""

    key: str
    stage: Stage | None
    """Whether it is before or after action, if the header says."""
    is_loose: bool


def plain_name(header: str) -> str:
    """As `bare_name`, and also for CamelCase, numbered headers and letters set one below another, as in "S E V"."""
    header = re.sub(r"(?<=[a-z])-\s+(?=[a-z])", "", header)  # a word that was broken to fit a narrow column
    name = bare_name(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|RPN)|(?<=[A-Za-z]{3})(?=\d)", " ", header))
    if re.fullmatch(r"[a-z](_[a-z]){2,}", name):
        return name.replace("_", "")
    return re.sub(r"^(\d+_)+", "", name)


@lru_cache(maxsize=4096)
def score_name(header: str) -> ScoreName | None:
    """The score that a header names, such as the occurrence after action for "Revised O"."""
    header = re.sub(r"^p(?=SEV|OCC|DET|RPN)", "post ", header)  # as Six Sigma's forms mark the later scores
    all_words = plain_name(header).split("_")
    stage = _stage_of(header)
    name = "_".join(word for word in all_words if stage is None or not _OF_A_STAGE.fullmatch(word))
    if _OTHER_THAN_A_SCORE.fullmatch(name):
        return None
    name = _FILLER.sub("", re.sub(r"^([sod])\d$", r"\1", name))
    for names in (_NAMES, _LOOSE_NAMES):
        for key, pattern in names.items():
            if re.fullmatch(pattern, name):
                return ScoreName(key, stage, is_loose=names is _LOOSE_NAMES)
    return None


def _stage_of(text: str) -> Stage | None:
    """Words for "before" come first, for the sake of "pre-mitigated". Words in brackets count too."""
    words = plain_name(re.sub(r"[()\[\]]", " ", text)).split("_")
    for stage, pattern in _STAGE_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return stage
    return None


def find_header(rows: list[list[str]]) -> Header | None:
    """The first rows that name a severity and an occurrence, with numbers below both.

    That passes over a title block, and over a key to the scores, which has words below those names.
    """
    lines = [line for line, row in enumerate(rows) if row]  # a wrapped cell leaves empty lines below its row
    rows = [rows[line] for line in lines]
    for first, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if not _names_a_score(row):
            continue
        last = first
        while last + 1 < min(len(rows), first + _MOST_HEADER_ROWS) and _continues_header(rows[last + 1]):
            last += 1
        names = _joined_names(rows[first : last + 1])
        if _has_scores_below(names, rows[last + 1 :]):
            band = rows[first - 1] if first else []
            return Header(_told_apart(names, [band, *rows[first:last]]), lines[first], lines[last])
    return None


def _names_a_score(row: list[str]) -> bool:
    """Whether this may be a row of the header. A title block may hold such a word too, but as a label with a colon."""
    has_numbers = any(kind_of(cell) in ("number", "date") for cell in row)
    names = [cell for cell in row if cell and not cell.endswith(":")]
    return not has_numbers and len(names) > 1 and any(map(score_name, names))


def _continues_header(row: list[str]) -> bool:
    return _names_a_score(row) or (sum(map(_is_only_a_stage, row)) > 1 and "number" not in map(kind_of, row))


def _is_only_a_stage(cell: str) -> bool:
    return all(_OF_A_STAGE.fullmatch(word) for word in bare_name(cell).split("_")) and _stage_of(cell) is not None


def _joined_names(rows: list[list[str]]) -> list[str]:
    """Each column's lowest heading. A mere "Before" or "After" is joined to the heading that spans it."""
    names = [""] * max(map(len, rows))
    for row in rows:
        above = unmerged(names)
        for column, cell in enumerate(row):
            text = " ".join(cell.split())
            if _is_only_a_stage(text) and score_name(above[column]):
                names[column] = f"{above[column]} ({text})"
            elif text:
                names[column] = text
    return names


def unmerged(cells: list[str]) -> list[str]:
    """A row or a column with each text repeated over the blanks after it, which are what a merged cell leaves."""
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread


def _has_scores_below(names: list[str], rows: list[list[str]]) -> bool:
    """Whether numbers follow, before any other header does."""
    rows = list(takewhile(lambda row: not _is_another_header(row), rows))
    keys = set()
    for column, name in enumerate(map(score_name, names)):
        cells = [row[column] for row in rows if len(row) > column]
        if name and any(kind_of(cell) == "number" or SCORE_IN_WORDS.fullmatch(cell) for cell in cells):
            keys.add(name.key)
    return keys >= {"severity", "occurrence"}


def _is_another_header(row: list[str]) -> bool:
    return _names_a_score(row) and sum(score_name(cell) is not None for cell in row) > 1


def _told_apart(names: list[str], bands: list[list[str]]) -> list[str]:
    """Scores of one name gain the heading that spans them, as in "Severity [Action results]"."""
    counts = Counter(map(score_name, names))
    told = list(names)
    for column, name in enumerate(names):
        score = score_name(name)
        if score is None or counts[score] == 1:
            continue
        for band in reversed(bands):
            heading = unmerged([*band, *[""] * len(names)])[column]
            if heading and not score_name(heading) and not _is_of_a_title_block(band):
                told[column] = f"{name} [{' '.join(heading.split())}]"
                break
    return told


def _is_of_a_title_block(row: list[str]) -> bool:
    """Whether a row is a lone title, or holds entries such as "Revised: May", which head no columns."""
    if not any(row[1:]):
        return True
    return any(":" in cell or kind_of(cell) in ("number", "date") for cell in row)
