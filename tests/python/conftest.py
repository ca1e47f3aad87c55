import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BINARY = os.environ.setdefault("HYPERBOLOID", str(TARGET / "release" / "hyperboloid"))
LIBRARY = TARGET / "release" / "examples" / "libfor_python.so"

PRELUDE = f"""
import json, os, sys, warnings
import hyperboloid, numpy as np
from unittest import TestCase
raises = TestCase().assertRaisesRegex
example = lambda name: {str(ROOT / "examples")!r} + f"/{{name}}.toml"
"""


def example(name):
    return ROOT / "examples" / f"{name}.toml"


@pytest.fixture
def run(tmp_path):
    """Runs a command in the test's folder, with a time limit, and checks its status."""

    def run(*command, status=0, timeout=300, **options):
        options.setdefault("cwd", tmp_path)
        words = [str(word) for word in command]
        done = subprocess.run(
            words, capture_output=True, text=True, timeout=timeout, stdin=subprocess.DEVNULL, **options
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def python(tmp_path_factory):
    """That of a new virtual environment, after `pip install .`, which reuses this checkout's build."""
    folder = tmp_path_factory.mktemp("venv")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    install = [sys.executable, "-m", "pip", "--python", folder / "bin" / "python", "install", "-q", ROOT]
    variables = {"CARGO_TARGET_DIR": str(TARGET), "HYPERBOLOID_BUILD": "solver"}
    subprocess.run(install, env=os.environ | variables, check=True, timeout=1800)
    return folder / "bin" / "python"


@pytest.fixture(scope="session")
def package():
    """The checkout's package on the library that cargo built, and the environment that imports it."""
    import hyperboloid._library

    library = str(LIBRARY)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYPERBOLOID_LIBRARY", library)
        hyperboloid._library.library()
    return os.environ | {"HYPERBOLOID_LIBRARY": library, "PYTHONPATH": str(ROOT / "bindings" / "python")}


@pytest.fixture
def script(run, package, tmp_path_factory):
    """Runs Python in a process of its own, since a solve starts MPI."""

    def script(text, ranks=0, python=sys.executable, launcher=(), variables=None, **options):
        path = tmp_path_factory.mktemp("script") / "script.py"
        path.write_text(PRELUDE + textwrap.dedent(text))
        launcher = ["mpirun", "-n", ranks] if ranks else launcher
        return run(*launcher, python, path, env=package | (variables or {}), timeout=120, **options)

    return script
