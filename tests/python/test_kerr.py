"""Kerr holes and orbits: the horizons have what was asked for, and little else is in the slice."""

import numpy as np
import pytest
from conftest import example
from physics import Solved, ball, refusal, worst

SLOW = pytest.mark.slow
ORBIT = "[orbit]\nseparation = 10\n"


def assert_met(solved, holes, allowed):
    for found, (mass, chi) in zip(solved.holes, holes, strict=True):
        assert (
            abs(found["mass"] / mass - 1) < allowed and np.abs(np.subtract(found["chi"], chi)).max() < allowed
        )


def binary(kind, holes):
    return ball(
        400, 0.015, *(f'kind = "{kind}"; mass = {mass}; chi = {chi}' for mass, chi in holes), tables=ORBIT
    )


@pytest.mark.parametrize(
    ("chi", "tilt"),
    [(0.99, 0.7), *(pytest.param(chi, tilt, marks=SLOW) for chi in (0.5, 0.9, 0.999) for tilt in (0, 0.7))],
)
def test_one_hole_is_kerr(tmp_path, chi, tilt):
    text = example("kerr").read_text() + 'boundary = "horizon"\n'
    solved = Solved(tmp_path, text, f"--tolerance 1e-8 --set chi={chi} --set tilt={tilt}")
    assert_met(solved, [(1, [chi * np.sin(tilt), 0, chi * np.cos(tilt)])], 1e-8)
    assert 0 <= solved.bondi["mass"] - 1 < 2e-5


def test_a_throat_leaves_room_inside_the_horizon(tmp_path):
    solved = Solved(tmp_path, example("kerr").read_text(), "--tolerance 1e-5")
    assert_met(solved, [(1, [0, 0, 0.9])], 1e-5)
    hole = solved.holes[0]
    assert hole["horizon_radius"][0] > 1.1 * hole["radius"] and 0 < solved.bondi["mass"] - 1 < 2e-4


def test_a_spin_in_a_scaled_metric_is_that_of_the_horizon(tmp_path):
    text = ball(50, 0.12, "mass = 1; spin = [0, 0, 0.5]", data="h_xx = 4\nh_yy = 4\nh_zz = 4")
    solved = Solved(tmp_path, text, "--tolerance 1e-6")
    assert_met(solved, [(1, [0, 0, 0.5])], 1e-6)
    assert solved.bondi["angular_momentum"][2] == pytest.approx(0.5, abs=1e-6)


def test_an_orbit_is_at_rest_with_post_newtonian_energy_and_angular_momentum(tmp_path):
    solved = Solved(
        tmp_path, ball(400, 0.015, "mass = 0.6", "mass = 0.4", tables=ORBIT), "--tolerance 1e-3", ranks=2
    )
    first, second = (hole["center"][0] for hole in solved.holes)
    assert first - second == pytest.approx(10) and first == pytest.approx(4, abs=0.01)
    assert np.linalg.norm(solved.bondi["momentum"]) < 1e-3
    orbit, nu = solved.summary["orbit"], 0.24
    x = orbit["angular_velocity"] ** (2 / 3)
    assert orbit["binding_energy"] == pytest.approx(
        -nu * x / 2 * (1 - (9 + nu) / 12 * x - 2.8 * x * x), rel=0.05
    )
    assert solved.bondi["angular_momentum"][2] == pytest.approx(
        nu / x**0.5 * (1 + (9 + nu) / 6 * x + 2.8 * x * x), rel=0.01
    )


def test_a_light_orbit_in_the_unit_ball_is_bound(tmp_path):
    text = ball(1, 3, *["mass = 0.02"] * 2, tables="[orbit]\nseparation = 0.2")
    light = Solved(tmp_path, text, "--tolerance 1e-2 --no-mesh").summary
    x = (0.04 * light["orbit"]["angular_velocity"]) ** (2 / 3)
    assert light["orbit"]["binding_energy"] / 0.04 == pytest.approx(
        -x / 8 * (1 - 0.77 * x - 2.8 * x * x), rel=0.1
    )
    assert light["warnings"] == []


@SLOW
@pytest.mark.parametrize(
    "holes",
    [
        [(36 / 65, [0, 0, 0.31]), (29 / 65, [0, 0, -0.46])],
        [(0.5, [0, 0, 0.99]), (0.5, [0, 0, 0.99])],
        [(0.5, [0.95, 0, 0]), (0.5, [0, 0.95, 0])],
        [(10 / 11, [0, 0, 0.99]), (1 / 11, [0, 0, 0])],
        [(50 / 51, [0, 0, 0.9]), (1 / 51, [0, 0, 0])],
    ],
)
def test_kerr_binaries(tmp_path, holes):
    solved = Solved(tmp_path, binary("kerr", holes), "--tolerance 1e-6", ranks=2)
    assert_met(solved, holes, 1e-6)
    assert np.linalg.norm(solved.bondi["momentum"]) < 1e-6
    assert max(solved.summary["relative_constraints"].values()) < 1e-5
    near = np.add(solved.holes[0]["center"], [0.5, 0.6, 0.4])
    assert worst(solved, [(near, 0.02), ([2, 9, 5], 0.2)], "hamiltonian", "momentum") < 1e-6


@SLOW
def test_kerr_holes_radiate_less_than_those_of_bowen_and_york(tmp_path):
    holes = [(0.5, [0, 0, 0.9])] * 2
    kerr, other = (
        Solved(tmp_path, binary(kind, holes), "--tolerance 1e-4", 2).bondi for kind in ("kerr", "bowen-york")
    )
    assert kerr["mass"] < other["mass"] - 1e-3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ball(400, 0.015, 'kind = "kerr"; mass = 1; chi = [0, 0.6, 0.8]'), ["`chi`", "1 or more"]),
        (ball(400, 0.015, "mass = 1; chi = [0, 0, 0.99]"), ["`chi`", "0.97", "kerr"]),
        (ball(400, 0.015, "mass = 0.5; spin = [0, 0, 0.6]"), ["write `chi`"]),
        (ball(400, 0.015, "radius = 1; chi = [0, 0, 0.6]"), ["`chi` needs `mass`"]),
        (ball(400, 0.015, "mass = 1; chi = [0, 0, 0.6]; spin = [0, 0, 0.6]"), ["both given"]),
        (ball(400, 0.015, "mass = 2", "mass = 2", tables=ORBIT), ["`separation`", "4.37"]),
        (ball(1, 3, "mass = 0.1", "mass = 0.1", tables=ORBIT), ["`separation`", "beyond scri"]),
        (ball(400, 0.015, "mass = 0.5", tables=ORBIT), ["two holes"]),
        (
            ball(400, 0.015, "mass = 0.5", "mass = 0.5; center = [1, 0, 0]", tables=ORBIT),
            ["`center` is set by"],
        ),
        (ball(400, 0.015, "mass = 0.5", "radius = 0.2", tables=ORBIT), ["needs its `mass`"]),
        (ball(400, 0.015, "mass = 1; rotation = [0, 0, 0.1]"), ["`rotation`", "thin sandwich"]),
    ],
)
def test_impossible_requests_are_refused(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert all(word in message for word in words), message
