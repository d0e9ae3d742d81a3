"""The order of the words in the usual English rating scales."""

import re
from collections.abc import Collection
from functools import cache

from dcinverse.base.limits import MAX_LEVELS
from dcinverse.reading.sense import is_non_answer, number_in
from dcinverse.reading.values import Value, text_of

# From low to high. Words joined by / are of one rank.
_LADDERS = (
    "never/none of the time/not at all/at no time,"
    " almost never/hardly ever/very rarely/very seldom,"
    " rarely/seldom/a little of the time/infrequently, occasionally/once in a while,"
    " sometimes/some of the time, about half the time/half the time, fairly often/quite often,"
    " often/frequently/a good bit of the time, usually, very often/very frequently,"
    " most of the time, almost always/nearly always,"
    " always/all of the time/all the time/constantly",
    "not at all/none/no/nothing, very little/very slightly/very slightly or not at all,"
    " a little/a little bit/slightly/little/mildly, somewhat/some, moderately/a moderate amount,"
    " fairly/quite/quite a bit/quite a lot/considerably, much/a lot/very,"
    " very much/a great deal/severely, extremely, completely/totally",
    "none/absent/no/normal/not at all, minimal, very mild, slight, mild, moderate,"
    " moderately severe/marked, severe, very severe, extreme",
    "terrible, very poor/very bad, poor/bad, below average,"
    " fair/average/ok/okay/acceptable/neutral,"
    " above average, good, very good, excellent, outstanding",
    "none, very low, low, medium/moderate/average/middle/mid, high, very high",
    "not at all, several days, more than half the days, nearly every day",
    "never, less than monthly, yearly, monthly/once a month, weekly/once a week, daily/every day",
    "no, maybe/somewhat/partly/sometimes, yes",
    "not true, somewhat true/sometimes true, certainly true/very true/often true",
)
_POLES = (
    "disagree/agree dissatisfied/satisfied unsatisfied/satisfied unlikely/likely false/true "
    "untrue/true unimportant/important inaccurate/accurate unhappy/happy negative/positive "
    "oppose/support oppose/favor oppose/favour difficult/easy worse/better disapprove/approve "
    "uncomfortable/comfortable uncharacteristic/characteristic dislike/like "
    "unfavorable/favorable unfavourable/favourable unfavorably/favorably unfavourably/favourably"
)
# From weak to strong. The empty one is the bare word.
_FORCES = (
    "slightly/a little/mildly, somewhat/rather/partly/tend to, moderately/mostly/fairly/quite, , "
    "strongly/very/much/definitely, very strongly/extremely/completely/totally"
)
_MIDDLE = re.compile(r"neutral|neither\b.*|undecided|uncertain|(about the )?same|no change|mixed")

# As in "18-29", "$150,000+" and "under 5". With a unit, "1 hour" would come before "30 minutes".
_RANGE = re.compile(
    r"(?P<under><|under|less than|up to)?(>|over|more than)? ?[$£€]?(?P<start>\d{1,3}(,\d{3})+|\d+)"
    r" ?((-|–|to) ?[$£€]?[\d,]+|\+|or more|or older|and over)?"
)


def graded(values: Collection[Value]) -> tuple[Value, ...] | None:
    """From low to high, by the numbers in the words or by their sense; None if that is a guess."""
    numbers = [number_in(value) for value in values]
    texts = [" ".join(re.findall(r"\w+", str(value).replace("_", " "))) for value in values]
    words = ["neutral" if _MIDDLE.fullmatch(text) else text for text in texts]
    starts = [_start(str(value)) for value in values]
    for ranks in (numbers, starts, *([scale.get(word) for word in words] for scale in _scales())):
        if None not in ranks and len(set(ranks)) == len(values):
            return tuple(value for _, value in sorted(zip(ranks, values, strict=True)))
    return None


def is_graded(values: Collection[Value]) -> bool:
    """Whether these are the few words of a rating scale, but for any "don't know"."""
    words = [value for value in values if not is_non_answer(text_of(value))]
    return 1 < len(words) <= MAX_LEVELS and graded(words) is not None


def _start(text: str) -> float | None:
    if not (found := _RANGE.fullmatch(text)):
        return None
    nudge = -0.5 if found["under"] else 0.5 * (not text[0].isdigit() and text[0] not in "$£€")
    return int(found["start"].replace(",", "")) + nudge


@cache
def _scales() -> list[dict[str, float]]:
    scales, forces = [_ranks(ladder) for ladder in _LADDERS], _ranks(_FORCES)
    for low, high in (pair.split("/") for pair in _POLES.split()):
        both = {
            " ".join(filter(None, phrase)): sign * (rank + 1)
            for pole, sign in ((low, -1), (high, 1))
            for force, rank in forces.items()
            for phrase in ((force, pole), (pole, force))
        }
        # As in "not at all important" … "extremely important".
        denials = {f"not at all {high}": -9, f"not {high} at all": -9, f"not {high}": -8}
        scales.append(both | denials | {f"not very {high}": -0.5, "neutral": 0})
    return scales


def _ranks(ladder: str) -> dict[str, float]:
    return {word.strip(): k for k, rung in enumerate(ladder.split(",")) for word in rung.split("/")}
