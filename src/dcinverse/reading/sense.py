"""Which of two values means "yes"."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from dcinverse.reading.values import Value

# In each pair the second becomes +1. Either may also meet a word of another pair, as in Aye/No.
_PAIRS = """
    false/true f/t no/yes n/y nay/yea -/+ off/on down/up low/high absent/present no/aye
    negative/positive neg/pos incorrect/correct wrong/right disagree/agree fail/pass failed/passed
    failure/success miss/hit against/for oppose/support reject/accept rejected/accepted
    inactive/active silent/firing absence/presence normal/abnormal never/ever without/with
    wt/mut wt/mt wt/mutant wildtype/mutated wild-type/mutation wild_type/altered ref/alt
    susceptible/resistant sensitive/resistant intact/deleted neutral/amplified reference/variant
    nd/detected -ve/+ve noes/ayes nays/yeas opposed/favour opposed/favor denied/endorsed
    below/above lost/won disabled/enabled .f./.t. n/j ☐/☑ ☐/☒ ✗/✓ ✘/✔ ❌/✅
    nein/ja falsch/wahr falsch/richtig nee/ja nej/ja nei/ja non/oui faux/vrai no/si no/sí no/sì
    falso/verdadero falso/vero falso/verdadeiro ausente/presente não/sim nao/sim nie/tak ne/ano
    ne/da nu/da nem/igen ei/kyllä hayır/evet hayir/evet tidak/ya нет/да не/да ні/так ложь/истина
    όχι/ναι οχι/ναι لا/نعم לא/כן नहीं/हाँ 否/是 无/有 無/有 いいえ/はい なし/あり 아니요/예 아니오/예
    không/có ไม่/ใช่ onwaar/waar fałsz/prawda epätosi/tosi falskt/sant contre/pour против/за
    negativ/positiv negativo/positivo négatif/positif 阴性/阳性 陰性/陽性 отсутствует/присутствует
"""
WORD_PAIRS = tuple((pair.split("/")[0], pair.split("/")[1]) for pair in _PAIRS.split())
KNOWN_PAIRS: tuple[tuple[Value, Value], ...] = ((0.0, 1.0), (-1.0, 1.0), *WORD_PAIRS)

_SENSES = {word: sign for pair in WORD_PAIRS for word, sign in zip(pair, (-1, 1), strict=True)}
_SENSES |= dict.fromkeys(("none", "wild type", "control", "healthy"), -1)
_NEGATION = re.compile(
    r"\b(no|not|non|never|none|without|cannot|nicht|kein\w*|pas|sans|não|niet|geen|не|нет|без)\b"
    r"|n['’]t\b"
)
_PREFIX = re.compile(r"(not?|non|un|in|im|ir|il|dis|a|nicht|не|不|未|非|无)[-_ ]?")
# As in "1. Yes", "(2) No", "0 = none" and "Yes (1)".
_NUMBERED = re.compile(r"[(\[]?(-?\d+) ?[-.,:=)\]_ ] ?(\D.*)|(.*\D) ?[(\[](-?\d+)[)\]]")
_NON_ANSWER = re.compile(
    r"(i )?(do ?n[o'’]?t (know|remember)|prefer not .*)|dk|unknown|unsure|missing|skip(ped)?|"
    r"refus(ed|al)( .*)?|declined( .*)?|inapplicable|n/?a|no (answer|response|data|opinion)|"
    r"not (sure|applicable|answered|asked|available|ascertained|stated|tested|profiled|voting|"
    r"assessed|evaluated|done|sequenced)|no call|np|-9+"
)


def sense(value: Value) -> int:
    """+1 for a word that affirms, -1 for one that denies, and otherwise 0."""
    return _sense(value) if isinstance(value, str) else 0


def opposites(value: Value) -> list[Value]:
    return [pair[pair[0] == value] for pair in WORD_PAIRS if value in pair]


def denies(value: Value) -> bool:
    """Whether a value can stand for "no" on its own."""
    return value == 0 or sense(value) < 0


def is_non_answer(word: str) -> bool:
    return bool(_NON_ANSWER.fullmatch(word) or _NON_ANSWER.fullmatch(_unnumbered(word)[1]))


def number_in(value: Value) -> float | None:
    """A number itself, or that of a word such as "2 = Often"."""
    return _unnumbered(value)[0] if isinstance(value, str) else value


def is_plain(pair: Collection[Value]) -> bool:
    """Whether two values are clearly the no and the yes of one variable."""
    if len(pair) != 2:
        return False
    low, high = in_order(pair)
    return (low, high) in KNOWN_PAIRS[:2] or _opposes(low, high) or sense(low) * sense(high) < 0


def by_sense(pair: Collection[Value]) -> tuple[Value, Value] | None:
    """The value that becomes -1 and the one that becomes +1, or None if that would be a guess."""
    first, second = pair
    for low, high in ((first, second), (second, first)):
        if _opposes(low, high):
            return low, high
    # One letter alone proves nothing: F may be false or female.
    letters = any(isinstance(value, str) and len(value) == 1 for value in pair)
    if (gap := sense(second) - sense(first)) and (abs(gap) == 2 or not letters):
        return (first, second) if gap > 0 else (second, first)
    low, high = sorted(pair, key=_rank)
    numbers = [_rank(value)[1] for value in (low, high) if not _rank(value)[0]]
    plain = len(numbers) == 2 and numbers[1] > 0 and numbers[0] in (0, -1, -numbers[1])
    return (low, high) if plain else None


def in_order(values: Iterable[Value]) -> tuple[Value, ...]:
    """From -1 to +1: by sense where that is known, otherwise by size or by the alphabet."""
    ordered = tuple(sorted(values, key=_rank))
    return (len(ordered) == 2 and by_sense(ordered)) or ordered


@lru_cache(maxsize=4096)
def _sense(word: str) -> int:
    word = _unnumbered(word)[1]
    if word in _SENSES or is_non_answer(word):
        return _SENSES.get(word, 0)
    # "Yes, but not often" is settled by its first word.
    if (opening := re.match(r"(\w{2,})[,:;(.] ?|(yes|no) ", word)) and (
        sign := _SENSES.get(opening[1] or opening[2], 0)
    ):
        return sign
    return -1 if _NEGATION.search(word) else 0


def _opposes(low: Value, high: Value) -> bool:
    """Whether `low` is `high` with a negation, or with one word changed for its opposite."""
    if not (isinstance(low, str) and isinstance(high, str)):
        return False
    low, high = _unnumbered(low)[1], _unnumbered(high)[1]
    if _negates(high, low):
        return _SENSES.get(low, 0) < 0  # "Not absent" is present.
    if _negates(low, high):
        return _SENSES.get(high, 0) >= 0
    return not _NEGATION.search(high) and any(
        len(no) + len(yes) > 4 and low.replace(no, yes, 1) == high != low for no, yes in WORD_PAIRS
    )


def _negates(low: str, high: str) -> bool:
    if len(high) > 1 and low.endswith(high) and _PREFIX.fullmatch(low.removesuffix(high)):
        return len(high) > 3 or not low.isascii() or low.startswith("no")
    if low.endswith("-") and high == f"{low[:-1]}+":
        return True
    return low != high and _NEGATION.sub("", low).split() == high.split()


def _unnumbered(word: str) -> tuple[float | None, str]:
    if match := _NUMBERED.fullmatch(word):
        return float(match[1] or match[4]), (match[2] or match[3]).strip(" -=")
    return None, word


def _rank(value: Value) -> tuple[bool, float, str]:
    number = number_in(value)
    return number is None, number or 0.0, value if isinstance(value, str) else ""
