"""A lone Kerr hole on a bent or a boosted slice is Kerr: its Bondi charges are those of its horizon."""

import numpy as np
import pytest
from physics import Solved, ball, refusal

SLOW = pytest.mark.slow


def kerr(chi, more=""):
    return f'kind = "kerr"; mass = 1; chi = {list(map(float, chi))}; {more}'


def assert_is_kerr(solved, chi, radiation, allowed):
    (hole,) = solved.holes
    assert hole["mass"] == pytest.approx(1, abs=allowed) and hole["chi"] == pytest.approx(chi, abs=allowed)
    assert hole["horizon_radius"][0] >= 1.1 * hole["radius"]
    assert -allowed < solved.bondi["mass"] - hole["mass"] < radiation


@pytest.mark.parametrize(
    ("k_mass", "chi"),
    [
        (1, [0, 0.54, -0.72]),
        (3, [0, 0, 0.99]),
        (3, [0, 0, 0]),
        *(pytest.param(k_mass, [0, 0, chi], marks=SLOW) for k_mass in (0.1, 1) for chi in (0.3, 0.99, 0.999)),
    ],
)
def test_on_a_strongly_bent_slice(tmp_path, k_mass, chi):
    solved = Solved(tmp_path, ball(1, k_mass, kerr(chi)), "--tolerance 1e-6 --no-mesh")
    assert_is_kerr(solved, chi, 1e-5, 1e-6)
    assert solved.bondi["angular_momentum"] == pytest.approx(chi, abs=1e-5)


def test_off_the_centre_of_a_bent_slice(tmp_path):
    solved = Solved(tmp_path, ball(1, 0.5, kerr([0, 0, 0.9], "center = [0, 0, 0.2]")), "--tolerance 1e-5")
    assert_is_kerr(solved, [0, 0, 0.9], 1e-4, 1e-5)


@pytest.mark.parametrize(
    "chi", [[0, 0, 0], [0, 0, 0.9], *(pytest.param(chi, marks=SLOW) for chi in ([0, 0, 0.99], [0.9, 0, 0]))]
)
def test_a_fast_hole(tmp_path, chi):
    momentum = 0.4 / np.sqrt(1 - 0.4**2)
    solved = Solved(
        tmp_path, ball(400, 0.015, kerr(chi, f"momentum = [0, 0, {momentum}]")), "--tolerance 1e-4"
    )
    assert_is_kerr(solved, chi, 2e-4, 1e-4)
    assert solved.bondi["momentum"] == pytest.approx([0, 0, momentum], abs=2e-3)


def test_a_slice_that_grazes_the_horizon_is_refused(tmp_path):
    assert "K*mass is 30" in refusal(tmp_path, ball(1, 30, kerr([0, 0, 0.9])))
