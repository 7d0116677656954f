"""Reading an FMEA sheet, which has a row for each component or failure mode, or for each of those and each expert."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, NamedTuple

from stormcalm.inputs.advice import advise
from stormcalm.inputs.errors import InputError, abridged
from stormcalm.inputs.failures.fmea_header import SCORES, find_header, score_name, unmerged
from stormcalm.inputs.failures.fmea_rows import (
    Row,
    carry_scores,
    drop_form_rows,
    drop_subtotals,
    drop_summaries,
    item_column,
    read_rows,
    row_titles,
)
from stormcalm.inputs.failures.fmea_scores import Values, holds_words, read_scores, score_columns, settle_criticality
from stormcalm.inputs.scenarios.rows import cells, converted, one_spelling
from stormcalm.inputs.scenarios.sources import as_reading
from stormcalm.inputs.tables.cells import bare_name
from stormcalm.inputs.tables.forms import expecting_form
from stormcalm.inputs.tables.leftovers import set_aside_totals, warn_of_unused_columns
from stormcalm.inputs.tables.quantities import locate_quantity

if TYPE_CHECKING:
    from stormcalm.inputs.tables.table import Table

_EXPERT = r"expert|assessor|rater"
# Forms also price their actions, and share an item's failure rate between its modes by a "failure mode ratio".
_NOT_OF_AN_ACTION = r"(?!(\w+_)?(action|mitigation|measure|benefit)s?(_|$))"
_RATIO = rf"{_NOT_OF_AN_ACTION}(?!ratio_uncertainty|\w*mode_ratio)(\w+_)?ratio(_\w+)?"
_OF_THE_SITE = re.compile(r"all|\w*(shore|wind|temp|humid|wave|salt|turbulence|weather|climate|environment|site)\w*")
_COLUMNS = {
    "failure_rate": r"failure_rate\w*",
    "cost": rf"{_NOT_OF_AN_ACTION}cost\w*",
    "detectability": "detectability",
    "ratio_uncertainty": "ratio_uncertainty",
}
_UNITS = {"failure_rate": "1/yr", "cost": "currency"}  # the others are plain numbers
# What the usual forms of an FMEA describe in words.
_WORDED_COLUMNS = re.compile(
    r"\w*(function|effect|cause|control|action|mitigation|responsib|owner|system|failure|requirement|class|level|date"
    r"|status|detection|method|provision|characteristic|element|consequence|risk|priority|filter|history|phase)\w*"
    r"|(\w+_)?ap"
)
_MOST_ROWS_NAMED = 8


class Sheet(NamedTuple):
    components: dict[str, dict[str, Any]]
    """The keys of each."""
    weights: dict[str, float]
    """Of each expert, if the sheet gives them."""


def read_sheet(source: object, currency: str, has_costs: bool) -> Sheet:
    """The sheet that `source` names. With `has_costs`, rows without scores are kept, as the costs supply those."""
    chosen = as_reading(source).columns

    def read(table: "Table") -> Sheet:
        sheet = Sheet(_components(table, currency, chosen, has_costs), _expert_weights(table))
        known = ["component", "expert", "weight", "mode", "assembly", "ratio", *SCORES, "rpn", *_COLUMNS]
        warn_of_unused_columns(table, known, expected=_described_in_words(table))
        return sheet

    with expecting_form(find_header):
        return converted(source, "components", read)


def _described_in_words(table: "Table") -> str:
    """A pattern for the usual columns of words. One of numbers may be a score by another name, and earns a warning."""
    names = [bare_name(header) for column, header in enumerate(table.headers) if holds_words(table, column)]
    return "|".join(["item|issue", *(name for name in names if _WORDED_COLUMNS.fullmatch(name))])


def _components(table: "Table", currency: str, chosen: Collection[str], has_costs: bool) -> dict[str, dict[str, Any]]:
    """The keys of each component. Scores are kept by expert; of any other value, the last row that gives it counts."""
    drop_form_rows(table, [column for column, header in enumerate(table.headers) if score_name(header)])
    drop_subtotals(table)
    drop_summaries(table)
    items = table.take(item_column(table), "component")
    _set_aside_totals(table, items)
    experts = _experts(table)
    rows = read_rows(table, items, has_experts=any(experts))
    before, after = _scores(table, chosen, rows, has_experts=any(experts))
    values = before | _other_values(table, currency)
    ratios = _ratios(table)
    assemblies = _assemblies(table, items, rows)
    kept = dict(enumerate(rows)) if has_costs else _scored_rows(table, rows, values)

    components: dict[str, dict[str, Any]] = {}
    scored = set()
    for row, name in row_titles(table, items, kept, experts).items():
        if any(experts) and not experts[row]:
            raise InputError(f"{table.place(row)}: no name of an expert. Name each row's.")
        if (name, experts[row]) in scored:
            raise InputError(f"{table.place(row)}: {name!r} comes twice. Remove or rename one row.")
        scored.add((name, experts[row]))
        component = components.setdefault(name, {})
        _put_values(table, name, component, _filled(values, row), experts[row])
        if revised := _filled(after, row):
            _put_values(table, name, component.setdefault("after", {}), revised, experts[row])
        if ratio := _ratio_of(rows, ratios, row):
            _put(table, name, component, "ratio", ratio)
        if assemblies[row]:
            component["assembly"] = assemblies[row]
    return components


def _set_aside_totals(table: "Table", items: int) -> None:
    """A last row without an item is a total only if it names nothing else, as it may continue the item above."""
    others = [column for column in range(len(table.headers)) if holds_words(table, column)]
    continues_item = not table.texts(items)[-1] and any(table.texts(column)[-1] for column in others)
    if not continues_item:
        set_aside_totals(table, items)


def _experts(table: "Table") -> list[str]:
    """The expert of each row, or blanks."""
    column = table.locate("expert", _EXPERT)
    if column is None:
        return [""] * len(table.frame)
    return one_spelling(table.texts(table.take(column, "expert")))


def _scores(table: "Table", chosen: Collection[str], rows: list[Row], has_experts: bool) -> tuple[Values, Values]:
    """The scores and RPNs before and after action."""
    columns = score_columns(table, chosen)
    before = read_scores(table, columns.before)
    after = read_scores(table, columns.after, " after action")
    if not has_experts:  # an expert's blank is no opinion
        carry_scores(table, rows, before, after)
    settle_criticality(table, before)
    if "detection" not in before and "rpn" not in before:
        if after.pop("detection", None):
            table.caution("detection is scored only after action, and is left out so that the two can be compared")
        if after.keys() >= {"severity", "occurrence"}:
            settle_criticality(table, after)
    after.pop("criticality", None)
    return before, after


def _scored_rows(table: "Table", rows: list[Row], values: Values) -> dict[int, Row]:
    """The rows that hold a number, by position. The others are left out, with a warning unless they are mere layout."""
    scored = {position: row for position, row in enumerate(rows) if _filled(values, position)}
    if not scored:
        cure = advise("Name their columns with {}.", "columns", {"severity": "NAME"})
        raise InputError(f"{table.name} has no scores and no RPN among {table.listed_headers()}. {cure}")
    scored_items = {row.item for row in scored.values()}
    unscored = [
        f"{table.frame.index[position]} ({row.mode or row.item!r})"
        for position, row in enumerate(rows)
        if position not in scored and not (row.is_bare and row.item in ("", *scored_items))
    ]
    if unscored:
        table.caution(f"rows without scores were left out, on line {abridged(unscored, _MOST_ROWS_NAMED)}")
    return scored


def _assemblies(table: "Table", items: int, rows: list[Row]) -> list[str]:
    """The assembly of each row, or blanks. A blank is the one above only on a sheet that treats its items so."""
    columns = [column for column in table.find("assembly") if column != items]
    if not columns:
        return [""] * len(rows)
    assemblies = table.texts(table.take(columns[0], "assembly"))
    if any(row.mode for row in rows) and any(assemblies):
        table.caution(
            "the failure modes of an assembly are ranked together by their mean RPN, which can hide a high one. "
            f"To rank each by itself, head the column {table.headers[columns[0]]!r} as 'System'"
        )
    if any(row.continues_item for row in rows):
        return unmerged(assemblies)
    named = list(filter(None, assemblies))
    if assemblies[0] and len(set(named)) == len(named) < len(assemblies):
        table.caution("a part with a blank assembly is ranked alone. If it belongs to the one above, fill that in")
    return assemblies


def _ratio_of(rows: list[Row], ratios: Values, position: int) -> dict[str, float]:
    """A row's ratios. If it has none and continues an item, those of its failure mode, or of the item's first row."""
    own = _filled(ratios, position)
    while not own and rows[position].continues_item and rows[position].continues_mode:
        position -= 1
        own = _filled(ratios, position)
    while not own and rows[position].continues_item:
        position -= 1
    return own or _filled(ratios, position)


def _put_values(table: "Table", name: str, keys: dict[str, Any], values: dict[str, float], expert: str) -> None:
    for key, value in values.items():
        if expert and key in SCORES:
            keys.setdefault(key, {})[expert] = value
        else:
            _put(table, name, keys, key, value)


def _put(table: "Table", name: str, component: dict[str, Any], key: str, value: object) -> None:
    if component.get(key, value) != value:
        table.caution(f"the rows of {name!r} differ in {key}, and only the last was used")
    component[key] = value


def _expert_weights(table: "Table") -> dict[str, float]:
    """Each expert's weight, if the sheet gives weights."""
    expert_column = table.locate("expert", _EXPERT)
    weight_column = table.locate("weight", r"(expert_)?weight")
    if expert_column is None or weight_column is None:
        return {}
    weights: dict[str, float] = {}
    given = cells(table, weight_column, "weight")
    for row, (name, weight) in enumerate(zip(one_spelling(table.texts(expert_column)), given, strict=True)):
        if weight is None:
            continue
        first_weight = weights.setdefault(name, weight)
        if weight != first_weight:
            place = table.place(row, weight_column)
            raise InputError(f"{place}: {name!r} had the weight {first_weight:g} above. Give each expert one.")
    return weights


def _other_values(table: "Table", currency: str) -> Values:
    """The columns of numbers that the sheet has, by key, apart from its scores and ratios."""
    values = {}
    for key, pattern in _COLUMNS.items():
        if key == "detectability" and table.taken.intersection(table.find(pattern)):
            continue  # it serves as the score for detection
        unit = _UNITS.get(key, "1")
        column = locate_quantity(table, key, pattern, unit, currency)
        if column is not None:
            values[key] = cells(table, column, key, unit, currency)
    return values


def _ratios(table: "Table") -> Values:
    """The columns of ratios by factor: "wind" for "wind ratio", and "all" for a plain "ratio"."""
    columns: dict[str, int] = {}
    for column in table.find(_RATIO):
        factor = re.sub("_?ratio_?", "", bare_name(table.headers[column])) or "all"
        if factor in columns:
            raise table.repeated("the same ratio", [columns[factor], column])
        columns[factor] = column
        if not _OF_THE_SITE.fullmatch(factor):
            table.caution(
                f"column {table.headers[column]!r} multiplies each RPN, as a ratio of offshore to onshore failures. "
                "If it is one, put 'offshore' in its header. If not, remove it"
            )
    return {factor: cells(table, column, "ratio") for factor, column in columns.items()}


def _filled(columns: Values, row: int) -> dict[str, float]:
    """The cells of one row that are not blank."""
    row_cells = {key: column[row] for key, column in columns.items()}
    return {key: value for key, value in row_cells.items() if value is not None}
