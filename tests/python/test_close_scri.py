"""Scri close to the holes, and holes close to each other. With -s these print their figures."""

import numpy as np
import pytest
from physics import PAIRS, Solved, ball, worst

pytestmark = pytest.mark.slow


def report(solved, *more):
    summary = solved.summary
    grids = " + ".join("{nu}x{nv}x{nw}".format(**grid) for grid in summary["patches"])
    print(grids, f"{summary['relative_error']:.0e}", f"{summary['seconds']['total']:.0f} s", *more)


def assert_binary(folder, masses, centers, momentum):
    spins = np.array([[0, 0.15, 0.4], [0.2, 0, -0.3]]) * np.square(masses)[:, None]
    holes = [
        f"mass = {mass}; center = {center}; spin = {spin.tolist()}; momentum = [0, {sign * momentum}, 0]"
        for mass, center, spin, sign in zip(masses, centers, spins, [1, -1], strict=True)
    ]
    solved = Solved(folder, ball(1, 3, *holes), "--tolerance 1e-8 --no-mesh", ranks=2)
    assert [hole["mass"] for hole in solved.holes] == pytest.approx(masses, rel=1e-8)
    beside = np.array([-0.48, 0.6, 0.64])
    places = [
        (hole["center"] + 1.5 * hole["radius"] * beside, 0.02 * hole["radius"]) for hole in solved.holes
    ]
    # From the line between the holes out to scri, across the seams.
    places += [
        (np.mean(centers, axis=0) + reach * beside, 0.002) for reach in [0.02, 0.15, 0.3, 0.45, 0.6, 0.8]
    ]
    violation = worst(solved, places, "hamiltonian", "momentum")
    report(solved, f"ADM {violation:.0e}")
    assert violation < 1e-7


@pytest.mark.parametrize("x", [0.1, 0.3, 0.5, 0.7])
def test_equal_holes_in_the_unit_ball(tmp_path, x):
    assert_binary(tmp_path, [1 / 6, 1 / 6], [[x, 0, 0], [-x, 0, 0]], 0.04)


def test_a_mass_ratio_of_ten_off_centre(tmp_path):
    assert_binary(tmp_path, [1 / 33, 10 / 33], [[0.8, 0, 0], [-0.08, 0.1, 0]], 0.01)


def test_a_small_hole_a_fifth_of_its_radius_from_a_large_one(tmp_path):
    holes = ["radius = 1; C = 4", "radius = 0.1; C = 0.04; center = [0, 0, 1.12]"]
    solved = Solved(tmp_path, ball(50, 0.12, *holes), "--tolerance 1e-8 --no-mesh", ranks=2)
    places = [([0.1, 0.06, 1.02], 0.001), ([0.02, 0.03, 1.26], 0.001), ([1, 1, 1], 0.01)]
    violation = worst(solved, places, "hamiltonian", "momentum")
    report(solved, f"ADM {violation:.0e}")
    assert violation < 1e-7


@pytest.mark.parametrize("z", [0.1, 0.7])
def test_operator_applications_do_not_grow_with_the_grid(tmp_path, z):
    """Each solve starts from the same coarse one."""
    text = ball(1, 3, *(f"radius = 0.018; C = 0.045; center = [0, 0, {side * z}]" for side in [1, -1]))
    counts = []
    for grid in ["24x24", "32x32", "48x48", "64x64"]:
        options = f"--grid {grid} --precision double --no-mesh" + (" --start coarse.h5" if counts else "")
        solved = Solved(tmp_path, text, options, resolved=False)
        if not counts:
            (tmp_path / "out.h5").rename(tmp_path / "coarse.h5")
        counts.append(solved.summary["operator_applications"])
    print(counts)
    assert counts[-1] <= 1.2 * counts[1] + 2 and max(counts) < 60


@pytest.mark.parametrize("seed", range(6))
def test_a_resolved_pair_is_within_its_tolerance_of_a_far_finer_one(tmp_path, seed):
    random = np.random.default_rng(seed)
    centers = random.uniform(-0.1, 0.1, (2, 3)) + np.outer([1, -1], [0, 0, 0.15]) * (1 + seed % 3)
    centers *= 0.4 if seed < 2 else 1
    holes = [
        f"radius = {size}; C = {60 * size**2}; center = {center.tolist()}; "
        f"spin = {(random.normal(size=3) * 8 * size**2).tolist()}; "
        f"momentum = {(random.normal(size=3) * size).tolist()}"
        for center, size in zip(centers, random.uniform(0.002, 0.01, 2), strict=True)
    ]
    directions = random.normal(size=(300, 3))
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    near = centers[np.arange(200) % 2] + directions[:200] * np.geomspace(0.011, 0.3, 200)[:, None]
    near = near[np.linalg.norm(near[:, None] - centers, axis=2).min(1) > 0.0105]
    points = np.concatenate([near, directions[200:250] * 0.9, directions[250:]])

    def weyl(tolerance):
        solved = Solved(tmp_path, ball(1, 3, *holes), f"--tolerance {tolerance} --no-mesh", ranks=2)
        names = [f"{stem}_{pair}" for stem in "EB" for pair in PAIRS]
        values = solved.fields(points, names)
        return np.stack([values[name] for name in names], 1)

    exact = weyl(1e-10)
    for tolerance in (1e-3, 1e-5, 1e-7):
        error = (np.abs(weyl(tolerance) - exact).max(1) / np.abs(exact).max(1)).max()
        print(f"{error / tolerance:.0e} of the tolerance")
        assert error < tolerance
