"""Fails if files of `src` import each other in a circle, or if a module uses one above it.

A file depends on another if it names an item that the other defines: in a `use`, or in a path in
its code. The name is followed through every re-export. A parent and its children are files like
any others, so if the parent uses an item of a child, that child can use none of the parent.

These are no dependencies: `mod`, a `pub use` of what the file does not use itself, links in
comments, and test modules. Nor is a method call, which names no file: the procedures that add
`impl` blocks to one type depend on that type's file, and may call each other's methods.

The layers are the rows of the table in docs/architecture.md. A top-level module may use those of
lower rows. It may use one of its own row too, but never in a circle, and not if the row knows
nothing of "Each other".
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCE = ROOT / "src"
ARCHITECTURE = ROOT / "docs" / "architecture.md"

NOT_CODE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""",
    re.DOTALL,
)
# Serde's attributes hold paths in quotes.
QUOTED_PATH = re.compile(r'"(\w+(?:::\w+)+)"')
TEST_MODULE = re.compile(
    r"^#\[cfg\(test\)\]\n(?:#\[path[^\n]*\n)?mod \w+(?:;| \{.*?^\})",
    re.DOTALL | re.MULTILINE,
)
INLINE_MODULE = re.compile(r"\bmod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE)
VISIBILITY = re.compile(r"\bpub\([^)]*\)")
CHILD = re.compile(r"\bmod (\w+);")
USE = re.compile(r"\b(pub )?use ([^;]+);")
PATH = re.compile(r"(?<![\w.])(?<!::)[A-Za-z_]\w*(?:::\w+)*")
ITEM = re.compile(
    r"^(?:pub )?(?:const )?(?:struct|enum|trait|type|fn|const|static|macro_rules!) (\w+)",
    re.MULTILINE,
)
# The types that macros define: the first word of a call, or of an entry in its braces.
MACRO_CALL = re.compile(r"^\w+!(?:\(.*?\);$| \{.*?^\})", re.DOTALL | re.MULTILINE)
MACRO_ITEM = re.compile(r"(?:\A\w+!\(|^    )([A-Z]\w*)", re.MULTILINE)

Name = tuple[str, ...]
# For each user and each that it uses, a name that shows it.
Graph = dict[str, dict[str, str]]


@dataclass
class Module:
    """One file."""

    file: str
    name: Name
    children: dict[str, "Module"] = field(default_factory=dict)
    imports: dict[str, Name] = field(default_factory=dict)
    globs: list[Name] = field(default_factory=list)
    items: set[str] = field(default_factory=set)
    mentions: set[Name] = field(default_factory=set)


def leaves(tree: str) -> Iterator[tuple[Name, str]]:
    """Each path of a `use`, with the name that it gets."""
    prefixes: list[Name] = [()]
    for text, end in re.findall(r"([^{},]*)([{},])", tree + ","):
        written, _, alias = text.strip().partition(" as ")
        path = prefixes[-1] + tuple(part for part in written.split("::") if part)
        if end == "{":
            prefixes.append(path)
        elif written:
            path = path[:-1] if path[-1] == "self" else path
            yield path, alias or path[-1]
        if end == "}":
            prefixes.pop()


def read(path: Path, name: Name) -> Module:
    """The module in this file, with those below it."""
    module = Module(path.relative_to(SOURCE).as_posix(), name)
    code = NOT_CODE.sub(
        lambda found: found[0][1:-1] if QUOTED_PATH.fullmatch(found[0]) else "",
        path.read_text(encoding="utf-8"),
    )
    code = VISIBILITY.sub("pub", TEST_MODULE.sub("", code))
    code = INLINE_MODULE.sub(
        lambda found: re.sub(r"(?<!::)\bsuper::", "self::", found[0]), code
    )
    for child in CHILD.findall(code):
        stem = SOURCE.joinpath(*name, child)
        alone = stem.with_suffix(".rs")
        file = alone if alone.exists() else stem / "mod.rs"
        module.children[child] = read(file, (*name, child))
    for is_public, tree in USE.findall(code):
        for target, alias in leaves(tree):
            if alias == "*":
                module.globs.append(target[:-1])
            elif target not in [(alias,), ("self", alias)]:
                module.imports[alias] = target
            if not is_public:
                module.mentions.add(target)
    code = CHILD.sub("", USE.sub("", code))
    module.items.update(ITEM.findall(code))
    for call in MACRO_CALL.findall(code):
        module.items.update(MACRO_ITEM.findall(call))
    module.mentions.update(tuple(it.split("::")) for it in PATH.findall(code))
    return module


class Crate:
    """Every file, and where its names lead."""

    def __init__(self) -> None:
        self.modules: dict[Name, Module] = {}
        pending = [read(SOURCE / "lib.rs", ())]
        for module in pending:
            self.modules[module.name] = module
            pending.extend(module.children.values())

    def resolve(self, scope: Module, path: Name) -> tuple[Module, bool]:
        """The file that a path leads to, and whether it names an item there.

        A name from outside the crate counts as an item of the file that imports it.
        """
        for part in path:
            if part == "crate":
                scope = self.modules[()]
            elif part == "super":
                scope = self.modules[scope.name[:-1]]
            elif part in scope.children:
                scope = scope.children[part]
            elif part in scope.imports and scope.imports[part][0] != part:
                scope, is_item = self.resolve(scope, scope.imports[part])
                if is_item:
                    return scope, True
            elif part not in ("self", "*"):
                return self.definer(scope, part), True
        return scope, False

    def definer(self, scope: Module, name: str) -> Module:
        """The file that defines a name which `scope` has, as its own or by a glob."""
        holders = (it for it in (scope, *self.globbed(scope)) if name in it.items)
        return next(holders, scope)

    def globbed(self, scope: Module) -> Iterator[Module]:
        """The files whose names `scope` has by globs."""
        for glob in scope.globs:
            if glob[0] in ("crate", "super", "self", *scope.children):
                module, is_item = self.resolve(scope, glob)
                if not is_item and module is not scope:
                    yield module
                    yield from self.globbed(module)

    def dependencies(self) -> Graph:
        graph: Graph = {}
        for module in self.modules.values():
            used = graph.setdefault(module.file, {})
            for path in sorted(module.mentions):
                # A lone word is a variable or a field, unless it was imported or may be a type.
                is_word = len(path) == 1 and path[0].islower()
                if is_word and path[0] not in module.imports:
                    continue
                target, is_item = self.resolve(module, path)
                if is_item and target is not module:
                    used.setdefault(target.file, path[-1])
        return graph


def circles(graph: Graph) -> Iterator[str]:
    """Each set of nodes that all reach each other, with its edges as text."""
    reach: dict[str, set[str]] = {}
    for start in graph:
        reach[start] = set()
        pending = [start]
        for node in pending:
            pending.extend(graph[node].keys() - reach[start])
            reach[start].update(graph[node])
    for start in sorted(graph):
        members = {node for node in reach[start] if start in reach[node]}
        if members and start == min(members):
            edges = (
                f"\n    {user} -> {used} ({graph[user][used]})"
                for user in sorted(members)
                for used in sorted(members & graph[user].keys())
            )
            yield "a circle:" + "".join(edges)


def top(file: str) -> str:
    """The top-level module of a file."""
    return file.split("/")[0].removesuffix(".rs")


def between_modules(files: Graph) -> Graph:
    graph: Graph = {top(file): {} for file in files if file != "lib.rs"}
    for user, used in files.items():
        for file, name in used.items():
            if top(user) not in (top(file), "lib"):
                graph[top(user)].setdefault(top(file), f"{name} in {user}")
    return graph


def breaches(modules: Graph) -> Iterator[str]:
    """Where the modules depart from the table of layers."""
    manual = ARCHITECTURE.read_text(encoding="utf-8")
    section = manual.split("\n## Layers\n")[1].split("\n## ")[0]
    rows = [line.split("|") for line in section.splitlines() if line.startswith("| `")]
    depth = {
        name: number
        for number, row in enumerate(rows)
        for name in re.findall(r"`(\w+)`", row[1])
    }
    if differing := depth.keys() ^ modules.keys():
        yield f"src and the table of layers differ in {', '.join(sorted(differing))}"
        return
    for user, used in modules.items():
        is_apart = rows[depth[user]][-2].strip() == "Each other"
        for module, where in used.items():
            if depth[module] < depth[user] + is_apart:
                yield f"{user} may not use {module} ({where})"


def main() -> int:
    files = Crate().dependencies()
    modules = between_modules(files)
    faults = [*breaches(modules), *circles(modules), *circles(files)]
    for fault in faults:
        print(fault, file=sys.stderr)
    count = sum(map(len, files.values()))
    print(f"{len(files)} files, {count} dependencies, {len(faults)} faults")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
