"""An [orbit] is the orbit that was named, or is refused."""

import re

import numpy as np
import pytest
from physics import Solved, attempt, ball, layer, refusal, stored

SLOW = pytest.mark.slow
ROUGH = "--tolerance 1e-3 --no-mesh"
SANDWICH = 'equations = "thin-sandwich"'


def assert_post_newtonian(solved, of_momentum, of_energy=np.inf):
    orbit = solved.summary["orbit"]
    spins = sum(hole["spin"][2] for hole in solved.holes)
    assert orbit["angular_momentum"] == pytest.approx(solved.bondi["angular_momentum"][2] - spins, abs=1e-3)
    assert orbit["angular_momentum"] == pytest.approx(orbit["expected_angular_momentum"], rel=of_momentum)
    assert abs(orbit["binding_energy"] / orbit["expected_binding_energy"] - 1) < of_energy


@SLOW
def test_kerr_holes_with_spins_along_their_motion_have_the_angular_momentum_of_any_others(tmp_path):
    assert Solved(tmp_path, stored("kerr-orbit"), ROUGH).bondi["angular_momentum"][2] == pytest.approx(
        1.018, rel=5e-3
    )


def test_the_komar_mass_of_a_trapped_sphere_is_the_mass_of_schwarzschild(tmp_path):
    solved = Solved(tmp_path, ball(40, 0.15, "mass = 1", data=SANDWICH), "--tolerance 1e-7 --no-mesh")
    assert solved.summary["komar_mass"] == pytest.approx(1, abs=1e-6)


@SLOW
@pytest.mark.parametrize(("name", "allowed"), [("kerr-trumpets", 0.01), ("sandwich-antialigned", 0.02)])
def test_hard_orbits_are_delivered(tmp_path, name, allowed):
    assert_post_newtonian(Solved(tmp_path, stored(name), ROUGH), allowed)


def parting(solved):
    """The rate at which the mean shifts on the two spheres part them."""
    cosines, weights = np.polynomial.legendre.leggauss(10)
    z, angle = np.meshgrid(cosines, np.pi * np.arange(12) / 6, indexing="ij")
    directions = np.stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z], -1)
    shifts = (
        solved.fields(hole["center"] + hole["radius"] * directions.reshape(-1, 3), ["shift_x"])["shift_x"]
        for hole in solved.holes
    )
    first, second = (np.average(shift, weights=np.repeat(weights, 12)) for shift in shifts)
    return second - first


@pytest.mark.parametrize(
    ("radius", "keys"),
    [
        (45, "inspiral = false"),
        pytest.param(200, "", marks=SLOW),
        pytest.param(200, "radial_velocity = -0.02", marks=SLOW),
    ],
)
def test_the_holes_part_at_the_radial_velocity_of_the_summary(tmp_path, radius, keys):
    tables = f'[orbit]\nseparation = 10\n{keys}\n[gauge]\nkind = "stationary"'
    solved = Solved(
        tmp_path,
        ball(radius, 6 / radius, "mass = 0.8", "mass = 0.2", tables=tables),
        "--tolerance 1e-4 --no-mesh",
    )
    assert parting(solved) == pytest.approx(solved.summary["orbit"]["radial_velocity"], abs=2e-4, rel=0.03)
    assert_post_newtonian(solved, 1e-6, 0.2)


POINTS = np.array([[3.5, 0.7, 0.4], [-7.2, 0.3, -0.5], [20, -31, 40], [0, 60, 80]])
WEYL = ["E_xx", "E_xy", "E_zz", "B_xy", "B_zz"]


def assert_same(solved, expected, allowed, points=POINTS):
    values = solved.fields(points, WEYL)
    sizes = np.abs([expected[name] for name in WEYL]).max(0)
    assert max(np.abs((values[name] - expected[name]) / sizes).max() for name in WEYL) < allowed


@pytest.mark.parametrize("tolerance", [1e-6, pytest.param(1e-10, marks=SLOW)])
def test_the_data_do_not_depend_on_the_order_of_the_holes_or_on_a_restart(tmp_path, tolerance):
    text, options = stored("orbit-swap"), f"--tolerance {tolerance} --no-mesh"
    expected = Solved(tmp_path, text, options).fields(POINTS, WEYL)
    assert_same(Solved(tmp_path, text, f"{options} --start out.h5"), expected, 10 * tolerance)
    for steps in (3, 8):
        assert (
            attempt(tmp_path, text, f"{options} --max-iterations {steps} --checkpoint-every 0").returncode
            == 3
        )
        assert_same(Solved(tmp_path, text, f"{options} --start out.checkpoint.h5"), expected, 10 * tolerance)
    # The first hole is at x > 0, so the same binary is turned by π.
    holes = ["mass = 0.3; chi = [0.1, -0.5, 0.2]", "mass = 0.7; chi = [-0.3, 0.2, 0.4]"]
    exchanged = Solved(tmp_path, ball(100, 0.06, *holes, tables="[orbit]\nseparation = 10"), options)
    assert_same(exchanged, expected, 10 * tolerance, POINTS * [-1, -1, 1])


VELOCITIES, MOMENTA = ["angular_velocity", "radial_velocity"], ["tangential_momentum", "radial_momentum"]


@pytest.mark.parametrize(
    ("data", "keys", "pairs"),
    [
        ("", "", [VELOCITIES, MOMENTA]),
        pytest.param("", "radial_velocity = -0.1", [VELOCITIES, MOMENTA], marks=SLOW),
        pytest.param("", "energy = 1.01\nangular_momentum = 0.9", [MOMENTA], marks=SLOW),
        pytest.param(SANDWICH, "", [VELOCITIES, MOMENTA], marks=SLOW),
    ],
)
def test_the_numbers_of_the_summary_give_the_same_data(tmp_path, data, keys, pairs):
    def solve(keys):
        tables = f"[orbit]\nseparation = 10\n{keys}"
        return Solved(
            tmp_path,
            ball(100, 0.06, "mass = 0.7", "mass = 0.3", data=data, tables=tables),
            "--tolerance 1e-6 --no-mesh",
        )

    first = solve(keys)
    expected, orbit = first.fields(POINTS, WEYL), first.summary["orbit"]
    for pair in pairs:
        assert_same(solve("\n".join(f"{key} = {orbit[key]}" for key in pair)), expected, 1e-5)


@pytest.mark.parametrize("in_layer", [False, pytest.param(True, marks=SLOW)])
def test_a_scattering_has_its_energy_and_angular_momentum(tmp_path, in_layer):
    holes, tables = ["mass = 0.5"] * 2, "[orbit]\nseparation = 100\nenergy = 1.0226\nangular_momentum = 1.1"
    text = layer(400, *holes, tables=tables) if in_layer else ball(400, 0.015, *holes, tables=tables)
    solved = Solved(tmp_path, text, "--tolerance 1e-5 --no-mesh")
    assert [solved.bondi["mass"], solved.bondi["angular_momentum"][2]] == pytest.approx(
        [1.0226, 1.1], rel=1e-5
    )
    assert solved.summary["orbit"]["radial_momentum"] < 0 and solved.summary["warnings"] == []


@pytest.mark.parametrize("name", ["unit-orbit", "orbit-drifts"])
def test_an_orbit_that_the_slice_would_spoil_is_refused_with_what_would_serve(tmp_path, name):
    message = refusal(tmp_path, stored(name), ROUGH)
    assert "K times the mass is 0." in message and "[layer]" in message and "step" not in message
    curvature, radius = re.search(r"mean_curvature = (\S+) with radius = (\S+)", message).groups()
    text = re.sub(r"mean_curvature = \S+", f"mean_curvature = {curvature}", stored(name).split("[gauge]")[0])
    holes = "[[hole]]" + stored(name).split("[[hole]]", 1)[1]
    text = (
        re.sub(r"radius = \S+", f"radius = {radius}", text.split("[[hole]]")[0]).replace(SANDWICH, "") + holes
    )
    assert_post_newtonian(Solved(tmp_path, text, ROUGH), 1e-6, 0.1)


def test_a_spin_that_radiates_is_no_ground_for_refusal(tmp_path):
    text = ball(400, 0.015, *["mass = 0.5; chi = [0, 0, 0.92]"] * 2, tables="[orbit]\nseparation = 12")
    solved = Solved(tmp_path, text, "--tolerance 1e-2 --no-mesh")
    assert "Kerr holes have less" in solved.summary["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("tangential_momentum = 0.09", ["`radial_momentum`", "pair"]),
        ("energy = 1.1\nangular_momentum = 1\nradial_velocity = 0", ["`radial_velocity` does not go with"]),
        ("energy = 0.9\nangular_momentum = 1", ["`energy` is at least 0.99"]),
    ],
)
def test_numbers_that_name_no_orbit_are_refused(tmp_path, keys, words):
    message = refusal(
        tmp_path, ball(200, 0.03, "mass = 0.5", "mass = 0.5", tables=f"[orbit]\nseparation = 10\n{keys}")
    )
    assert all(word in message for word in words), message


@SLOW
@pytest.mark.parametrize("ratio", [1, 3, 8])
@pytest.mark.parametrize(
    ("data", "hole", "of_energy"),
    [("", "", 0.03), ("", '; kind = "kerr"; chi = [0, 0, 0.8]', 0.06), (SANDWICH, "", 0.03)],
    ids=["bowen-york", "kerr", "sandwich"],
)
def test_a_layer_holds_an_orbit_of_mass_a_tenth_in_the_unit_ball(tmp_path, ratio, data, hole, of_energy):
    holes = (f"mass = {0.1 * part / (1 + ratio)}{hole}" for part in (ratio, 1))
    text = layer(1, *holes, data=f"mean_curvature = 3\n{data}", tables="[orbit]\nseparation = 0.12")
    solved = Solved(tmp_path, text, ROUGH)
    print(solved.summary["orbit"])
    # A trapped sphere costs a sandwich half a per cent, which leaves it 0.9% to 1.1% short.
    assert_post_newtonian(solved, 0.012 if data else 0.01, of_energy)


@SLOW
def test_the_sandwiches_of_fuka(tmp_path):
    """Its manual has a hole of χ = 0.84, and a binary."""
    lone = Solved(
        tmp_path, ball(1000, 0.006, "mass = 1; chi = [0, 0, 0.84]", data=SANDWICH), "--tolerance 1e-5"
    )
    assert lone.bondi["mass"] == pytest.approx(1.00629, abs=1e-3)
    tables = "[orbit]\nseparation = 10\nangular_velocity = 0.027995\ninspiral = false"
    # Its spheres are horizons. With others, the same coordinate separation is another physical one.
    holes = ['mass = 0.5; boundary = "horizon"'] * 2
    pair = Solved(tmp_path, ball(1e4, 6e-4, *holes, data=SANDWICH, tables=tables), ROUGH)
    assert pair.bondi["mass"] == pytest.approx(0.989785, abs=1e-4)


@pytest.mark.parametrize("tolerance", [1e-5, pytest.param(1e-8, marks=SLOW)])
def test_rounding_on_a_far_scri_does_not_stall_an_orbit_in_a_layer(tmp_path, tolerance):
    holes = "mass = 0.6\nchi = [0.3, 0.1, 0.4]", "mass = 0.4\nchi = [-0.2, 0.3, -0.2]"
    text = layer(1000, *holes, tables="[orbit]\nseparation = 10")
    solved = Solved(tmp_path, text, f"--tolerance {tolerance} --no-mesh")
    assert solved.summary["resolved"] and np.abs(solved.bondi["momentum"]).max() < tolerance
    assert [hole["mass"] for hole in solved.holes] == pytest.approx([0.6, 0.4], rel=tolerance)
    assert_post_newtonian(solved, 1e-3)
