import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BINARY = os.environ.setdefault("HYPERBOLOID", str(TARGET / "release" / "hyperboloid"))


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
