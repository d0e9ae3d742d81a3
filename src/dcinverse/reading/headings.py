"""Headings which say that a column describes the rows, and is not a variable."""

import re

_LABELS = re.compile(
    r"(row ?names?|row|index|idx|unnamed 0|id|name|label|group|class|cohort|batch|condition|"
    r"subject|participant|respondent|patient|sample|case|trial|session|transaction|"
    r"time|timestamp|date|frame|bin)( ?(id|no|nr|number|name))?|.* id"
)
_OWNERS = re.compile(
    r"(subject|subj|participant|respondent|patient|person|individual|user|student|pupil|child|"
    r"animal|mouse|rat|donor|family|household|school|cluster|case|record)"
    r"( ?(id|no|nr|num|number|name|code))?|[psu]?id( \w+)?|.* id|usubjid"
)
_COUNTS = re.compile(r"counts?|freq|frequency|occurrences|multiplicity")
_WEIGHTS = re.compile(r"n|num|weights?|wt|w|prob|probability")


def is_label_heading(heading: str) -> bool:
    return bool(_LABELS.fullmatch(_plain(heading)))


def is_owner_heading(heading: str) -> bool:
    """One that says whom a row is about."""
    return bool(_OWNERS.fullmatch(_plain(heading)))


def is_count_heading(heading: str) -> bool:
    return bool(_COUNTS.fullmatch(_plain(heading)))


def is_weight_heading(heading: str) -> bool:
    """One that may mean a count, but may as well be a measurement."""
    return bool(_WEIGHTS.fullmatch(_plain(heading)))


def _plain(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=I[Dd]$)", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
