"""Layers and punctures, against exact solutions and an independent solve of the puncture equation."""

import numpy as np
import pytest
from physics import Solved, ball, layer, refusal, stored, worst
from punctures import Pair

SLOW = pytest.mark.slow
STATIONARY = '[gauge]\nkind = "stationary"'
SHIFT = ["shift_x", "shift_y", "shift_z"]
EQUATIONS = ["hamiltonian", "momentum", "metric", "curvature"]


@pytest.mark.parametrize(("power", "plateau"), [(None, 0.11291), (4, 0.20447), (16, 0.056678)])
def test_the_empty_layer_is_flat_spacetime_at_rest(tmp_path, power, plateau):
    """The plateaus are those of an integration of the radial equation."""
    profile = f'profile = "1 - (1 - r^{power})^4"' if power else ""
    solved = Solved(tmp_path, layer(1, data="mean_curvature = 3", tables=profile))
    values = solved.fields(
        [[0, 0, 0], [0.5, -0.4, 0.5], [0, 0.6, 0.8]], ["Omega", "Omega0", "z4c_chi", *SHIFT]
    )
    assert values["Omega"][0] == pytest.approx(plateau, rel=5e-5) and abs(solved.bondi["mass"]) < 1e-10
    assert values["Omega0"] == pytest.approx(values["Omega"], abs=1e-12) and values[
        "z4c_chi"
    ] == pytest.approx(1, abs=1e-10)
    assert [values[name][2] for name in SHIFT] == pytest.approx([0, -0.6, -0.8], abs=1e-12)
    assert worst(solved, [([0.5, -0.4, 0.5], 0.002), ([0.1, 0.7, 0.2], 0.003)], *EQUATIONS) < 1e-7


@pytest.mark.parametrize(
    ("data", "tables", "ranks"),
    [pytest.param("", STATIONARY, 2, marks=pytest.mark.slow), ('equations = "thin-sandwich"', "", 1)],
    ids=["gauge", "sandwich"],
)
def test_schwarzschild_in_a_layer_is_stationary(tmp_path, data, tables, ranks):
    solved = Solved(tmp_path, layer(40, "mass = 1", data=data, tables=tables), "--tolerance 1e-9", ranks)
    assert solved.bondi["mass"] == pytest.approx(1, abs=1e-9)
    assert worst(solved, [([1, 0.8, 0.6], 0.02), ([9, -4, 7], 0.1), ([20, -16, 20], 0.1)], *EQUATIONS) < 1e-7


def test_a_sandwich_in_a_layer_far_from_scri(tmp_path):
    text = layer(4000, "mass = 1", data='equations = "thin-sandwich"')
    assert Solved(tmp_path, text, "--tolerance 1e-4 --no-mesh").bondi["mass"] == pytest.approx(1, abs=1e-4)


def test_the_middle_has_the_units_and_the_gauge_of_punctures(tmp_path):
    solved = Solved(tmp_path, layer(300, 'bare_mass = 1; boundary = "puncture"'), "--tolerance 1e-7")
    hole, distances = solved.holes[0], np.array([1e-6, 5e-4, 1e-3, 2e-3, 0.5, 3])
    assert [hole["mass"], hole["puncture_mass"], solved.bondi["mass"]] == pytest.approx([1] * 3, abs=1e-5)
    names = ["Omega0", "z4c_chi", "z4c_lapse", "z4c_K", *SHIFT]
    values = solved.fields(np.outer(distances, [0.6, 0, 0.8]), names, "--fill-holes")
    # The mass raises Ω in the middle by a third of a per cent.
    assert values["z4c_chi"] == pytest.approx((1 + 0.5 / distances) ** -4, rel=0.01)
    assert values["Omega0"] == pytest.approx(1, abs=1e-9) and values["z4c_lapse"] == pytest.approx(
        values["z4c_chi"] ** 0.5
    )
    assert max(np.abs(values[name]).max() for name in ["z4c_K", *SHIFT]) < 1e-9
    assert 0 < solved.fields([[0, 0, 0]], ["z4c_chi"], "--fill-holes")["z4c_chi"][0] < 1e-20


@pytest.mark.slow
def test_a_spinning_pair_tends_to_the_solution_of_the_puncture_equation(tmp_path):
    masses, momenta, spins = [0.5, 0.3], [-0.1, 0.1], [0.15, -0.05]
    exact = Pair(2, masses, momenta, spins)
    holes = [
        f'boundary = "puncture"; bare_mass = {m}; center = [0, 0, {z}];'
        f" momentum = [0, 0, {p}]; spin = [0, 0, {s}]"
        for m, z, p, s in zip(masses, (2, -2), momenta, spins, strict=True)
    ]
    points = np.array(
        [[2e-4, 0, 2.0002], [0.01, 0, 2.01], [0.2, 0.1, 1.8], [0, 0.3, -2.1], [1, 0.5, 0], [3, 0, 4]]
    )
    psi, misses = exact.singular(points) + exact.u(points), []
    for radius in (200, 2000):
        solved = Solved(tmp_path, layer(radius, *holes), "--tolerance 1e-5 --no-mesh")
        values = solved.fields(points, ["gamma_xx", "K_xy", "K_xz"], "--fill-holes")
        of_curvature = (
            np.stack([values["K_xy"], values["K_xz"]], 1) * psi[:, None] ** 2 - exact.seed(points)[:, 0, 1:]
        )
        other_end = masses[0] * (1 + masses[1] / 8 + exact.u(np.array([[0, 0, 2.0]]))[0])
        assert solved.holes[0]["puncture_mass"] == pytest.approx(other_end, rel=1e-4)
        misses.append(
            [
                np.abs(values["gamma_xx"] / psi**4 - 1).max(),
                (np.abs(of_curvature).max(1) / np.abs(exact.seed(points)).max((1, 2))).max(),
            ]
        )
    assert max(misses[1]) < 1e-3 and all(far < near / 7 for near, far in zip(*misses, strict=True))


@pytest.mark.parametrize("key", ["mass", "puncture_mass"])
def test_a_puncture_gets_the_mass_that_is_named(tmp_path, key):
    hole = f'boundary = "puncture"; {key} = 0.8; spin = [0, 0, 0.5]; momentum = [0, 0, 0.1]'
    found = Solved(tmp_path, layer(60, hole), "--tolerance 1e-5 --no-mesh").holes[0]
    assert (
        found[key] == pytest.approx(0.8, rel=1e-5)
        and found["bare_mass"] < found["mass"] < found["puncture_mass"]
    )


@pytest.mark.slow
def test_a_kerr_hole_and_a_trumpet_in_a_layer(tmp_path):
    kerr = Solved(
        tmp_path, layer(60, 'kind = "kerr"; mass = 1; chi = [0, 0, 0.9]'), "--tolerance 1e-4 --no-mesh"
    )
    assert 0 < kerr.bondi["mass"] - 1 < 2e-4 and kerr.bondi["angular_momentum"][2] == pytest.approx(
        0.9, abs=1e-4
    )
    trumpet = Solved(tmp_path, layer(60, "mass = 1; radius = 1e-3"), "--tolerance 1e-7 --no-mesh")
    assert trumpet.holes[0]["C"] == pytest.approx(0.75 * 3**0.5, abs=1e-5)


@SLOW
def test_the_momenta_of_punctures_scatter_in_a_layer(tmp_path):
    solved = Solved(
        tmp_path, stored("scattering").replace("mean_curvature = 0.015", "[layer]"), "--tolerance 1e-4"
    )
    assert solved.bondi["mass"] == pytest.approx(1.022, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (layer(10, tables='profile = "(x/10)^8"'), ["`profile`", "r alone"]),
        (layer(10, tables='profile = "1 - (1 - r^8)^4"'), ["`profile`", "must be 1 there"]),
        (layer(10, tables='profile = "(r/10)^8"'), ["profile", "order 4"]),
        (layer(10, tables="power = 8"), ["unknown key `power`"]),
        (layer(10, data='mean_curvature = "1 + x"'), ["constant `mean_curvature`"]),
        (layer(10, data="cosmological_constant = -1"), ["no `cosmological_constant`"]),
        (ball(100, 0.06, 'mass = 1; boundary = "puncture"'), ["[layer]"]),
        (layer(100, 'mass = 1; boundary = "puncture"; center = [70, 0, 0]'), ["`center`", "K = 0"]),
        (layer(100, "bare_mass = 1"), ["`bare_mass` is for punctures"]),
        (layer(100, 'mass = 1; bare_mass = 1; boundary = "puncture"'), ["both given"]),
        (layer(100, 'mass = 1; boundary = "puncture"; kind = "kerr"'), ["only a Bowen-York hole"]),
        (layer(100, 'mass = 1; boundary = "puncture"', tables=STATIONARY), ["stationary gauge"]),
    ],
)
def test_mistakes_are_named(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert all(word in message for word in words), message
