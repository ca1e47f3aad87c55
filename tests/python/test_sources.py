"""A varying K, a cosmological constant and a scalar field, where a solve takes too long for every commit."""

import numpy as np
import pytest
from conftest import example
from physics import PAIRS, Solved, ball

pytestmark = pytest.mark.slow


def with_a_wrong_seed(text):
    """Adds LW to the seed of wobbly.toml, in whose h Γᶜ_ab = −boost² ∂_c f ∂_a∂_b f."""
    names = "Wx = 'q*(0.1 + 0.2*y)'\nWy = '0.1*q*z'\nWz = '-0.2*q*x*y'\n"
    names += "turn = '2*boost^2*(diff(f, x)*Wx + diff(f, y)*Wy + diff(f, z)*Wz)'\n"
    for a, b in PAIRS:
        key = f'A_{a}{b} = "'
        assert key in text
        text = text.replace(key, f"{key}diff(W{a}, {b}) + diff(W{b}, {a}) + turn*diff(f, {a}, {b}) + ")
    return text.replace("[data]", names + "[data]")


@pytest.mark.parametrize(("is_wrong", "ranks"), [(False, 3), (True, 1), (True, 3)])
def test_flat_spacetime_on_a_slice_whose_mean_curvature_varies(tmp_path, is_wrong, ranks):
    text = example("wobbly").read_text()
    solved = Solved(tmp_path, with_a_wrong_seed(text) if is_wrong else text, ranks=ranks)
    directions = np.random.default_rng(1).normal(size=(40, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points = np.concatenate([radius * directions for radius in (0, 0.3, 0.6, 0.9, 1)])
    weyl = [f"{stem}_{pair}" for stem in "EB" for pair in PAIRS]
    values, (x, y, z) = solved.fields(points, ["Omega", *weyl]), points.T
    q, g = 1 - x**2 - y**2 - z**2, 0.08 * (1 + x * y - z / 2)
    assert np.abs(values["Omega"] - q * (1 / 2 - q**3 * g + q**7 * g**2 / 2)).max() < 1e-13
    assert max(np.abs(values[name]).max() for name in weyl) < 1e-9
    assert max(solved.summary["constraints"].values()) < 1e-8


def test_two_holes_take_all_sources(tmp_path):
    holes = [f"center = [0, 0, {z}]; radius = 0.04; boundary = 'horizon'" for z in (0.2, -0.2)]
    data = "cosmological_constant = -0.1\nscalar = '0.1*q^2*(1 + z)'\nscalar_momentum = '5*z'"
    text = ball(1, "'0.3 + 0.05*q^4*z'", *holes, data=data, tables="[define]\nq = '1 - x^2 - y^2 - z^2'")
    solved = Solved(tmp_path, text, "--tolerance 1e-7")
    assert solved.bondi is None
    assert max(solved.summary["relative_constraints"].values()) < 1e-7
    for hole in solved.holes:
        assert hole["horizon_radius"] == pytest.approx([0.04, 0.04], rel=1e-6)
