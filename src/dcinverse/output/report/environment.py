"""What all the templates can use. A user's text stays text in them."""

from pathlib import PurePath
from typing import Any

from jinja2 import Environment, PackageLoader, Undefined
from markupsafe import Markup

from dcinverse.base.errors import listing
from dcinverse.base.text import counted, legible, shortened
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE
from dcinverse.output.report.checks import SIDE
from dcinverse.output.report.numbers import brief, chance, p_text, signed
from dcinverse.version import __version__


def title_of(source: str | None) -> str | None:
    return None if source in (None, "-") else PurePath(str(source)).name


def environment() -> Environment:
    setting = Environment(
        loader=PackageLoader("dcinverse.output.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    setting.filters.update(
        counted=counted,
        brief=brief,
        chance=chance,
        listing=listing,
        p_text=p_text,
        shortened=shortened,
        signed=signed,
    )
    setting.globals.update(version=__version__, side=SIDE, positive=POSITIVE, negative=NEGATIVE)
    return setting


def _printable(value: Any) -> Any:
    if isinstance(value, Markup | Undefined):
        return value
    if isinstance(value, float):
        return f"{value:.6g}"
    return legible(value) if isinstance(value, str) else value
