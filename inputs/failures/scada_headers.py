"""Which column of a SCADA export holds which signal, and for which turbine.

A header is cut into words, at punctuation and at the capitals of CamelCase. Its unit and any word for a mean are
dropped, and the rest is joined up in lower case, so that "WindSpeedMean" and "Wind speed (m/s)" are both "windspeed".
That must be one of a signal's names in full. So a minimum, a reactive power or the wind's direction is never taken for
a signal whose name it merely contains.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from stormcalm.inputs.errors import InputError
from stormcalm.inputs.tables.table import Table
from stormcalm.inputs.units import BRACKETS, split_unit

NEEDED = ("wind", "power", "direction")
EXTRAS = ("vane", "pitch", "set_point")
MAST = ("mast_direction", "mast_wind")
UNITS = {
    "wind": "m/s",
    "power": "MW",
    "direction": "deg",
    "vane": "deg",
    "pitch": "deg",
    "set_point": "MW",
    "mast_direction": "deg",
    "mast_wind": "m/s",
}

# Each signal's names, the surest first. After the plain ones come the tags of makers and of IEC 61400-25.
_MAST = "((met)?mast|reference)"
_NAMES = {
    "wind": (
        "(nacelle)?(windspeed|ws|wspd)",
        "(nacelle)?wind",
        "(amb(ient)?|nac|turbine|hub)?(wind(speed|spd|sp|velocity)|ws)|(wtc)?acwindsp|(wmet|wnac)?(hor)?wdspd",
    ),
    "power": (
        "active(power|p)",
        "power|p",
        "(wtc|lv|total|turbine)?act(ive)?(power|pwr)|(real|electrical|output|generated|turbine)power|poweroutput|pwr"
        "|(grd|grid)(prod(uction)?)?(pwr|power)|wturw|patv",
    ),
    "direction": (
        "(nacelle|yaw)(direction|dir|position|pos|angle|heading)|nacelle|(wtc)?nacelpos",
        "yaw|(wtc)?(nac(elle)?(yaw)?|yaw)(direction|dir|position|pos|angle|ang|heading|orientation|azimuth)"
        "|ya|ndir|wnacdir|(wyaw)?(yw|yaw)ang",
        "nac",  # ENGIE's Na_c, for "nacelle angle, corrected"
        "direction",
    ),
    "status": (
        "(turbine|wtg|wt|operating|operation(al)?|run(ning)?)(status|state)(text|name)?",
        "(status|state)(text|name)?",
        "(turbine|wtg|wt|operating|operation(al)?|op|run(ning)?|system|machine|unit|main|production|availability|fault"
        "|controller|current)?status(code|id|flag|description|message|value)?|(wtur)?turst",
    ),
    "vane": (
        "(wind)?vane(position|pos|angle|direction)?(12)?|rel(ative)?winddir(ection)?|va"
        "|(amb(ient)?)?winddir(ection)?rel(ative)?|(wmet|wnac)?(hor)?wddirrel",
        "yaw(error|err|misalignment|deviation)",
        "(wind)?vane(position|pos|angle|direction)?[12]|va[12]",
    ),
    "pitch": (
        "((blades?|blds)?pitch(angle|position|pos)?|bladeangle|ba|(wtc)?pitcpos|(wrot)?blpthang(val)?|pab)[a1]?"
        "|blade[a1]pitch(angle)?|wrotptangvalbl1",
    ),
    "set_point": ("(wtc|turbine)?(act(ive)?)?(power|pwr)(setpoint|limit|ref(erence)?|demand)(endvalue)?|wturdmdw",),
    "mast_direction": (f"{_MAST}(wind)?dir(ection)?",),
    "mast_wind": (f"{_MAST}(wind|windspeed|speed)",),
}
ROLES = tuple(_NAMES)
_ANY_NAME = "|".join(pattern for patterns in _NAMES.values() for pattern in patterns)
_MAY_BE_A_SIGNAL = re.compile(f"({_ANY_NAME}).{{0,24}}")  # the rest may be a unit
_TURBINE_NAMES = (
    "(wind)?(turbine|wtg|wt|wec)name",
    "(wind)?(turbine|turb|wtg|wt|wec)(id|no|nr|number|code)?",
    "(wind)?(unit|asset|station|device)name",
    "(wind)?(unit|asset|station|device)(id|no|nr|number)?",
    "name|title",
)

_WORD = re.compile(r"[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|\d+")
_MEAN = re.compile(r"^(avg|mean|average)|(10min)?(avg|mean|average)(value|10min)?$|10min$")
_MEAN_AT_END = re.compile(r"(?i)[ _,.]+(avg|mean|average)\.?$")
_OTHER_STATISTIC = r"(?<!\d)(?<!\d[ -])min(imum)?|max(imum)?|std?\.? ?(dev)?|sd|standard deviation|count"
# In brackets, these make a column something else than its name says.
_OTHER_MEANING = re.compile(
    rf"(?i)\b({_OTHER_STATISTIC}|[km]?var?|reactive|apparent|possible|available|wind|rel(ative)?|comm\w*)\b"
)
_NO_TURBINE = re.compile(
    rf"(?i){_OTHER_STATISTIC}|avg|mean|average|mast|met|nacelle|speed|direction|power|active|reactive|sensor|total"
)
_NAME_IN_BRACKETS = re.compile(r"[(\[]([A-Za-z]+[ _-]?\d+)[)\]]")
_MOST_WORDS_IN_NAME = 6
_FEWEST_OF_ONE_SIGNAL = 3  # two numbered columns of one signal are a pair of sensors, and no farm


class Match(NamedTuple):
    """A column that may hold a signal."""

    role: str
    rank: int
    """Lower is surer. A column that the user chose has -1."""
    column: int
    signal: str
    """The header, less any turbine's name."""
    turbine: str | None = None
    """The turbine that the header names, if any."""


def turbine_column(table: Table, chosen: str | None) -> int | None:
    """The column that names each row's turbine, if there is one."""
    if chosen is not None:
        return _chosen_column(table, chosen)
    names = [_joined(header) for header in table.headers]
    for pattern in _TURBINE_NAMES:
        columns = [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]
        if len({tuple(table.frame[column].factorize()[0]) for column in columns}) > 1:
            raise table.ambiguous("turbine", columns)
        if columns:
            return columns[0]
    return None


def plain_matches(table: Table, chosen: Mapping[str, str]) -> list[Match]:
    """The columns whose whole header names a signal. A role that the user chose has no other column."""
    picked = {role: _chosen_column(table, chosen[role]) for role in ROLES if role in chosen}
    matches = [Match(role, -1, column, table.headers[column]) for role, column in picked.items() if column is not None]
    for column, header in enumerate(table.headers):
        if column not in picked.values():
            matches += [Match(role, rank, column, header) for role, rank in _roles(header) if role not in chosen]
    return matches


def wide_matches(table: Table, chosen: Mapping[str, str]) -> list[Match]:
    """The columns whose header names both a turbine and a signal, in any order, as "T01 power" or "ws_1_avg" do.

    A part of a header counts as a turbine's name only if it comes with several signals, or as one of a series.
    """
    candidates = [
        Match(role, rank, column, rest, name)
        for column, header in enumerate(table.headers)
        for name, rest in _splits(header)
        for role, rank in _roles_or_chosen(rest, chosen)
        if role not in MAST
    ]
    turbines = _believable_names(candidates)
    by_column: dict[int, Match] = {}
    for match in sorted(candidates, key=lambda match: len(match.turbine or "")):
        if match.turbine in turbines:
            by_column.setdefault(match.column, match)
    return [by_column[column] for column in sorted(by_column)]


def _believable_names(candidates: Collection[Match]) -> set[str]:
    signals: dict[str, set[str]] = defaultdict(set)
    for match in candidates:
        if match.turbine and match.role in NEEDED:
            signals[match.turbine].add(match.role)
    series: dict[str, list[str]] = defaultdict(list)
    for name in signals:
        if re.search(r"\d[A-Za-z]?$", name):
            series[re.sub(r"\d+", "#", name)].append(name)
    numbered = [names for names in series.values() if any(len(signals[name]) > 1 for name in names)]
    if numbered:
        return {name for names in numbered for name in names}
    complete = {name for name, roles in signals.items() if len(roles) == len(NEEDED)}
    if len(complete) > 1:
        return complete
    return {name for names in series.values() if len(names) >= _FEWEST_OF_ONE_SIGNAL for name in names}


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Each run of words that could be a turbine's name, with the rest of the header."""
    header = _NAME_IN_BRACKETS.sub(r" \1 ", header)
    outside_brackets = BRACKETS.sub(lambda bracket: "\0" * len(bracket[0]), header)
    words = list(_WORD.finditer(outside_brackets))
    for position, first in enumerate(words):
        for last in words[position : position + _MOST_WORDS_IN_NAME]:
            name = outside_brackets[first.start() : last.end()]
            if _NO_TURBINE.fullmatch(last[0]) or "\0" in name:
                break
            yield name, f"{header[: first.start()]} {header[last.end() :]}".strip(" _.:;/-")


def _roles_or_chosen(signal: str, chosen: Mapping[str, str]) -> list[tuple[str, int]]:
    picked = [(role, -1) for role in ROLES if role in chosen and _joined(chosen[role]) == _joined(signal)]
    return picked or [(role, rank) for role, rank in _roles(signal) if role not in chosen]


def _roles(header: str) -> Iterator[tuple[str, int]]:
    """The signal that a header names, if any, and the rank of that name."""
    if any(_OTHER_MEANING.search(bracket[0]) for bracket in BRACKETS.finditer(header)):
        return
    whole = _joined(header)
    if not _MAY_BE_A_SIGNAL.fullmatch(whole):  # saves time in tables of thousands of columns
        return
    without_unit = {unit: _joined(name_and_unit(header, unit)[0]) for unit in set(UNITS.values())}
    for role, patterns in _NAMES.items():
        names = {whole, without_unit[UNITS[role]]} if role in UNITS else {whole}
        ranks = [rank for rank, pattern in enumerate(patterns) if any(re.fullmatch(pattern, name) for name in names)]
        if ranks:
            yield role, ranks[0]


def name_and_unit(signal: str, wanted: str) -> tuple[str, str | None]:
    """As `split_unit`, where a word for a mean may follow the unit, as in "power_kW_avg"."""
    return split_unit(_MEAN_AT_END.sub("", signal), wanted)


def is_power_tag(signal: str) -> bool:
    """Whether this ends in the W by which IEC 61400-25 means active power, in whatever unit."""
    return bool(re.search("wtur(dmd)?w$", _joined(signal)))


def _joined(header: str) -> str:
    """A header's letters and digits in lower case, without its brackets and any word for a mean."""
    return _MEAN.sub("", re.sub(r"[\W_]", "", BRACKETS.sub("", header)).lower())


def _chosen_column(table: Table, header: str) -> int | None:
    """The column that the user named, which only some files of an export may have."""
    try:
        return table.column(header)
    except InputError:
        return None
