"""A hole has the momentum and the room that it should, and a problem is solved or refused with its cause."""

import subprocess

import numpy as np
import pytest
from conftest import BINARY
from physics import Solved, attempt, ball, order_outside_horizon, refusal, stored

SLOW = pytest.mark.slow
ROUGH = "--tolerance 1e-3 --no-mesh"
SANDWICH = 'equations = "thin-sandwich"'


@pytest.mark.parametrize(
    ("chi", "momentum"),
    [
        (0.9, [0, 0, 0.1]),
        pytest.param(0.999, [0, 0, 0.1], marks=SLOW),
        pytest.param(0.9, [0.06, 0, 0.08], marks=SLOW),
    ],
)
def test_a_kerr_hole_has_its_momentum_on_scri(tmp_path, chi, momentum):
    hole = f'kind = "kerr"; mass = 1; chi = [0, 0, {chi}]; momentum = {momentum}'
    solved = Solved(tmp_path, ball(1000, 0.006, hole), ROUGH)
    assert solved.bondi["momentum"] == pytest.approx(momentum, abs=2e-4)
    assert solved.holes[0]["momentum"] == pytest.approx(momentum, abs=1e-4)
    assert solved.holes[0]["horizon_radius"][0] >= 1.1 * solved.holes[0]["radius"]


def test_a_momentum_is_measured_and_not_echoed(tmp_path):
    """With h = 4δ the flux of a seed is twice its P, and Ω doubles too."""
    scaled = "h_xx = 4\nh_yy = 4\nh_zz = 4"
    fitted = Solved(tmp_path, ball(1000, 0.006, "mass = 1; momentum = [0, 0, 0.1]", data=scaled), ROUGH)
    assert [fitted.holes[0]["momentum"][2], fitted.bondi["momentum"][2]] == pytest.approx(
        [0.1, 0.1], rel=2e-3
    )
    seed = "".join(
        f'A_{a}{b} = "-0.15*({int(a == "z")}*{b} + {int(b == "z")}*{a}'
        f' + z*({a}*{b}/r^2 - {int(a == b)}))/r^3"\n'
        for a, b in ("xx", "xy", "xz", "yy", "yz", "zz")
    )
    by_hand = Solved(tmp_path, ball(100, 0.06, "radius = 0.4; C = 0.9", data=seed), ROUGH)
    assert by_hand.holes[0]["momentum"] == pytest.approx([0, 0, 0.1], abs=1e-6)


def test_a_varying_k_does_not_throw_holes_apart(tmp_path):
    """On a maximal slice two such holes have the binding energy −0.0244."""
    solved = Solved(tmp_path, stored("layer-kick"), ROUGH)
    assert solved.bondi["mass"] / sum(hole["mass"] for hole in solved.holes) == pytest.approx(
        0.9754, abs=5e-4
    )
    assert np.abs([hole["momentum"] for hole in solved.holes]).max() < 1e-6


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(stored("kerr-filled"), marks=SLOW, id="kerr-pair"),
        pytest.param(ball(100, 0.06, 'kind = "kerr"; mass = 0.55; chi = [0, 0, 0.3]'), id="kerr"),
        pytest.param(ball(100, 0.06, "mass = 0.5; chi = [0, 0, 0.5]", data=SANDWICH), id="sandwich"),
    ],
)
def test_a_filled_hole_leaves_the_constraint_of_fourth_order_outside_its_horizon(tmp_path, text):
    solved = Solved(tmp_path, text, "--tolerance 1e-5 --no-mesh")
    assert all(hole["horizon_radius"][0] >= 1.1 * hole["radius"] for hole in solved.holes)
    assert order_outside_horizon(solved, 0.05) > 3.5


@pytest.mark.parametrize(
    ("name", "tolerance", "mass", "allowed"),
    [
        ("kerr-far-scri", 1e-5, 1, 1e-4),
        ("small-trumpet", 1e-10, 1.0005, 1e-4),
        ("sandwich-lone", 1e-3, 0.3, 2e-3),
        pytest.param("two-sided-far-scri", 1e-3, 0.9986, 1e-4, marks=SLOW),
    ],
)
def test_hard_holes_are_resolved(tmp_path, name, tolerance, mass, allowed):
    solved = Solved(tmp_path, stored(name), f"--tolerance {tolerance} --no-mesh")
    assert solved.bondi["mass"] == pytest.approx(mass, abs=allowed)


def test_the_error_of_a_gauge_counts_and_is_brought_to_the_tolerance(tmp_path):
    text = stored("gauge-unresolved")
    summary = Solved(tmp_path, text, "--tolerance 1e-10 --no-mesh").summary
    assert summary["gauge"]["relative_error"] <= summary["relative_error"] <= 1e-10
    summary = Solved(tmp_path, text, "--tolerance 5e-11 --grid 30x54x6 --no-mesh", resolved=False).summary
    assert not summary["resolved"] and "the lapse and the shift" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            ball(200, 0.03, "mass = 1; velocity = [1.5, 0, 0]", data=SANDWICH),
            ["`velocity`", "speed of light"],
        ),
        (ball(200, 0.03, "radius = 0.8; rotation = [0, 0, 5]", data=SANDWICH), ["`rotation`"]),
        (ball(200, 0.03, 'kind = "kerr"; mass = 1; chi = [0, 0, 0.5]; C = -5'), ["`C`", "behind the throat"]),
        (ball(200, 0.03, 'kind = "kerr"; mass = 1; chi = [0, 0, 0.5]; C = 50'), ["`C`", "critical"]),
        (ball(200, 0.03, "mass = 1; radius = 1e-20"), ["`radius` is too small"]),
        (ball(200, 3, "mass = 0.5", "mass = 0.5", tables="[orbit]\nseparation = 10"), ["K = 3", "6/radius"]),
        (ball(200, 3, *(f"mass = 0.5; center = [{x}, 0, 0]" for x in (5, -5))), ["K = 3", "6/radius"]),
        (ball(200, '"0.03*(1 - (1 - (r/200)^8)^4)"', 'radius = 0.01; boundary = "scri"'), ["hole 1"]),
    ],
)
def test_check_refuses_what_cannot_be_solved(tmp_path, text, words):
    (tmp_path / "bad.toml").write_text(text)
    done = subprocess.run([BINARY, "check", "bad.toml"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and all(word in done.stderr for word in words), done.stderr


def test_a_fit_that_fails_names_its_cause_and_tries_no_finer_grids(tmp_path):
    text = ball(200, 0.03, 'kind = "kerr"; mass = 1; momentum = [0, 0, 40]')
    done = attempt(tmp_path, text, ROUGH)
    assert done.returncode == 2 and "momentum of hole 1" in done.stderr and done.stderr.count("so on to") <= 1
    assert "K*mass" in refusal(
        tmp_path, ball(200, 0.03, 'kind = "kerr"; mass = 1000; chi = [0, 0, 0.5]'), ROUGH
    )
