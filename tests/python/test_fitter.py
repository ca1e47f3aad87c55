"""Holes by their masses: trumpets, values of C that are hard to find, and refusals that tell the truth."""

import re

import pytest
from conftest import ROOT
from physics import Solved, attempt, ball, refusal

SLOW = pytest.mark.slow
ROUGH = "--tolerance 1e-3"
CRITICAL = 3.114839973711187


def test_a_trumpet_has_the_critical_c(tmp_path):
    solved = Solved(tmp_path, ball(1, 1, "mass = 1; radius = 1e-4"))
    assert abs(CRITICAL - solved.holes[0]["C"]) < 1e-9 and solved.holes[0]["radius"] == 1e-4
    assert solved.bondi["mass"] == pytest.approx(1, abs=1e-8)


@SLOW
def test_a_binary_of_trumpets(tmp_path):
    hole = "mass = 0.5; radius = 5e-4; chi = [0, 0, 0.3]; center = [{}, 0, 0]; momentum = [0, {}, 0]"
    text = ball(200, 0.03, hole.format(4, 0.1), hole.format(-4, -0.1))
    solved = Solved(tmp_path, text, "--tolerance 1e-6", ranks=2)
    assert [hole["mass"] for hole in solved.holes] == pytest.approx([0.5, 0.5], rel=1e-6)


def test_close_holes_get_a_c_that_works(tmp_path):
    text = ball(100, 0.06, "mass = 0.8; center = [0, 0, 0.14]", "mass = 0.2; center = [0, 0, -0.56]")
    assert [hole["mass"] for hole in Solved(tmp_path, text, ROUGH).holes] == pytest.approx(
        [0.8, 0.2], rel=1e-3
    )


def test_a_pair_with_the_critical_c_of_a_lone_hole_is_solved(tmp_path):
    hole = "mass = 0.05; C = 0.0037120775469619317; center = [{}, 0, 0]; momentum = [{}, {}, 0]"
    text = ball(1, 3, hole.format(0.125, -0.0375, 0.03814), hole.format(-0.125, 0.0375, -0.03814))
    assert [hole["mass"] for hole in Solved(tmp_path, text, ROUGH).holes] == pytest.approx(
        [0.05] * 2, rel=1e-3
    )


def stated_range(message):
    return [float(end) for end in re.search(r"take it between (\S+) and ([-0-9.e]+)", message).groups()]


def test_a_crowded_hole_is_told_the_values_of_c_that_give_it_a_horizon(tmp_path):
    def crowded(c):
        large = f"mass = 0.95; center = [0, 0, 0.03]; C = {c}"
        return ball(100, 0.06, large, "mass = 0.05; center = [0, 0, -0.57]")

    message = refusal(tmp_path, crowded(1.22), ROUGH)
    assert "the other hole is too close" in message
    for inside in stated_range(message):
        assert inside < 1.22 and Solved(tmp_path, crowded(inside), ROUGH).holes[0]["C"] == inside


@pytest.mark.parametrize(
    ("problem", "wrong"),
    [
        (lambda c: ball(1, 3, f"mass = 0.001; C = {c}"), 2e-6),
        (lambda c: ball(1, 3, f'mass = "1/6"; chi = [0, 0, 0.6]; C = {c}'), 0.05),
    ],
)
def test_a_stated_range_of_c_is_true(tmp_path, problem, wrong):
    least, most = stated_range(refusal(tmp_path, problem(wrong), ROUGH))
    assert not least <= wrong <= most
    for inside in (least, most):
        assert Solved(tmp_path, problem(inside), ROUGH).holes[0]["C"] == inside
    assert attempt(tmp_path, problem(most + 0.01 * (most - least)), ROUGH).returncode == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ball(1, 1e6, "mass = 1"), ["`mass` is too large", "K*mass is 1.0e6"]),
        (ball(1, 3, "mass = 1e300"), ["`mass` = 1e300 is too large"]),
        (ball(1, 3, "radius = 1e-300"), ["`radius` = 1e-300 is too small"]),
        (ball(1, 3, "radius = 0.1; C = 1e200"), ["`C` = 1e200 is too large"]),
        (ball(1, 1, "mass = 1; radius = 0.5"), ["lower `radius` to less than 0."]),
        (ball(1, 1, "mass = 1; radius = 0.01; C = 3"), ["`C` is found from"]),
        (ball(1, 1, 'mass = 1; radius = 0.01; boundary = "horizon"'), ["minimal"]),
    ],
)
def test_a_refusal_names_the_key_to_change(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert all(word in message for word in words), message


def test_a_tiny_hole_is_solved(tmp_path):
    assert Solved(tmp_path, ball(1, 3, "mass = 1e-12"), ROUGH).holes[0]["mass"] == pytest.approx(
        1e-12, rel=1e-3
    )


def test_a_start_of_another_scale_is_not_used(tmp_path):
    def scaled(unit):
        holes = (f"radius = {0.02 * unit}; center = [0, 0, {z * unit}]" for z in (0.1, -0.1))
        return ball(unit, 3 / unit**3, *holes)

    Solved(tmp_path, scaled(1e-10), "--grid 16x16", resolved=False)
    (tmp_path / "out.h5").rename(tmp_path / "small.h5")
    fresh = Solved(tmp_path, scaled(1), "--grid 16x16", resolved=False)
    started = Solved(tmp_path, scaled(1), "--grid 16x16 --start small.h5", resolved=False)
    assert "so it is not used" in started.log and started.bondi == fresh.bondi


@SLOW
@pytest.mark.parametrize(
    ("options", "masses"),
    [
        ("--set scri=1e5", [0.5, 0.5]),
        ("--set scri=1e4 --set m1=36/65 --set m2=29/65 --set chi1=0.31 --set chi2=-0.46", [36 / 65, 29 / 65]),
    ],
)
def test_holes_that_end_in_scri_far_from_the_outer_one(tmp_path, options, masses):
    text = (
        (ROOT / "tests/data/inspiral-by-hand.toml")
        .read_text()
        .replace("[[hole]]", '[[hole]]\nboundary = "scri"')
    )
    solved = Solved(tmp_path, text, f"--tolerance 1e-5 {options}", ranks=2)
    assert [hole["mass"] for hole in solved.holes] == pytest.approx(masses, rel=1e-5)


def test_a_neighbour_s_result_spares_the_search_for_grids(tmp_path):
    def pair(z, options=""):
        holes = (f"mass = 0.05; center = [0, 0, {side * z}]" for side in (1, -1))
        return Solved(tmp_path, ball(1, 3, *holes), f"--tolerance 1e-7 --no-mesh {options}")

    fresh = pair(0.69)
    pair(0.7)
    started = pair(0.69, "--start out.h5")
    assert started.log.count("so on to") == 1 < fresh.log.count("so on to")
    assert started.bondi["mass"] == pytest.approx(fresh.bondi["mass"], rel=1e-7)


ORBIT = """domain = {{ shape = "ball", radius = 200 }}
data = {{ mean_curvature = 0.03, equations = "thin-sandwich" }}
orbit = {{ separation = {} }}
hole = [{{ mass = 0.6, chi = [0, 0, 0.3] }}, {{ mass = 0.4 }}]
"""


@SLOW
def test_a_neighbour_s_corrections_bring_the_fit_nearer_and_leave_its_result(tmp_path):
    def orbit(separation, options=""):
        solved = Solved(tmp_path, ORBIT.format(separation), f"--tolerance 1e-5 {options}")
        return solved, float(re.search(r"orbit is off by (\S+)", solved.log)[1])

    fresh, first_miss = orbit(10.1)
    orbit(10)
    started, carried_miss = orbit(10.1, "--start out.h5")
    assert carried_miss < first_miss / 10
    assert started.bondi["mass"] == pytest.approx(fresh.bondi["mass"], rel=1e-5)
    for own, other in zip(started.holes, fresh.holes, strict=True):
        assert own["radius"] == pytest.approx(other["radius"], rel=1e-5)
        assert own["momentum"] == pytest.approx(other["momentum"], abs=1e-5)


def test_a_neighbour_that_is_fitted_otherwise_lends_no_corrections(tmp_path):
    Solved(tmp_path, ball(100, 0.06, "mass = 1; spin = [0, 0, 0.3]"), ROUGH)
    trumpet = ball(100, 0.06, "mass = 1; spin = [0, 0, 0.3]; radius = 0.1")
    started = Solved(tmp_path, trumpet, f"{ROUGH} --start out.h5")
    assert "corrections" not in started.log and started.holes[0]["radius"] == 0.1
