"""What the programs that collect data add to it, known by their headings."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dcinverse.reading.headings import plain_heading
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Column
from dcinverse.reading.values import Value

_QUALTRICS = (
    r"duration ?in ?seconds|recorded ?date|response ?(id|set)|external ?(data ?)?reference|"
    r"recipient ?(last ?name|first ?name|email)|location ?(latitude|longitude|accuracy)|"
    r"distribution ?channel|user ?language"
)
_SHARED = r"(start|end) ?date|ip ?address|email ?address"
# Headings that betray the program, and the further ones that are then its own too.
_PROGRAMS = {
    "Qualtrics": (
        rf"{_QUALTRICS}|startdate|enddate",
        rf"{_SHARED}|status|progress|finished|response type|name|q (recaptcha|relevantid|url).*|"
        r".* (first click|last click|page submit|click count|text|do( \d+)?)",
    ),
    "SurveyMonkey": (
        r"collector ?id",
        rf"{_SHARED}|respondent ?id|(first|last) ?name|custom data.*",
    ),
    "REDCap": (
        r"redcap .*|survey (identifier|timestamp)",
        r"record id|(.* )?(complete|timestamp)( \d+)?|event name|repeat (instrument|instance)",
    ),
    "LimeSurvey": (
        r"submitdate|lastpage|startlanguage",
        r"seed|token|startdate|datestamp|ipaddr|refurl|interviewtime",
    ),
}
_CHECK_BOX = re.compile(r".+___\w+|.*\(choice=.*\)|Complete\?|record_id")
# Voteview's cast codes: 1 to 3 are kinds of yea and 4 to 6 of nay. The others are no vote.
_CASTS: dict[Value, str] = {float(code): "Yea" if code < 4 else "Nay" for code in range(1, 7)}
_NO_VOTE = frozenset([0.0, 7.0, 8.0, 9.0])


def bookkeeping(columns: Sequence[Column]) -> dict[Column, str]:
    """The columns that are a survey program's own, and not answers."""
    headings = {column: plain_heading(column.heading) for column in columns if column.heading}
    found: dict[Column, str] = {}
    for program, (telling, further) in _PROGRAMS.items():
        own = [c for c, text in headings.items() if re.fullmatch(f"{telling}|{further}", text)]
        told = len(own) > 1 and any(re.fullmatch(telling, headings[column]) for column in own)
        if told or (program == "REDCap" and any(_CHECK_BOX.fullmatch(c.heading) for c in headings)):
            found |= {c: f"added by {program}" for c in own if c not in found and not c.listed}
    return found


def with_known_labels(column: Column, options: ReadOptions) -> Column:
    if plain_heading(column.heading) != "cast code" or options.threshold is not None:
        return column
    if not column.tally.keys() <= _CASTS.keys() | _NO_VOTE:
        return column
    return replace(column, labels=_CASTS, missing=_NO_VOTE)
