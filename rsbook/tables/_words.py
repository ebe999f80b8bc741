"""Headings and labels that say what a column or a row is for."""

import re


def _heading(words: str) -> re.Pattern[str]:
    """Match any of the words in any case, also as in "Run no.", "run_id" or "[run number]"."""
    ending = r"(?:[\s_.-]*(?:number|num|no|nr|id|index|name|label|#))?[.:]?"
    return re.compile(rf"\[?(?:{words}){ending}\]?", re.IGNORECASE)


# Headings that no system would have, and headings that one might.
REPLICATION = _heading(r"rep(?:l|licate|lication)?s?")
NUMBERING = _heading(
    r"runs?|trial|iter(?:ation)?|obs(?:ervation)?|sample|index|idx|id|row|no|nr|number|#|"
    r"batch|customer|job|day|week|period|step|unnamed: 0"
)
SYSTEM = _heading("systems?|scenario|alternative")
GROUPING = _heading(
    "design|policy|layout|config(?:uration)?|model|option|variant|treatment|group|case|name|sys"
)
REMARKS = _heading("notes?|comments?|remarks?|date|timestamp")
SEED = _heading(r"(?:(?:random|rand|rng|sim|run)[\s_.-]?)?seed|random[\s_]state")
# What numbers the runs, surest first, and what numbers the rows within one.
RUNS = (
    REPLICATION,
    _heading(r"(?:(?:sim(?:ulation)?|model)[\s_.-]?)?runs?|trial"),
    SEED,
    _heading("iter(?:ation)?"),
)
STEP = _heading("step|tick")
ENTITY = _heading(
    "customer|job|agent|entity|patient|passenger|person|vehicle|lorry|truck|part|order|item|who"
)
TIME = re.compile(r"(?:t|now|(?:.*[\s_.-])?(?:(?:sim)?time|clock))(?:\s*[(\[].*)?", re.IGNORECASE)
UNIT = re.compile(r"(?i:(?<![a-z])(?:(?:time)?units?|uom|currency))(?![a-z])|[a-z]Units?$")
_SPREAD = re.compile(r"(?i)(?<![a-z])(?:std?_?(?:dev|err)?|s[de]|sem|var|count|size)(?![a-z])")
_CENTRE = re.compile(r"(?<![a-z])(?:mean|average|avg|median)(?![a-z])", re.IGNORECASE)
CLOCK = re.compile(r"(?:t|(?:sim(?:ulation)?[\s_]?)?time|clock)(?:\s*[(\[].*)?", re.IGNORECASE)
MEASURE = _heading("measure|metric|statistic|response|kpi|variable")
SUMMARY = re.compile(
    r"(?:(?:grand|overall|sample)\s)?(?:(?:sub)?totals?|sum|mean|average|avg|median|count|"
    r"min(?:imum)?|max(?:imum)?|var(?:iance)?|sd|std|st(?:d|andard)?\.?\s?dev(?:iation)?|"
    r"half[\s-]?width|summe|gesamt|mittelwert|moyenne|promedio)[.:]?",
    re.IGNORECASE,
)
# A heading such as "Rep 3": its words, and its number.
ONE_OF_MANY = re.compile(r"(.*?)[\s_#.(\[-]*(\d{1,18})[)\]]?", re.ASCII)
NUMBERED = re.compile(
    r"(?:(?:rep(?:lication)?|run|trial|r)[\s_#.-]*|[\s#+]*)(\d{1,18})(?:[.,]0{1,2})?",
    re.IGNORECASE | re.ASCII,
)


def is_unit(heading: str, cells: list[str]) -> bool:
    """Say whether a column of text is headed as a unit, or holds only units of time."""
    return bool(UNIT.search(heading)) or all(re.fullmatch("[nuµμm]?s", cell) for cell in cells)


def statistics_in(names: list[str]) -> list[str]:
    """Return the names such as "cost_std" that have a partner such as "cost_mean"."""
    means = {_CENTRE.sub("*", name) for name in names if _CENTRE.search(name)}
    return [name for name in names if _SPREAD.sub("*", name) in means]


def names_count(heading: str) -> bool:
    """Say whether a heading is a word for a replication, or for any count of the rows."""
    return bool(REPLICATION.fullmatch(heading) or NUMBERING.fullmatch(heading))


def names_runs(heading: str) -> bool:
    """Say whether a heading is a word for a run, or for its seed."""
    return any(kind.fullmatch(heading) for kind in RUNS)
