"""Import the function of a method, be it ours or from a user's file."""

import sys
from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import Any

from dcinverse.base.errors import InputError
from dcinverse.inference.registry import METHODS, Method


def load_method(settings: Mapping[str, Any]) -> Callable[..., Any]:
    function = settings["method"]["function"]
    if "folder" not in settings:
        return resolve_name(function)
    sys.path.insert(0, settings["folder"])
    try:
        return resolve_name(function)
    except Exception as error:
        raise InputError(
            f"cannot import the method {function} from the folder {settings['folder']!r}: "
            f"{type(error).__name__}: {error}"
        ) from None


def register_method(settings: Mapping[str, Any]) -> None:
    """Let `dci.fit` find a data set's method by its name, even if it is the user's own."""
    name, method = settings["name"], settings["method"]
    load_method(settings)
    METHODS.setdefault(name, Method(method["function"], name, name, method["needs"]))
