"""What the programs that collect data add to it, known by their headings."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dcinverse.reading.headings import plain_heading
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.sense import is_plain
from dcinverse.reading.table import Column
from dcinverse.reading.values import Value

_QUALTRICS = (
    r"duration ?in ?seconds|recorded ?date|response ?(id|set)|external ?(data ?)?reference|"
    r"recipient ?(last ?name|first ?name|email)|location ?(latitude|longitude|accuracy)|"
    r"distribution ?channel|user ?language"
)
_SHARED = r"(start|end) ?date|ip ?address|email ?address"
# Headings that betray the program, when joined by line ends, and those that are then its own.
_PROGRAMS = {
    "Qualtrics": (
        rf"^({_QUALTRICS})$|^startdate$(?s:.*)^finished$",
        rf"{_QUALTRICS}|{_SHARED}|status|progress|finished|response type|name|"
        r"q (recaptcha|relevantid|url).*|.* (first click|last click|page submit|click count)|"
        r"q\d.* (text|do( \d+)?)",
    ),
    "SurveyMonkey": (
        r"^collector ?id$",
        rf"{_SHARED}|(respondent|collector) ?id|(first|last) ?name|custom data.*",
    ),
    "REDCap": (
        r"^(redcap .*|record id|.* choice .*)$",
        r"redcap .*|record id|(.* )?(complete|timestamp)( \d+)?|survey identifier|event name|"
        r"repeat (instrument|instance)",
    ),
    "LimeSurvey": (
        r"^(submitdate|lastpage|startlanguage)$",
        r"submitdate|lastpage|startlanguage|seed|token|startdate|datestamp|ipaddr|refurl",
    ),
}
# Voteview's cast codes: 1 to 3 are kinds of yea and 4 to 6 of nay. The others are no vote.
_CASTS: dict[Value, str] = {float(code): "Yea" if code < 4 else "Nay" for code in range(1, 7)}
_NO_VOTE = frozenset([0.0, 7.0, 8.0, 9.0])


def bookkeeping(columns: Sequence[Column]) -> dict[Column, str]:
    """The columns that are a survey program's own, and not answers."""
    headings = {column: plain_heading(column.heading) for column in columns if column.heading}
    # REDCap calls its check boxes field___1, field___2 and so on.
    whole = "\n".join("redcap box" if "___" in c.heading else text for c, text in headings.items())
    found: dict[Column, str] = {}
    for program, (telling, own) in _PROGRAMS.items():
        if re.search(telling, whole, re.MULTILINE):
            chosen = (column for column, text in headings.items() if re.fullmatch(own, text))
            # A form's status is 2 once it is complete, so "dose complete" of 0 and 1 is an answer.
            answers = {c for c in headings if program == "REDCap" and is_plain(c.tally)}
            answers -= {c for c in answers if "complete" in c.tally}
            found |= {c: f"added by {program}" for c in chosen if not c.listed and c not in answers}
    return found


def with_known_labels(column: Column, options: ReadOptions) -> Column:
    if plain_heading(column.heading) != "cast code" or options.threshold is not None:
        return column
    if not column.tally.keys() <= _CASTS.keys() | _NO_VOTE:
        return column
    return replace(column, labels=_CASTS, missing=_NO_VOTE)
