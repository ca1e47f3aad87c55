#!/usr/bin/env python3
"""Fails if Rust source files, or the modules that hold them, use each other in a circle.

A file uses another if it names a path into that file's module. Declaring `mod x;` is no use, but
re-exporting from it is. Tests are left out."""

import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]
Graph = dict[Module, set[Module]]

NOT_CODE = re.compile(r"""//[^\n]*|/\*.*?\*/|\br(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL)
INLINE_TESTS = re.compile(r"^#\[cfg\(test\)\]\nmod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE)
PATH = re.compile(r"(?<![\w:])\w+(?:::(?:\w+|\*))*(?:::\{)?")


def paths(tokens: Iterator[str], prefix: Module = ()) -> Iterator[Module]:
    """Each path, with those in the braces of a `use` spelled out."""
    for token in tokens:
        if token == "}" and prefix:
            return
        path = (*prefix, *token.removesuffix("::{").split("::"))
        if token.endswith("::{"):
            yield from paths(tokens, path)
        elif len(path) > 1:
            yield path


def target(path: Module, own: Module, modules: dict[Module, Path]) -> Module:
    """The innermost module that the path enters."""
    for word in path:
        if word == "crate":
            own = ()
        elif word == "super":
            own = own[:-1]
        elif (*own, word) in modules:
            own = (*own, word)
        elif word != "self":
            break
    return own


def read(source: Path) -> Graph:
    names = {file: file.relative_to(source).with_suffix("").parts for file in sorted(source.rglob("*.rs"))}
    modules = {
        name[:-1] if name[-1] in ("mod", "lib") else name: file
        for file, name in names.items()
        if name[-1] not in ("tests", "testing", "main") and "tests" not in name
    }
    graph = {}
    for module, file in modules.items():
        code = INLINE_TESTS.sub("", NOT_CODE.sub(" ", file.read_text()))
        tokens = iter(re.findall(PATH.pattern + r"|\}", code))
        graph[module] = {target(path, module, modules) for path in paths(tokens)} - {module}
    return graph


def between_folders(files: Graph) -> Graph:
    """Each use as one between the two modules, side by side in a folder, that hold the files."""
    graph: Graph = defaultdict(set)
    for user, used in ((file, other) for file in files for other in files[file]):
        depth = next((n for n, (a, b) in enumerate(zip(user, used, strict=False)) if a != b), None)
        if depth is not None:
            graph[user[: depth + 1]].add(used[: depth + 1])
    return graph


def shortest_cycle(graph: Graph, start: Module) -> tuple[Module, ...]:
    routes: deque[tuple[Module, ...]] = deque([(start,)])
    seen = set()
    while routes:
        route = routes.popleft()
        for module in sorted(graph.get(route[-1], ())):
            if module == start:
                return route
            if module not in seen:
                seen.add(module)
                routes.append((*route, module))
    return ()


def main() -> int:
    files = read(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "src")
    if not files:
        sys.exit("error: no Rust files were found")
    found = (shortest_cycle(graph, start) for graph in (files, between_folders(files)) for start in graph)
    cycles = {frozenset(cycle): cycle for cycle in found if cycle}
    for cycle in sorted(cycles.values()):
        print("cycle:", " -> ".join("::".join(module) or "crate" for module in (*cycle, cycle[0])))
    return int(bool(cycles))


if __name__ == "__main__":
    sys.exit(main())
