"""The benchmark runs, and its peers for balls solve the same problems."""

import json
import math
import sys

import pytest
from conftest import ROOT, example

THROAT = 0.096099223328015817


def peer(run, name, *arguments):
    return json.loads(run(sys.executable, ROOT / "scripts" / "peers" / f"{name}.py", *arguments).stdout)


def check_small_benchmark(run, parts, count):
    """The benchmark fails if the sides of a comparison disagree on Omega."""
    options = ["--small", "--no-install", "--repeats", "1", "--only", *parts]
    table = run(sys.executable, ROOT / "scripts" / "benchmark.py", *options).stdout
    assert len(table.split("\n\n")[0].splitlines()[2:]) == count


@pytest.mark.slow
def test_every_side_agrees_on_small_grids(run):
    check_small_benchmark(run, ["slabs", "balls", "binary"], 10)


@pytest.mark.slow
def test_both_sides_agree_on_a_small_sandwich(run):
    check_small_benchmark(run, ["sandwich"], 1)


def test_the_peer_finds_schwarzschild(run):
    found = peer(run, "sphere", example("schwarzschild"), "4x40x6", THROAT, 0, 0)
    assert THROAT / found["Omega"] == pytest.approx(1.97644552097541031, abs=1e-9)
    assert found["bondi"]["mass"] == pytest.approx(1, abs=1e-4)
    assert found["irreducible_masses"] == pytest.approx([1], abs=1e-8)


def test_the_gauge_peer_finds_the_killing_vector(run):
    point, r, k, c = (0.2, -0.1, 0.2), 0.3, 1 / 3, 3
    found = peer(run, "gauge", example("schwarzschild"), "4x40x6", *point)
    areal = r / found["Omega"]
    boost = k * areal - c / areal**2
    assert found["alpha"] / found["Omega"] == pytest.approx(math.sqrt(1 - 2 / areal + boost**2), abs=1e-8)
    assert found["shift"] == pytest.approx([-boost * x / areal for x in point], abs=1e-8)


@pytest.mark.parametrize(
    ("rotation", "grid", "irreducible", "spin", "komar", "bondi"),
    [
        (0, "4x32x4", 1.0182530764, 0, 1.0182530764, 1.01825),
        (0.1, "10x32x4", 1.0618601643, 0.4803936124, 1.0859191777, 1.08589),
    ],
)
def test_the_sandwich_peer_finds_one_hole(run, tmp_path, rotation, grid, irreducible, spin, komar, bondi):
    (tmp_path / "hole.toml").write_text(
        '[domain]\nshape = "ball"\nradius = 50\n[data]\nequations = "thin-sandwich"\nmean_curvature = 0.12\n'
        f"[[hole]]\nradius = 0.85\nrotation = [0, 0, {rotation}]\n"
    )
    found = peer(run, "sandwich", "hole.toml", grid, 2, 0, 0)
    (hole,) = found["holes"]
    assert hole["irreducible_mass"] == pytest.approx(irreducible, abs=1e-8)
    assert hole["spin"] == pytest.approx([0, 0, spin], abs=1e-8)
    assert found["komar_mass"] == pytest.approx(komar, abs=1e-8)
    assert found["bondi"]["angular_momentum"] == pytest.approx([0, 0, spin], abs=1e-8)
    assert found["bondi"]["mass"] == pytest.approx(bondi, abs=1e-4)
