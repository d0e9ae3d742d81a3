"""What a column's heading says about it."""

import re
from functools import lru_cache

# The sample and the gene in a file of the Mutation Annotation Format.
MAF_HEADINGS = ("tumor sample barcode", "hugo symbol")

_NUMBERED = r"( ?(id|no|nr|num|number|name|code|symbol))?"
_LABELS = re.compile(
    r"(row ?names?|row|index|idx|unnamed 0|id|name|label|group|class|cohort|batch|condition|"
    r"subject|participant|respondent|patient|sample|case|trial|session|transaction|"
    r"time|timestamp|date|frame|bin)( ?(id|no|nr|number|name))?|.* id"
)
_OWNERS = re.compile(
    r"(subject|subj|participant|respondent|patient|person|individual|user|student|pupil|child|"
    rf"animal|mouse|rat|donor|family|household|school|cluster|case|record){_NUMBERED}|"
    r"[psu]?id( \w+)?|.* id|usubjid"
)
_VARIABLES = re.compile(
    r"(item|question|variable|var|feature|symptom|gene|hugo|species|taxon|otu|neuron|unit|cell|"
    rf"cluster|channel|product|key|measure|track|bill|legislator|member|icpsr){_NUMBERED}"
)
_VALUES = re.compile(r"value|answer|resp|response|score|correct|vote|cast code|result|rating")
_OCCASIONS = re.compile(
    rf"(wave|time|time ?point|visit|session|occasion|trial|phase|day|week|month|year|date|"
    rf"condition|(redcap )?event){_NUMBERED}"
)
_REMARKS = re.compile(r"(.* )?(comments?|notes?|remarks?|please specify)")
_COUNTS = re.compile(r"counts?|freq|frequency|occurrences|multiplicity")
_WEIGHTS = re.compile(r"n|num|weights?|wt|w|prob|probability")


def is_label_heading(heading: str) -> bool:
    return bool(_LABELS.fullmatch(plain_heading(heading)))


def is_owner_heading(heading: str) -> bool:
    """One that says whom a row is about."""
    return bool(_OWNERS.fullmatch(plain_heading(heading)))


def is_variable_heading(heading: str) -> bool:
    """One above the names of variables."""
    return bool(_VARIABLES.fullmatch(plain_heading(heading)))


def is_value_heading(heading: str) -> bool:
    return bool(_VALUES.fullmatch(plain_heading(heading)))


def is_occasion_heading(heading: str) -> bool:
    return bool(_OCCASIONS.fullmatch(plain_heading(heading)))


def is_remark_heading(heading: str) -> bool:
    return bool(_REMARKS.fullmatch(plain_heading(heading)))


def is_count_heading(heading: str) -> bool:
    return bool(_COUNTS.fullmatch(plain_heading(heading)))


def is_weight_heading(heading: str) -> bool:
    """One that may mean a count, but may as well be a measurement."""
    return bool(_WEIGHTS.fullmatch(plain_heading(heading)))


@lru_cache(maxsize=2**14)
def plain_heading(heading: str) -> str:
    """Its words, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=I[Dd]$)", " ", heading)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
