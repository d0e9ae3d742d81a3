"""Numbers as the report prints them."""

import math


def decimals_for(largest: float) -> int:
    """Enough to show the largest of some numbers to two or three digits."""
    return (
        2 if largest >= 0.2 or largest < 1e-9 else min(6, 2 - math.floor(math.log10(largest * 5)))
    )


def signed(value: float, decimals: int, *, plus: bool = True) -> str:
    text = f"{value:+.{decimals}f}" if abs(value) < 1e5 else f"{value:+.1e}"
    return text[1:] if float(text) == 0 or (value > 0 and not plus) else text.replace("-", "−")


def brief(value: float, digits: int = 3) -> str:
    text = f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
    return text.replace("-", "−")


def chance(probability: float) -> str:
    """Never rounded to a certainty."""
    return ">99%" if probability > 0.99 else "<1%" if probability < 0.01 else f"{probability:.0%}"


def p_text(p_value: float) -> str:
    """As it follows a `p`."""
    if p_value > 0.99:
        return "> 0.99"
    return "< 0.001" if p_value < 0.001 else f"= {p_value:.{3 if p_value < 0.1 else 2}f}"


def round_ticks(low: float, high: float, most: int = 5) -> list[float]:
    """At most `most` multiples of 1, 2 or 5 times a power of ten, between two different values."""
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (power, 2 * power, 5 * power, 10 * power, 20 * power):
        multiples = range(math.ceil(low / step), math.floor(high / step) + 1)
        if len(multiples) <= most:
            break
    return [multiple * step for multiple in multiples]
