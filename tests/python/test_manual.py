"""The commands of the README and the tutorial work, and give what those pages say."""

import json
import os
import re
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import BINARY, LIBRARY, ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# The test script is what runs this, and each installation has its own test.
SKIPPED = ("scripts/test.sh", "cargo install", "pip install")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def follow(run, tmp_path, python):
    """What the shell blocks of a page print, and then its Python blocks."""
    folders = [str(Path(program).parent) for program in (BINARY, sys.executable)]
    environment = os.environ | {"PATH": ":".join([*folders, os.environ["PATH"]])}
    for name in ("scripts", "bindings"):
        (tmp_path / name).symlink_to(ROOT / name)

    def follow(page, **variables):
        lines = [line for line in "".join(blocks(page, "sh")).splitlines() if not line.startswith(SKIPPED)]
        script = "\n".join(lines).replace("scripts/demo.sh", str(ROOT / "scripts" / "demo.sh"))
        printed = run("bash", "-ec", script, env=environment | variables, timeout=900).stdout
        return printed, run(python, "-c", "".join(blocks(page, "python"))).stdout

    return follow


def test_the_readme(follow, tmp_path):
    (tmp_path / "pair.toml").write_text(blocks("README.md", "toml")[0])
    shell, from_python = follow("README.md")
    assert shell.count(": resolved") == 3 and "0.72879744994359" in shell
    stated = re.search(r"Bondi mass of (\d\.\d+)", (ROOT / "README.md").read_text())[1]
    assert float(re.findall(r"Bondi +mass (\d\.\d+)", shell)[-1]) == pytest.approx(float(stated), abs=2e-4)
    assert json.loads(from_python.splitlines()[0]) == pytest.approx([0.6, 0.4], abs=1e-3)


def test_the_tutorial(follow, run, tmp_path):
    prefix = tmp_path / "prefix"
    run(ROOT / "scripts" / "install-reader.sh", prefix, LIBRARY)
    _, from_python = follow("docs/tutorial.md", PKG_CONFIG_PATH=str(prefix / "lib" / "pkgconfig"))
    assert from_python == "chi on scri: 1.000000\n"
    summary = json.loads(run(BINARY, "info", "orbit.h5", "--json").stdout)
    assert [hole["mass"] for hole in summary["holes"]] == pytest.approx([0.6, 0.4], abs=1e-4)
    stated = re.search(r"Bondi +mass (\d\.\d+)", blocks("docs/tutorial.md", "text")[0])[1]
    assert summary["bondi"]["mass"] == pytest.approx(float(stated), abs=2e-4)
    assert (tmp_path / "orbit.png").exists()
    with h5py.File(tmp_path / "uniform.h5") as uniform, h5py.File(tmp_path / "grid.h5") as grid:
        mask, chi = uniform["fields/mask"][...], uniform["fields/z4c_chi"][...]
        assert set(np.unique(mask)) == {0, 1, 2, 3} and len(uniform["fields"]) == 21 + 4
        assert np.min(chi[mask < 3]) > 0 and np.min(grid["adm"][:, 0]) > 1


@pytest.mark.slow
def test_the_recipes(follow):
    shell, _ = follow("docs/recipes.md")
    assert shell.count(": resolved") == 6 and "mass 1.022" in shell


@pytest.mark.parametrize(
    "page", [f"docs/{name}.md" for name in ("problem-file", "ball", "layers", "binaries", "waves")]
)
def test_the_problem_files_are_valid(run, tmp_path, page):
    problems = [block for block in blocks(page, "toml") if block.startswith("[")]
    assert problems
    for problem in problems:
        (tmp_path / "problem.toml").write_text(problem)
        assert "umbilic" in run(BINARY, "check", "problem.toml").stdout


def test_the_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
                assert anchor in slugs, (page, path, anchor)
