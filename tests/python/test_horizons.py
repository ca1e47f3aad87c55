"""Horizons along sequences of axisymmetric data, beside an independent finder."""

import json

import h5py
import numpy as np
import pytest
from axial_finder import irreducible_mass
from conftest import BINARY, ROOT

# The second hole for each mass ratio, beside one of mass about 1, and separations around the merger.
PAIRS = {1: (0.06, 1.3, [1.0, 2.2]), 4: (0.015, 0.08, [0.7, 1.5]), 20: (0.005, 0.003, [0.6, 1.1])}


def pair(ratio, separation):
    radius, strength, _ = PAIRS[ratio]
    return f"""
        domain = {{ shape = "ball", radius = 100 }}
        data = {{ mean_curvature = 0.06 }}
        hole = [
            {{ radius = 0.06, C = 1.3 }},
            {{ radius = {radius}, C = {strength}, center = [0, 0, {-separation}] }},
        ]
    """


def wave(amplitude):
    text = (ROOT / "tests" / "data" / "collapsed-wave.toml").read_text()
    return text.replace("amplitude = 13", f"amplitude = {amplitude}")


def seeded(seed, ends, count):
    """Values that run from one end to the other, each at a random place in its own step."""
    places = np.arange(count) + np.random.default_rng(seed).uniform(0.2, 0.8, count)
    return ends[0] + (ends[1] - ends[0]) * places / count


def masses(run, tmp_path, problem, *grid):
    """The irreducible mass of each horizon that was found, once the other finder has agreed."""
    (tmp_path / "p.toml").write_text(problem)
    options = ["--tolerance", "1e-6", "-o", "p.h5", "--force", "--json", "--allow-unresolved"]
    summary = json.loads(run(BINARY, "solve", "p.toml", *options, *grid).stdout)
    assert [warning for warning in summary["warnings"] if not grid or "horizon" in warning] == []
    named = {f"hole_{n}": hole for n, hole in enumerate(summary["holes"])} | {
        "common": summary["common_horizon"] or {}
    }
    found = {name: one["irreducible_mass"] for name, one in named.items() if one.get("irreducible_mass")}
    for name, mass in found.items():
        with h5py.File(tmp_path / "p.h5") as file:
            x, y, z = (file[f"horizons/{name}/{axis}"][:, 0] for axis in "xyz")
        # It starts from a copy of the program's surface that is too large by a thousandth.
        start = 1.001 * (np.hypot(x, y) + 1j * (z - z.mean())) + 1j * z.mean()
        other, is_stable = irreducible_mass(tmp_path / "p.h5", start, max(48, 3 * len(x) // 2))
        print(f"{name}: {mass:.9f}, off by {other / mass - 1:.1e}")
        assert is_stable and other == pytest.approx(mass, rel=1e-6), name
    return found


def assert_appears_once(parameters, sequence, name, power=1):
    """It is there on one run of the sequence, whose first place is returned. Along that run its mass
    changes no faster than this power of the parameter."""
    places = [n for n, found in enumerate(sequence) if name in found]
    assert len(places) >= 3 and np.all(np.diff(places) == 1), (name, sequence)
    slopes = np.diff(np.log([sequence[n][name] for n in places])) / np.diff(np.log(parameters[places]))
    assert np.all(abs(slopes) < power), (name, slopes)
    return places[0]


def test_the_three_horizons_of_close_holes_match_the_other_finder(run, tmp_path):
    assert set(masses(run, tmp_path, pair(4, 0.9))) == {"hole_0", "hole_1", "common"}


@pytest.mark.slow
@pytest.mark.parametrize("ratio", PAIRS)
def test_holes_that_approach_get_one_common_horizon(run, tmp_path, ratio):
    separations = seeded(ratio, PAIRS[ratio][2][::-1], 8)
    sequence = [masses(run, tmp_path, pair(ratio, separation)) for separation in separations]
    firsts = [assert_appears_once(separations, sequence, name) for name in ("hole_0", "hole_1", "common")]
    assert firsts[:2] == [0, 0] and firsts[2] > 0
    # Very close to a much smaller hole, a large one loses its own horizon.
    assert "common" in sequence[-1] and "hole_1" in sequence[-1]
    assert all(found["common"] > found.get("hole_0", 0) for found in sequence[firsts[2] :])


@pytest.mark.slow
def test_a_growing_wave_collapses_once(run, tmp_path):
    amplitudes = seeded(0, [11, 14], 6)
    # This grid resolves the metric, but not the Weyl tensor.
    grid = ["--grid", "40x312x6", "--precision", "double"]
    sequence = [masses(run, tmp_path, wave(amplitude), *grid) for amplitude in amplitudes]
    assert assert_appears_once(amplitudes, sequence, "common", power=4) > 0 and "common" in sequence[-1]
