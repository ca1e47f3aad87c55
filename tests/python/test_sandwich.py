"""Thin-sandwich data, against Schwarzschild, an independent solve, ADM's equations and the PN series."""

import runpy

import numpy as np
import pytest
from conftest import ROOT, example
from physics import Solved, attempt, ball, refusal, worst

third_order = runpy.run_path(ROOT / "scripts" / "post_newtonian.py")["third_order"]

SLOW = pytest.mark.slow
SANDWICH = 'equations = "thin-sandwich"'
PAIR = [f"center = [0, 0, {5 * side}]; radius = 0.41; velocity = [0, {-0.142 * side}, 0]" for side in (1, -1)]


def lone(hole, data=""):
    return ball(50, 0.12, hole, data=f"{SANDWICH}\n{data}")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_hole_at_rest_is_schwarzschild(tmp_path, ranks):
    solved = Solved(tmp_path, lone("radius = 0.85"), ranks=ranks)
    mass = solved.holes[0]["irreducible_mass"]
    assert mass == pytest.approx(1.0182530764, abs=1e-10)
    assert [solved.bondi["mass"], solved.summary["komar_mass"]] == pytest.approx([mass, mass], abs=1e-9)
    assert worst(solved, [([1, 0.8, 0.6], 0.02), ([9, -4, 7], 0.2)], "metric", "curvature") < 1e-7


def test_a_rotating_hole_agrees_with_an_independent_solve(tmp_path):
    solved = Solved(tmp_path, lone("radius = 0.85; rotation = [0, 0, 0.1]"), "--tolerance 1e-7")
    found = [
        solved.holes[0]["irreducible_mass"],
        solved.holes[0]["spin"][2],
        solved.bondi["angular_momentum"][2],
    ]
    assert [*found, solved.summary["komar_mass"]] == pytest.approx(
        [1.0618601643, 0.4803936124, 0.4803936124, 1.0859191777], abs=2e-10
    )
    assert solved.bondi["mass"] == pytest.approx(1.08589, abs=1e-5)


def test_a_hole_gets_its_mass_and_spin_in_float64_and_resumes(tmp_path):
    text, options = lone("mass = 1; chi = [0.3, 0, 0.6]"), "--tolerance 1e-3 --precision double"
    assert attempt(tmp_path, text, f"{options} --max-iterations 9 --checkpoint-every 0").returncode == 3
    solved = Solved(tmp_path, text, f"{options} --start out.checkpoint.h5")
    assert [solved.holes[0]["mass"], *solved.holes[0]["chi"]] == pytest.approx([1, 0.3, 0, 0.6], abs=1e-3)
    again = Solved(tmp_path, text, f"{options} --start out.h5")
    assert again.summary["steps_in_all"] < solved.summary["steps_in_all"]


@pytest.mark.parametrize(
    ("options", "allowed"), [("--grid 28x26x10", 1e-4), pytest.param("--tolerance 1e-6", 1e-9, marks=SLOW)]
)
def test_a_binary_agrees_with_an_independent_solve(tmp_path, options, allowed):
    solved = Solved(
        tmp_path, ball(200, 0.03, *PAIR, data=SANDWICH), options, ranks=2, resolved=allowed < 1e-6
    )
    assert solved.holes[0]["irreducible_mass"] == pytest.approx(0.50352911994, abs=allowed)
    assert solved.bondi["angular_momentum"][0] == pytest.approx(0.961464271, abs=2 * allowed)
    assert solved.summary["komar_mass"] == pytest.approx(0.99637032, abs=10 * allowed)
    places = [([0.7, 0.5, 4.3], 0.03), ([3, 8, -2], 0.2)]
    assert worst(solved, places, "hamiltonian", "momentum", "conformal_metric", "trace") < max(
        1e-6, 100 * allowed
    )


def test_holes_that_are_fast_against_the_slice(tmp_path):
    """They orbit at a quarter of the way to scri, where the slice's normals have half the speed of light."""
    holes = [
        f"radius = 0.013; center = [{side / 4}, 0, 0]; velocity = [0, {side / 20}, 0]" for side in (1, -1)
    ]
    solved = Solved(
        tmp_path, ball(1, 3, *holes, data=SANDWICH), "--grid 20x22x12 --precision double", resolved=False
    )
    places = [([0.27, 0.02, 0.01], 0.001), ([0.1, 0.3, -0.2], 0.01)]
    assert worst(solved, places, "hamiltonian", "momentum", "conformal_metric", "trace") < 1e-2


def test_a_hole_that_turns_too_fast_fails_with_the_reason(tmp_path):
    done = attempt(
        tmp_path, lone("radius = 0.85; rotation = [0, 0, 0.21]"), "--grid 8x20 --max-iterations 12"
    )
    assert done.returncode == 3 and "lower `rotation`" in done.stderr


@SLOW
def test_operator_applications_do_not_grow_with_the_grid(tmp_path):
    """Each solve starts from the same coarse one."""
    text, counts = ball(200, 0.03, *PAIR, data=SANDWICH), []
    Solved(tmp_path, text, "--grid 14x16x8", resolved=False)
    (tmp_path / "out.h5").rename(tmp_path / "coarse.h5")
    for grid in ["18x20x10", "27x30x10", "40x45x10", "60x64x10"]:
        solved = Solved(tmp_path, text, f"--grid {grid} --precision double --start coarse.h5", resolved=False)
        counts.append(solved.summary["operator_applications"])
    print(counts)
    assert max(counts) <= 1.2 * counts[0] + 2


@SLOW
@pytest.mark.parametrize("separation", [10, 14, 20])
def test_equilibrium_follows_post_newtonian_theory(tmp_path, separation):
    solved = Solved(
        tmp_path, example("equilibrium").read_text(), f"--tolerance 1e-5 --set separation={separation}", 2
    )
    orbit = solved.summary["orbit"]
    energy, momentum = third_order(orbit["angular_velocity"])
    assert solved.summary["komar_mass"] == pytest.approx(solved.bondi["mass"], abs=1e-5)
    assert orbit["binding_energy"] == pytest.approx(energy, rel=0.03)
    assert solved.bondi["angular_momentum"][2] == pytest.approx(momentum, rel=0.01)


@SLOW
def test_gw150914(tmp_path):
    text = (
        example("gw150914")
        .read_text()
        .replace('kind = "kerr"\n', "")
        .replace("[layer]", f"[data]\n{SANDWICH}\n[layer]")
    )
    solved = Solved(tmp_path, text, "--tolerance 1e-6", ranks=2)
    found = [[hole["mass"], *hole["chi"]] for hole in solved.holes]
    assert np.abs(np.subtract(found, [[36 / 65, 0, 0, 0.31], [29 / 65, 0, 0, -0.46]])).max() < 1e-6
    assert np.linalg.norm(solved.bondi["momentum"]) < 1e-6


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (lone("mass = 1; C = 1"), "`C`"),
        (lone("mass = 1; momentum = [0.1, 0, 0]"), "`momentum`"),
        (lone('mass = 1; kind = "kerr"'), "`kind`"),
        (lone('mass = 1; boundary = "minimal"'), "`boundary`"),
        (lone("mass = 1; chi = [0, 0, 0.9]"), "ends at spin/mass^2 = 0.85"),
        (lone("mass = 1; chi = [0, 0, 0.5]; rotation = [0, 0, 0.1]"), "`rotation`"),
        (lone("mass = 1", 'A_xy = "x"'), "`A_xy`"),
        (lone("mass = 1", "h_zz = 2"), "`h_zz`"),
        (lone("mass = 1", '[gauge]\nkind = "stationary"'), "[gauge]"),
        (ball(1, 3, data=SANDWICH), "[[hole]]"),
    ],
)
def test_keys_without_meaning_are_refused(tmp_path, text, key):
    assert key in refusal(tmp_path, text)
