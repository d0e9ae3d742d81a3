"""A digest of exactly the code that a function can reach.

Snakemake does not see imports, so each result is keyed by such a digest. It follows names from
definition to definition, across modules, and ignores comments, docstrings, layout and paths. So
two methods can share a file, and an edit to one leaves the results of the other alone.
"""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby
from pathlib import Path

from dcinverse.base.errors import InputError

# A module, and a name in it or None for all of it.
Symbol = tuple[str, str | None]

_PACKAGE = Path(__file__).parents[2]
_DEFINITIONS = (ast.FunctionDef, ast.ClassDef)


@dataclass(eq=False)
class _Statement:
    module: "_Module"
    node: ast.stmt

    @cached_property
    def text(self) -> str:
        # What a name was imported from is part of its meaning.
        origins = sorted(map(str, self.uses))
        return "\n".join([self.module.name, _spelling(self.node), *origins])

    @cached_property
    def uses(self) -> set[Symbol]:
        nodes = _walk_code(self.node)
        imports = self.module.imports | dict(self.module.imports_among(nodes))
        attributes = {id(node.value): node for node in nodes if isinstance(node, ast.Attribute)}
        found: set[Symbol] = set()
        for node in nodes:
            if not isinstance(node, ast.Name):
                continue
            if node.id in self.module.definitions:
                found.add((self.module.name, node.id))
            for module, name in imports.get(node.id, ()):
                if name is None and id(node) in attributes:
                    name = attributes[id(node)].attr
                found.add((module, name))
        return found


class _Module:
    def __init__(self, name: str, path: Path, source: bytes) -> None:
        self.name, self.path = name, path
        try:
            body = ast.parse(source).body
        except SyntaxError as error:
            raise InputError(f"{path}, line {error.lineno}: {error.msg}.") from None
        self.definitions: dict[str, list[_Statement]] = defaultdict(list)
        self.effects: list[_Statement] = []
        headers: list[ast.AST] = []
        for node in body:
            if isinstance(node, ast.Import | ast.ImportFrom | ast.If | ast.Try):
                headers += ast.walk(node)
            if isinstance(node, ast.Import | ast.ImportFrom) or _is_inert(node):
                continue
            statement = _Statement(self, node)
            names = _names_bound(node)
            for bound in names:
                self.definitions[bound].append(statement)
            # A definition called `_` is there for its decorator to register.
            if names in ([], ["_"]):
                self.effects.append(statement)
        self.imports = dict(self.imports_among(headers))

    def imports_among(self, nodes: Iterable[ast.AST]) -> Iterable[tuple[str, list[Symbol]]]:
        bound: dict[str, list[Symbol]] = defaultdict(list)
        for node in nodes:
            if isinstance(node, ast.Import):
                for alias in node.names:
                    bound[alias.asname or alias.name.split(".")[0]].append((alias.name, None))
            elif isinstance(node, ast.ImportFrom):
                package = self.name.split(".") + [""] * (self.path.name == "__init__.py")
                parts = package[: -node.level] if node.level else []
                source = ".".join([*parts, *filter(None, [node.module])])
                for alias in node.names:
                    bound[alias.asname or alias.name].append((source, alias.name))
        return bound.items()


class Sources:
    """The modules of dcinverse and, with `folder`, those of a user's own methods."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self._modules: dict[str, _Module | None] = {}
        # Each file is read once, so the fingerprint and the digests see the same bytes.
        self._read = cache(Path.read_bytes)

    @cached_property
    def fingerprint(self) -> str:
        """Of every byte of the package. It is quick, and while it stays the same, so do digests."""
        total = hashlib.sha256()
        for path in sorted(_PACKAGE.rglob("*.py")):
            if path.is_file():
                total.update(bytes(path.relative_to(_PACKAGE)) + b"\0" + self._read(path) + b"\0")
        return total.hexdigest()

    def defines(self, function: str) -> bool:
        module_name, name = function.split(":")
        module = self._module(module_name)
        return module is not None and (name in module.definitions or name in module.imports)

    def keywords(self, function: str) -> list[str] | None:
        """The options of a function, read without importing it; None if it may take any."""
        module_name, name = function.split(":")
        module = self._module(module_name)
        nodes = [s.node for s in module.definitions.get(name, ())] if module else []
        if not nodes or not isinstance(nodes[-1], ast.FunctionDef) or nodes[-1].args.kwarg:
            return None
        return [argument.arg for argument in nodes[-1].args.args[1:] + nodes[-1].args.kwonlyargs]

    def modules_reached(self, functions: Sequence[str]) -> set[str]:
        return {statement.module.name for statement in self._reach(functions, ())}

    def digest(self, functions: Sequence[str], ignore: tuple[str, ...] = ()) -> str:
        """Of the "module:name" `functions`, leaving out modules whose names start with `ignore`."""
        texts = sorted(statement.text for statement in self._reach(functions, ignore))
        return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12]

    def _reach(self, functions: Sequence[str], ignore: tuple[str, ...]) -> set[_Statement]:
        waiting: list[Symbol] = [(f.split(":")[0], f.split(":")[1]) for f in functions]
        seen: set[Symbol] = set()
        reached: set[_Statement] = set()
        while waiting:
            module_name, name = symbol = waiting.pop()
            if symbol in seen or module_name.startswith(ignore):
                continue
            seen.add(symbol)
            if name is not None and self._module(f"{module_name}.{name}"):
                waiting.append((f"{module_name}.{name}", None))
            if (module := self._module(module_name)) is None:
                continue
            known = name in module.definitions or name in module.imports
            names = [name] if name and known else [*module.definitions, *module.imports]
            if module.path.name == "__init__.py" and name and not known:
                names = []
            statements = module.effects + [s for n in names for s in module.definitions.get(n, ())]
            reached.update(statements)
            waiting += [used for statement in statements for used in statement.uses]
            waiting += [origin for n in [*names, "*"] for origin in module.imports.get(n, ())]
        return reached

    def _module(self, name: str) -> _Module | None:
        if name not in self._modules:
            ours = name.split(".")[0] == "dcinverse"
            root = _PACKAGE.parent if ours else self._folder
            stem = root.joinpath(*name.split(".")) if root else None
            paths = [stem / "__init__.py", stem.with_name(f"{stem.name}.py")] if stem else []
            found = (_Module(name, path, self._read(path)) for path in paths if path.is_file())
            self._modules[name] = next(found, None)
        return self._modules[name]


def _spelling(value: object) -> str:
    """A tree as text that is the same in every Python, as `ast.unparse` and `ast.dump` are not."""
    if type(value) is list:
        return f"[{','.join(map(_spelling, value))}]"
    if not isinstance(value, ast.AST):
        return ascii(value)  # Which characters `repr` escapes depends on the Unicode tables.
    fields, text = vars(value), type(value).__name__ + "("
    if isinstance(value, ast.JoinedStr):
        fields = {"values": _joined(value.values)}
    elif isinstance(value, _DEFINITIONS) and ast.get_docstring(value, clean=False) is not None:
        fields = fields | {"body": value.body[1:] or [ast.Pass()]}
    for name in value._fields:
        # A field that a later Python adds is empty in code that an earlier one can read.
        if (field := fields.get(name)) is not None and field != []:
            text += f"{name}={_spelling(field)},"
    return text + ")"


def _joined(parts: Sequence[ast.expr]) -> list[object]:
    """Versions cut the plain text of an f-string at different places, and some add empty pieces."""
    joined: list[object] = []
    for plain, run in groupby(parts, lambda part: isinstance(part, ast.Constant)):
        pieces = list(run)
        joined += ["".join(vars(piece)["value"] for piece in pieces)] if plain else pieces
    return [part for part in joined if part != ""]


def _is_inert(node: ast.stmt) -> bool:
    """A docstring, or a block for the type checker."""
    if isinstance(node, ast.If):
        return ast.unparse(node.test).endswith("TYPE_CHECKING")
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _names_bound(node: ast.stmt) -> list[str]:
    """The names that a plain definition or assignment binds; none for any other statement."""
    if isinstance(node, _DEFINITIONS):
        return [node.name]
    targets = [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    return names if len(names) == len(targets) else []


def _walk_code(root: ast.AST) -> list[ast.AST]:
    """Every node but those of annotations, which do not run."""
    nodes = [root]
    for node in nodes:
        for name in node._fields:
            value = getattr(node, name)
            if type(value) is list:
                nodes += [child for child in value if isinstance(child, ast.AST)]
            elif isinstance(value, ast.AST) and name not in ("annotation", "returns", "ctx"):
                nodes.append(value)
    return nodes
