"""The stationary gauge, against closed forms, ADM's equations and an independent solve."""

import numpy as np
import pytest
from conftest import ROOT, example
from physics import Solved, attempt, ball, refusal, worst

STATIONARY = '[gauge]\nkind = "stationary"\n'
SHIFT = ["shift_x", "shift_y", "shift_z"]
DIRECTIONS = np.array([[0.6, 0, 0.8], [0, 0, -1], [-0.48, 0.6, 0.64], [1, 0, 0]])


def stationary(name):
    return example(name).read_text() + STATIONARY


def motion_of_scri(solved, radius):
    """d_t Omega = beta.grad Omega + k alpha there, over its second term."""
    values = solved.fields(radius * DIRECTIONS, ["alpha", "Omega_x", "Omega_y", "Omega_z", *SHIFT])
    advection = sum(values[f"shift_{a}"] * values[f"Omega_{a}"] for a in "xyz")
    return np.abs(advection / (solved.summary["mean_curvature"] / 3 * values["alpha"]) - 1).max()


@pytest.mark.parametrize("ranks", [1, 3])
def test_schwarzschild_gets_its_killing_vector(tmp_path, ranks):
    solved = Solved(tmp_path, stationary("schwarzschild"), ranks=ranks)
    assert solved.summary["warnings"] == [] and solved.summary["gauge"]["relative_error"] < 1e-10
    radii = np.linspace(0.11, 0.99, 12)
    points = radii[:, None] * np.tile(DIRECTIONS, (3, 1))
    values = solved.fields(points, ["Omega", "alpha", *SHIFT])
    areal = radii / values["Omega"]
    inflow = areal / 3 - 3 / areal**2
    assert np.abs(values["alpha"] - values["Omega"] * np.sqrt(1 - 2 / areal + inflow**2)).max() < 1e-10
    exact = -(values["Omega"] * inflow / radii)[:, None] * points
    assert np.abs(np.stack([values[name] for name in SHIFT], 1) - exact).max() < 1e-10
    assert worst(solved, [([0.2, 0.1, 0.1], 0.004), ([0.3, -0.4, 0.2], 0.005)], "metric", "curvature") < 1e-7
    assert motion_of_scri(solved, 1) < 1e-9


def test_flat_spacetime_in_a_curved_chart_does_not_change(tmp_path):
    solved = Solved(tmp_path, stationary("minkowski"), "--tolerance 1e-7")
    assert worst(solved, [([0.1, 0.2, -0.1], 0.01), ([0.3, -0.4, 0.2], 0.005)], "metric", "curvature") < 1e-7
    assert motion_of_scri(solved, 1) < 1e-9


def test_schwarzschild_gets_its_killing_vector_where_scri_is_not_round(tmp_path):
    solved = Solved(tmp_path, stationary("twisted-hole"), "--tolerance 1e-8")
    assert worst(solved, [([0.15, 0.02, 0.02], 0.002), ([0.3, -0.4, 0.2], 0.005)], "metric") < 1e-8
    assert motion_of_scri(solved, 1) < 1e-9


@pytest.mark.parametrize(
    ("tolerance", "allowed"), [(1e-3, 1e-5), pytest.param(1e-8, 1e-7, marks=pytest.mark.slow)]
)
def test_a_binary_agrees_with_an_independent_solve(tmp_path, tolerance, allowed):
    solved = Solved(tmp_path, stationary("binary"), f"--tolerance {tolerance}", ranks=2)
    reference = np.genfromtxt(ROOT / "tests" / "data" / "binary-gauge.csv", delimiter=",", names=True)
    values = solved.fields(np.stack([reference[a] for a in "xyz"], 1), ["alpha", *SHIFT])
    error = max(np.abs(values[name] - reference[name]).max() for name in ["alpha", *SHIFT])
    assert error < allowed and error < solved.summary["gauge"]["relative_error"] + 1e-9
    assert worst(solved, [([1, 0.5, 3], 0.03), ([3, 4, -2], 0.1)], "trace") < 10 * allowed


def test_a_negative_lapse_is_named(tmp_path):
    solved = Solved(
        tmp_path, ball(1, 1, 'radius = 0.05; boundary = "horizon"', tables=STATIONARY), "--tolerance 1e-6"
    )
    assert solved.summary["gauge"]["least_alpha"] < 0 and "the lapse is negative" in solved.log


def test_a_checkpoint_holds_w(tmp_path):
    text, options = example("twisted-hole").read_text(), "--grid 10x20x12"
    stopped = attempt(tmp_path, text, f"{options} --max-iterations 1 --checkpoint-every 0")
    assert stopped.returncode == 3
    resumed = Solved(tmp_path, text, f"{options} --start out.checkpoint.h5", resolved=False)
    assert resumed.log.count(" W step") < stopped.stderr.count(" W step")


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (ball(1, 1, 'mass = 1; boundary = "scri"', tables=STATIONARY), "`boundary`"),
        (ball(1, 3, data="cosmological_constant = -1", tables=STATIONARY), "`cosmological_constant`"),
        (ball(1, 3, tables='[gauge]\nkind = "stationnary"'), "stationary"),
        (example("flat").read_text() + STATIONARY, "a slab has no [gauge]"),
    ],
)
def test_what_has_no_stationary_gauge_is_refused(tmp_path, text, key):
    assert key in refusal(tmp_path, text)
