"""Radial pieces, against exact solutions, ADM's constraints and an independent solve of Brill's equation."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev, legendre
from physics import Solved, ball, worst

DIRECTIONS = np.array([[0, 0, 1], [1, 0, 0], [2 / 7, -3 / 7, 6 / 7], [-0.8, 0.36, -0.48]])
CONFORMAL = 'h_xx = "theta^2"\nh_yy = "theta^2"\nh_zz = "theta^2"'
BRILL = 'h_xx = "1 + g*x^2/rho2"\nh_xy = "g*x*y/rho2"\nh_yy = "1 + g*y^2/rho2"\nh_zz = "1 + g"'


def brill(radius, q, *holes):
    define = f'[define]\nrho2 = "x^2 + y^2"\ng = "exp(2*{q}) - 1"'
    return ball(radius, 6 / radius, *holes, data=BRILL, tables=define)


def degrees(solved):
    return [grid["nv"] for grid in solved.summary["patches"]]


def on_spheres(radii):
    return np.multiply.outer(radii, DIRECTIONS).reshape(-1, 3)


@pytest.mark.slow
def test_schwarzschild_under_a_narrow_conformal_factor_from_any_start(tmp_path):
    """With h = θ²δ and M = 1, E_ab = (δ_ab − 3 n_a n_b)/θr³."""

    def check(place, options, ranks, amplitude=0.01):
        define = f'[define]\ntheta = "1 + {amplitude}*exp(-(r - {place})^2)"'
        text = ball(1000, 0.006, "mass = 1", data=CONFORMAL, tables=define)
        solved = Solved(tmp_path, text, f"--tolerance 1e-7 {options}", ranks)
        points = on_spheres([1, 5, 20, *np.linspace(35, 70, 50), 300, 1000])
        r = np.linalg.norm(points, axis=1)
        found = solved.fields(points, ["E_xx"])["E_xx"] * r**3 * (1 + amplitude * np.exp(-((r - place) ** 2)))
        error = np.abs(found - 1 + 3 * (points[:, 0] / r) ** 2).max()
        assert error < max(2 * solved.summary["relative_error"], 1e-12) and "not used" not in solved.log
        return solved

    first = check(50, "", 2)
    assert len(degrees(first)) == 3 and sum(degrees(first)) <= 400
    assert first.bondi["mass"] == pytest.approx(1, abs=1e-8)
    again = check(50, "--start out.h5", 1)
    assert degrees(again) == degrees(first) and again.summary["steps_in_all"] <= 3
    check(56, "--start out.h5", 1)
    assert degrees(check(50, "--start out.h5 --grid 4x96", 1, amplitude=0)) == [96]
    assert len(degrees(check(50, "--start out.h5", 1))) == 3


def test_a_brill_shell_far_from_a_hole_meets_the_constraints_across_its_seams(tmp_path):
    solved = Solved(
        tmp_path, brill(1000, "0.01*rho2/r^2*exp(-(r - 50)^2)", "mass = 1"), "--tolerance 1e-6 --no-mesh"
    )
    assert sum(degrees(solved)) <= 400 and solved.bondi["mass"] > solved.holes[0]["mass"] + 1e-3
    places = [(r * DIRECTIONS[2], 0.05) for r in (40, 43, 50.5, 57, 60)]
    assert worst(solved, places, "hamiltonian", "momentum") < 1e-6


def adm_mass(count=60, modes=12):
    """Of Δψ + ψ (q_ρρ + q_zz)/4 = 0 with q = ρ² exp(−r²), collocated in cos θ and x = (r − 2)/(r + 2)."""
    x, mu = np.cos(np.pi * (np.arange(count) + 0.5) / count), legendre.leggauss(2 * modes)[0][modes:]
    r, rate = 2 * (1 + x) / (1 - x), (1 - x) ** 2 / 4
    # ψ − 1 is a sum of (1 − x) T_k(x) P_ℓ(cos θ).
    basis = [chebyshev.chebmul([1, -1], row) for row in np.eye(count)]
    value, first, second = (
        np.array([chebyshev.chebval(x, chebyshev.chebder(series, n)) for series in basis]).T for n in range(3)
    )
    radial = (rate**2)[:, None] * second + (rate * (2 / r - (1 - x) / 2))[:, None] * first
    ell, angular = 2 * np.arange(modes), legendre.legvander(mu, 2 * modes - 2)[:, ::2]
    square, rho2 = r[:, None] ** 2, np.outer(r**2, 1 - mu**2)
    source = ((1 - 6 * rho2 + 2 * rho2 * square) * np.exp(-square) / 2).ravel()
    matrix = np.kron(radial, angular) - np.kron(value / square, angular * ell * (ell + 1))
    series = np.linalg.solve(matrix + source[:, None] * np.kron(value, angular), -source)
    return 8 * series.reshape(count, modes)[:, 0].sum()


@pytest.mark.slow
def test_a_brill_wave_has_its_adm_mass_on_a_far_scri(tmp_path):
    solved = Solved(tmp_path, brill(1e4, "rho2*exp(-r^2)"), "--tolerance 1e-6 --no-mesh", 2)
    assert len(degrees(solved)) > 1 and sum(degrees(solved)) < 250
    # The slice bends away from the maximal one, so the masses differ by about M/radius.
    assert solved.bondi["mass"] == pytest.approx(adm_mass(), rel=1e-4)


def test_spacetime_is_flat_inside_a_scalar_shell_and_schwarzschild_outside(tmp_path):
    text = ball(200, 0.03, data='scalar = "0.01*exp(-((r^2 - 1600)/80)^2)"')
    solved = Solved(tmp_path, text, "--tolerance 1e-7", 2)
    mass, inside = solved.bondi["mass"], np.vstack([np.zeros(3), on_spheres([1, 20, 31])])
    assert len(degrees(solved)) == 3 and mass > 0.01
    assert np.abs(solved.fields(inside, ["E_xx"])["E_xx"]).max() < 1e-7 * mass / 200**3
    radii = np.array([48, 52, 60, 120, 200])
    outside = solved.fields(np.outer(radii, [0, 0, 1]), ["E_xx"])["E_xx"]
    assert outside * radii**3 == pytest.approx(mass, rel=1e-7)


@pytest.mark.slow
def test_a_pair_in_a_layer_meets_the_constraints_across_its_seams(tmp_path):
    holes = [f"mass = 0.5; center = [0, 0, {z}]; momentum = [0, 0, {-z / 30}]" for z in (3, -3)]
    text = ball(200, 0.03, *holes, tables="[layer]").replace("mean_curvature = 0.03", "")
    split = Solved(tmp_path, text, "--tolerance 1e-5 --no-mesh", 2)
    assert len(degrees(split)) > 3
    assert worst(split, [(r * DIRECTIONS[2], r / 300) for r in (30, 90, 120, 140, 160)], "hamiltonian") < 1e-5
