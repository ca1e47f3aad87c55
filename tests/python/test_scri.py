"""The Newman–Penrose scalars against closed forms, the charges, the news, and their definition."""

import itertools
import math
import subprocess

import hyperboloid
import numpy as np
import pytest
from conftest import BINARY, ROOT, example
from hyperboloid._harmonics import Sphere, meridians

THETA, PHI = np.array([0, 0.4, 1.3, 2.9]), np.array([1.0, 5.1, 0.3, 2.2])
MOVING_HOLE = """
domain = { shape = "ball", radius = 2 }
data.mean_curvature = 0.8
[[hole]]
center = [0.1, 0, -0.05]
radius = 0.3
spin = [0.05, -0.1, 0.2]
momentum = [0, 0.2, 0.1]
"""
# Conformally flat data have no news on scri. These have, and h = δ there.
WAVE = """
domain = { shape = "ball", radius = 2 }
data = { mean_curvature = 0.8, h_xy = "(1 - r^2/4)^2*(1 + z/2)/50", h_xx = "1 + (1 - r^2/4)^2*y/50" }
"""


@pytest.fixture(scope="module")
def solved(package, tmp_path_factory):
    def solved(text, grid):
        folder = tmp_path_factory.mktemp("scri")
        (folder / "p.toml").write_text(text)
        subprocess.run(
            [BINARY, "solve", "p.toml", "--grid", grid, "--allow-unresolved"], cwd=folder, check=True
        )
        return hyperboloid.open(folder / "p.h5")

    return solved


@pytest.fixture(scope="module")
def moving(solved):
    return solved(MOVING_HOLE, "16x32x32")


@pytest.fixture(scope="module")
def wave(solved):
    return solved(WAVE, "16x20x24")


def goldberg(s, ell, m, theta):
    """The sum of Goldberg and others, J. Math. Phys. 8, 2155, with the phase of Condon and Shortley."""
    f = math.factorial
    size = math.sqrt(f(ell + m) * f(ell - m) * (2 * ell + 1) / (4 * math.pi * f(ell + s) * f(ell - s)))
    return (-1) ** m * size * sum(
        (-1) ** (ell - r - s) * math.comb(ell - s, r) * math.comb(ell + s, r + s - m)
        * np.cos(theta / 2) ** (2 * r + s - m) * np.sin(theta / 2) ** (2 * ell - 2 * r - s + m)
        for r in range(max(0, m - s), min(ell - s, ell + m) + 1)
    )  # fmt: skip


def test_the_harmonics():
    for s, ell in itertools.product(range(-2, 3), range(2, 9)):
        expected = [goldberg(s, ell, m, THETA) for m in range(-ell, ell + 1)]
        np.testing.assert_allclose(meridians(s, ell, THETA), expected, atol=1e-13)
    np.testing.assert_allclose(meridians(-2, 2, THETA)[4], np.sqrt(5 / 64 / np.pi) * (1 + np.cos(THETA)) ** 2)


def test_schwarzschild_at_rest(package):
    modes = hyperboloid.open(ROOT / "tests" / "data" / "format-2.h5").newman_penrose_modes(3)
    expected = np.zeros((5, 16))
    expected[2, 0] = -np.sqrt(4 * np.pi)
    np.testing.assert_allclose([modes[f"psi{j}"] for j in range(5)], expected, atol=1e-8)


def test_a_boosted_hole_in_a_rescaled_metric(solved):
    metric = "[data]\n" + "".join(f"h_{a}{a} = 'exp(x/4)'\n" for a in "xyz")
    found = solved(example("boosted").read_text() + metric, "22x34x24").newman_penrose(THETA, PHI)
    expected = np.zeros((5, 4))
    expected[2] = -((17 / 15 - 8 / 15 * np.cos(THETA)) ** -3)
    np.testing.assert_allclose([found[f"psi{j}"] for j in range(5)], expected, atol=1e-7)


def vector(modes):
    """The mean of Re(f) n, as `scri` takes it from the modes with ℓ = 1."""
    return np.real([modes[1] - modes[3], -1j * (modes[1] + modes[3]), np.sqrt(2) * modes[2]]) / np.sqrt(
        24 * np.pi
    )


def test_the_formulas_of_scri_give_the_charges(moving):
    """The cut has no shear, so the charges are moments of Ψ₂ and Ψ₁ alone."""
    modes, bondi = moving.newman_penrose_modes(1, "Moreschi-Boyle"), moving.summary["bondi"]
    assert -modes["psi2"][0] / np.sqrt(4 * np.pi) == pytest.approx(bondi["energy"], abs=1e-10)
    np.testing.assert_allclose(vector(-modes["psi2"]), bondi["momentum"], atol=1e-10)
    # S + center × P
    np.testing.assert_allclose(vector(1j * modes["psi1"]), [0.06, -0.11, 0.22], atol=1e-7)


def frame(theta, phi):
    r = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    e_theta = np.stack([np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)], -1)
    return r, (e_theta + 1j * np.cross(r, e_theta)) / np.sqrt(2)


def tensor(result, symbol, points):
    values = result.evaluate(points)
    rows = [[values[f"{symbol}_{min(a, b)}{max(a, b)}"] for b in "xyz"] for a in "xyz"]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def test_psi3_is_the_divergence_of_the_news(wave):
    """In the convention of Moreschi and Boyle, ψ₃ = ð L(m̄, m̄) on the unit sphere."""
    sphere = Sphere(24)
    r, m = frame(*np.meshgrid(sphere.theta, sphere.phi, indexing="ij"))
    news = 2**2 * np.einsum("...ab,...a,...b", tensor(wave, "L", 2 * r), m.conj(), m.conj())
    ell = np.floor(np.sqrt(np.arange(25)))
    expected = np.sqrt(np.maximum((ell + 2) * (ell - 1), 0) / 2) * sphere.modes(news, -2, 4)
    assert np.abs(expected).max() > 1e-4
    np.testing.assert_allclose(wave.newman_penrose_modes(4, "Moreschi-Boyle")["psi3"], expected, atol=1e-8)


@pytest.mark.parametrize("name", ["moving", "wave"])
def test_the_scalars_are_the_weyl_tensor_on_the_stated_tetrad(request, name):
    result = request.getfixturevalue(name)
    found, k = result.newman_penrose(THETA, PHI), 0.8 / 3
    epsilon = np.cross(np.eye(3)[:, None], np.eye(3))
    for index, (r, m) in enumerate(zip(*frame(THETA, PHI), strict=True)):
        electric, magnetic = (2**3 * tensor(result, symbol, 2 * r) for symbol in "EB")
        weyl, mixed = np.zeros((4,) * 4), -np.einsum("ijp,pk->ijk", epsilon, magnetic)
        weyl[1:, 1:, 1:, 1:] = -np.einsum("ijp,klq,pq->ijkl", epsilon, epsilon, electric)
        weyl[1:, 0, 1:, 0] = weyl[0, 1:, 0, 1:] = electric
        weyl[1:, 0, 0, 1:] = weyl[0, 1:, 1:, 0] = -electric
        weyl[1:, 1:, 1:, 0], weyl[1:, 1:, 0, 1:] = mixed, -mixed
        weyl[1:, 0, 1:, 1:], weyl[0, 1:, 1:, 1:] = np.moveaxis(mixed, 2, 0), -np.moveaxis(mixed, 2, 0)
        out, back = np.r_[1, r] / np.sqrt(2) / (2 * k), np.r_[1, -r] / np.sqrt(2) * (2 * k)
        m, bar = np.r_[0, m], np.r_[0, m.conj()]
        tetrads = (
            [out, m, out, m],
            [out, back, out, m],
            [out, m, bar, back],
            [out, back, bar, back],
            [back, bar] * 2,
        )
        for j, vectors in enumerate(tetrads):
            assert np.einsum("abcd,a,b,c,d", weyl, *vectors) == pytest.approx(
                found[f"psi{j}"][index], abs=1e-12
            )


def test_the_modes_sum_to_the_scalars(wave):
    modes, found = wave.newman_penrose_modes(14), wave.newman_penrose(THETA, PHI)
    for j in range(5):
        terms = (
            modes[f"psi{j}"][ell * (ell + 1) + m] * goldberg(2 - j, ell, m, THETA) * np.exp(1j * m * PHI)
            for ell in range(abs(2 - j), 15)
            for m in range(-ell, ell + 1)
        )
        np.testing.assert_allclose(sum(terms), found[f"psi{j}"], atol=1e-7)


def test_no_round_frame_is_refused_with_the_reason(solved, moving):
    sheared = "domain.shape = 'ball'\ndata.h_xx = '1 + r^2/5'"
    for result, reason in [
        (hyperboloid.open(ROOT / "tests" / "data" / "format-1.h5"), "torus"),
        (solved(example("minkowski").read_text(), "8x10x12"), "not conformal"),
        (solved(sheared, "8x10x12"), "shear"),
    ]:
        with pytest.raises(ValueError, match=reason):
            result.newman_penrose_modes()
    with pytest.raises(ValueError, match="Moreschi-Boyle"):
        moving.newman_penrose(0, 0, "Newman")
    with pytest.raises(ValueError, match="ell_max"):
        moving.newman_penrose_modes(-1)
