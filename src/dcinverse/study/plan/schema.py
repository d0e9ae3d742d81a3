"""Check a config against its schema, and word the first fault for a person."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from dcinverse.base.errors import InputError, suggestion
from dcinverse.bundle import ROOT

_TYPES = {
    "array": "a list, such as [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "empty",
    "number": "a number",
    "object": "a mapping of keys to values",
    "string": "text",
}
_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}


class ConfigError(InputError):
    def __init__(self, key: str | Iterable[object], problem: str) -> None:
        place = key if isinstance(key, str) else ".".join(map(str, key))
        super().__init__(f"In the config, at {place or 'the top level'}: {problem}")


def read_yaml(path: Path) -> Any:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        return yaml.load(path.read_bytes(), loader)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None


def check_schema(config: Mapping[str, Any]) -> None:
    schema = read_yaml(ROOT / "workflow" / "schemas" / "config.schema.yaml")
    faults = list(Draft202012Validator(schema).iter_errors(config))
    if faults:
        # A misspelt key is also a missing one; the spelling is the more useful to hear of.
        first = min(faults, key=lambda fault: fault.validator != "additionalProperties")
        raise ConfigError(*_word(first))


def _word(fault: ValidationError) -> tuple[list[Any], str]:
    key = list(fault.absolute_path)
    value: Any = fault.instance
    rule: Any = fault.validator_value
    schema: Any = fault.schema
    match fault.validator:
        case "additionalProperties":
            unknown = next(name for name in value if name not in schema["properties"])
            known = schema["properties"]
            remedy = suggestion(unknown, known) if known else "There are none here; remove it."
            return [*key, unknown], f"no such key. {remedy}"
        case "required":
            missing = next(name for name in rule if name not in value)
            meaning = schema.get("properties", {}).get(missing, {}).get("description", "")
            return [*key, missing], f"this key is missing; add it. {meaning}".strip()
        case "enum":
            return key, f"{value!r} is not known. {suggestion(value, rule)}"
        case "type":
            wanted = " or ".join(_TYPES[name] for name in re.findall(r"\w+", str(rule)))
            return key, f"{value!r} should be {wanted}. {schema.get('description', '')}".strip()
        case str(bound) if bound in _BOUNDS:
            return key, f"{value!r} should be {_BOUNDS[bound]} {rule}."
        case "minItems":
            return key, "the list is empty; give it at least one entry."
        case "uniqueItems":
            repeated = next(item for item in value if value.count(item) > 1)
            return key, f"{repeated!r} is listed twice; remove one."
        case "pattern":
            return key, f"{value!r} will not do. {schema['description']}"
    return key, f"{fault.message}."
