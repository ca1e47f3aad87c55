"""`hyperboloid.solve`."""

from __future__ import annotations

import json
import math
import numbers
import operator
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

import numpy as np

from . import _process
from ._calls import calling
from ._handle import Handle
from ._library import library, memory_file, taken
from ._result import Result, of_handle
from ._source import AnyPath, Json


class SolveError(RuntimeError):
    """The solve failed, or cannot run in this process. If it is only not resolved, `result` has the data."""

    result: Result | None = None


class WriteError(SolveError, OSError):
    pass


class ProcessError(SolveError, ValueError):
    """The state of MPI in this process allows no solve."""


class SolveWarning(UserWarning):
    """A warning that the command would print during a solve."""


# By the status of the command.
FAILURES: dict[int, type[BaseException]] = {2: ValueError, 4: WriteError, 75: KeyboardInterrupt}
OPTIONS = re.compile(r"(?<![\w-])--(tolerance|grid|set|start|precision|method|max-iterations|threads)\b")


def in_python(message: str) -> str:
    """With the arguments of `solve` for the options of the command."""
    message = message.replace("give --force", "give force=True").replace("name with -o", "name as output")
    return OPTIONS.sub(lambda option: option[1].replace("-", "_"), message.removeprefix("error: "))


def absence() -> str:
    note = Path(__file__).with_name("_no_solver.txt")
    cause = note.read_text(encoding="utf-8") if note.exists() else "Only the reader was built."
    return (
        f"this installation reads results, but cannot solve. {cause}\n"
        "The solver needs MPI, PETSc 3.18 or later, parallel HDF5 and libclang. "
        "With those in place, run `pip install --force-reinstall --no-cache-dir` on the package again."
    )


def path_of(path: AnyPath, name: str, otherwise: str = "") -> list[int]:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise ValueError(f"`{name}` must be a path{otherwise}, not {path!r}")
    if b"\0" in os.fsencode(path):
        raise ValueError(f"`{name}` holds a NUL")
    return list(os.fsencode(path))


def grid_text(grid: str | Sequence[int] | None) -> str | None:
    if grid is None or isinstance(grid, str):
        return grid
    try:
        return "x".join(str(operator.index(size)) for size in grid)
    except TypeError:
        raise ValueError(f"`grid` must be like '48x64', (48, 64) or 'auto', not {grid!r}") from None


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def plain(value: Any, name: object) -> Any:
    """In the types that TOML has. A fraction is an expression, which keeps all its digits."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise ValueError(f"the keys of a problem are strings, not {list(value)!r}")
        return {key: plain(entry, key) for key, entry in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(entry, name) for entry in value]
    if isinstance(value, Fraction):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, (str, int)):
        return value
    if is_number(value):
        return float(value)
    raise ValueError(f"`{name}` is {value!r}; a problem holds numbers, strings, lists and dicts")


def overrides(values: Mapping[str, str | float] | None) -> list[str]:
    if not isinstance(values, (Mapping, type(None))):
        raise ValueError(f"`set` must be a dict, not {values!r}")
    assignments = []
    for name, value in (values or {}).items():
        if not (isinstance(value, str) or is_number(value)) or not isinstance(name, str) or "=" in name:
            raise ValueError(f"`set` takes names with numbers or expressions, not {name!r}: {value!r}")
        assignments.append(f"{name}={plain(value, name)}")
    return assignments


def positive(value: float, name: str) -> float:
    if not is_number(value) or not 0 < value < math.inf:
        raise ValueError(f"`{name}` must be a positive number, not {value!r}")
    return float(value)


def count(value: int | None, name: str) -> int | None:
    if value is not None and not (is_number(value) and str(value).isdigit()):
        raise ValueError(f"`{name}` must be a whole number, not {value!r}")
    return None if value is None else int(value)


def places(output: AnyPath | None, start: AnyPath | Result | None, files: ExitStack) -> Json:
    """The paths of the output and the start. Those in memory last as long as `files`."""
    likeness: list[object] = [output is None, start is None]
    if isinstance(start, Result):
        likeness += [start.summary["grid"], start.summary["patches"], start.summary["residual"]]
        start = files.enter_context(memory_file(bytes(start._open_handle())))
    return {
        "output": path_of(files.enter_context(memory_file()) if output is None else output, "output"),
        "start": None if start is None else path_of(start, "start", " or a result"),
        "likeness": str(likeness),
    }


def source(problem: AnyPath | Mapping[str, Any]) -> Json:
    if isinstance(problem, Mapping):
        # scripts/plot.py imports this package with no installation.
        import tomli_w

        return {"text": tomli_w.dumps(plain(problem, "problem"))}
    return {"path": path_of(problem, "problem", " or a dict")}


def solve(
    problem: AnyPath | Mapping[str, Any],
    tolerance: float | None = None,
    grid: str | Sequence[int] | None = None,
    set: Mapping[str, str | float] | None = None,
    output: AnyPath | None = None,
    start: AnyPath | Result | None = None,
    comm: Any = None,
    *,
    precision: Literal["extended", "double"] = "extended",
    method: Literal["newton", "richardson"] = "newton",
    max_iterations: int | None = None,
    threads: int | None = None,
    force: bool = False,
    mesh: bool = True,
    progress: bool = True,
    allow_unresolved: bool = False,
    single_grid: bool = False,
) -> Result:
    """Solves a problem file, or a dict with its tables. The arguments are the options of the command.

    No file is written unless there is an `output`. `start` is a path or a result to begin from. All ranks
    of `comm`, an mpi4py communicator that is by default the world, make the same call and get the result.

    Raises ValueError for bad input, and SolveError if the solve fails. Unless `allow_unresolved`, it fails
    if the relative error is above `tolerance`. Without one it aims at 1e-10, and fails above 1e-2.
    """
    if not library().has_solver:
        raise SolveError(absence())
    handle = _process.handle_of(comm)
    with calling(), ExitStack() as files:
        try:
            choices = {
                "set": overrides(set),
                "grid": grid_text(grid),
                "single_grid": bool(single_grid),
                "tolerance": None if tolerance is None else positive(tolerance, "tolerance"),
                "allow_unresolved": bool(allow_unresolved),
                "precision": precision,
                "method": method,
                "max_iterations": count(max_iterations, "max_iterations"),
                "force": bool(force),
                "mesh": bool(mesh),
            }
            arguments = {"problem": source(problem), "choices": choices, **places(output, start, files)}
            arguments.update(threads=count(threads, "threads"), progress=bool(progress))
            request = json.dumps({"arguments": arguments})
        except (TypeError, ValueError, OverflowError, RecursionError) as mistake:
            # The other ranks must hear of it too.
            request = json.dumps({"mistake": str(mistake)})
        with _process.TURN, _process.stopped_by_interrupt():
            reply = json.loads(taken(library().python_solve(handle, request.encode()), SolveError))
        result = of_handle(Handle(bytes(reply["output"]), output is None)) if "output" in reply else None
    # Only rank 0 logs the warnings of the summary.
    for warning in dict.fromkeys(reply["warnings"] + (result.summary["warnings"] if result else [])):
        warnings.warn(in_python(warning), SolveWarning, stacklevel=2)
    if "refusal" in reply:
        raise ProcessError(reply["refusal"])
    if result is None:
        failure = FAILURES.get(reply["status"], SolveError)
        raise failure() if failure is KeyboardInterrupt else failure(in_python(reply["message"]))
    if reply["shortfall"]:
        error = SolveError(
            f"the result is not resolved: {reply['shortfall']}. "
            "It is this error's `result`, and allow_unresolved=True accepts it"
        )
        error.result = result
        raise error
    return result
