"""A dict as the text of a problem file, which the result keeps and messages point into."""

from __future__ import annotations

import json
import numbers
import os
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np


def quoted(text: str) -> str:
    """TOML has JSON's escapes, and needs one more."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def key(name: object) -> str:
    if not isinstance(name, str):
        raise ValueError(f"the keys of a problem are strings, not {name!r}")
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def number(value: object) -> str | None:
    """The shortest decimal that gives the float. The solver reads it as it would in a file."""
    if isinstance(value, (bool, np.bool_)) or not isinstance(value, numbers.Real):
        return None
    return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))


def inline(value: object, name: str) -> str:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (str, Fraction)):
        return quoted(str(value))
    if isinstance(value, os.PathLike):
        return quoted(os.fsdecode(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(assignments(value)) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(inline(entry, name) for entry in value) + "]"
    if text := number(value):
        return text
    raise ValueError(f"`{name}` is {value!r}; a problem holds numbers, strings, lists and dicts")


def assignments(table: Mapping[str, Any]) -> list[str]:
    return [f"{key(name)} = {inline(value, name)}" for name, value in table.items()]


def document(problem: Mapping[str, Any]) -> str:
    loose, tables = [], []
    for name, value in problem.items():
        if isinstance(value, Mapping):
            tables.append([f"[{key(name)}]", *assignments(value)])
        elif isinstance(value, (list, tuple)) and all(isinstance(entry, Mapping) for entry in value):
            tables += [[f"[[{key(name)}]]", *assignments(entry)] for entry in value]
        else:
            loose += assignments({name: value})
    return "\n".join("\n".join(lines) + "\n" for lines in [loose, *tables] if lines)
