"""The methods that a config can name: the registry's, variants of them, and a user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dcinverse.base.errors import suggestion
from dcinverse.inference.registry import METHODS, Method
from dcinverse.study.plan.digest import Sources
from dcinverse.study.plan.files import Finder
from dcinverse.study.plan.schema import ConfigError


@dataclass(frozen=True)
class Recipe:
    """A method with its options. `base` is its name in the registry, or `folder` holds its file."""

    method: Method
    base: str | None = None
    folder: Path | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    true_graph: bool = False


def read_methods(entries: Mapping[str, Any], finder: Finder) -> dict[str, Recipe]:
    recipes = {name: Recipe(method, base=name) for name, method in METHODS.items()}
    for name, entry in entries.items():
        key = f"methods.{name}"
        if clash := [known for known in recipes if rule_name(known) == rule_name(name)]:
            raise ConfigError(key, f"the name is taken by {clash[0]!r}; choose another.")
        if ("method" in entry) == ("function" in entry):
            raise ConfigError(
                key, "give either `method`, to vary a built-in one, or `function`, for your own."
            )
        recipe = _variant(key, entry) if "method" in entry else _own(key, entry, finder)
        recipes[name] = replace(
            recipe,
            method=replace(recipe.method, label=entry.get("label", name)),
            options=entry.get("options", {}),
            true_graph=entry.get("true_graph", False),
        )
        _check_options(key, recipes[name])
    return recipes


def rule_name(method: str) -> str:
    return f"infer_{method.replace('-', '_')}"


def check_method_names(key: str, names: Sequence[str], known: Mapping[str, object]) -> None:
    for name in names:
        if name not in known:
            raise ConfigError(key, f"there is no method {name!r}. {suggestion(name, known)}")


def _variant(key: str, entry: Mapping[str, Any]) -> Recipe:
    check_method_names(f"{key}.method", [entry["method"]], METHODS)
    return Recipe(METHODS[entry["method"]], base=entry["method"])


def _own(key: str, entry: Mapping[str, Any], finder: Finder) -> Recipe:
    file, _, name = entry["function"].rpartition(":")
    path = finder.find(f"{key}.function", file)
    if not path.stem.isidentifier():
        raise ConfigError(f"{key}.function", f"Python cannot import {path.name}; rename the file.")
    method = Method(f"{path.stem}:{name}", "", "", entry.get("needs", "moments"))
    if not Sources(path.parent).defines(method.function):
        raise ConfigError(f"{key}.function", f"{path} defines no {name!r}. Correct the name.")
    return Recipe(method, folder=path.parent)


def _check_options(key: str, recipe: Recipe) -> None:
    if not recipe.options and not recipe.true_graph:
        return
    accepted = Sources(recipe.folder).keywords(recipe.method.function)
    if accepted is None:
        return
    for option in recipe.options:
        if option not in accepted:
            remedy = suggestion(option, accepted) if accepted else "It has none; remove it."
            raise ConfigError(f"{key}.options.{option}", f"the method has no such option. {remedy}")
    if recipe.true_graph and "graph" not in accepted:
        raise ConfigError(f"{key}.true_graph", "the method has no `graph` option; remove this key.")
