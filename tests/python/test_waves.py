"""`[[wave]]` against linear theory, beside holes and in a layer, and its refusals."""

import json
import math
import re

import hyperboloid
import numpy as np
import pytest
from conftest import BINARY, ROOT
from hyperboloid._harmonics import Sphere, meridians
from physics import PAIRS, Solved, ball, worst

# For integrals over u = scale (1 + t)/(1 - t).
NODES, WEIGHTS = np.polynomial.legendre.leggauss(200)


def wave(ell, m, real="0", imaginary="0", direction=None):
    table = f'[[wave]]\nmode = [{ell}, {m}]\nstrain = "{real}"\nstrain_imaginary = "{imaginary}"\n'
    return table + (f'direction = "{direction}"\n' if direction else "")


class Pulse:
    """h = (a s + b s²)/(1 + s)^(l + 4) with s = u/scale, for complex a and b. It has reached scri."""

    def __init__(self, ell, m, a, b, scale=1.0):
        self.ell, self.m, self.a, self.b, self.scale = ell, m, complex(a), complex(b), scale

    def table(self):
        s = f"(u/{self.scale})"
        parts = [(self.a.real, self.b.real), (self.a.imag, self.b.imag)]
        return wave(self.ell, self.m, *(f"({a}*{s} + {b}*{s}^2)/(1 + {s})^{self.ell + 4}" for a, b in parts))

    def news(self, u):
        s, n = u / self.scale, self.ell + 4
        return (
            ((self.a + 2 * self.b * s) * (1 + s) - n * (self.a + self.b * s) * s)
            / (1 + s) ** (n + 1)
            / self.scale
        )

    def psi4(self):
        return -2 * (self.b - (self.ell + 4) * self.a) / self.scale**2

    def psi3(self):
        return math.sqrt((self.ell - 1) * (self.ell + 2)) / 2 * self.news(0)


def fluxes(pulses):
    """The energy and the momentum that pass through scri: the integral of (1, n) |news|²/16π."""
    sphere, scale = Sphere(12), pulses[0].scale
    u, du = scale * (1 + NODES) / (1 - NODES), 2 * scale * WEIGHTS / (1 - NODES) ** 2
    theta, phi = np.meshgrid(sphere.theta, sphere.phi, indexing="ij")
    news = 0
    for pulse in pulses:
        harmonic = meridians(-2, pulse.ell, sphere.theta)[pulse.m + pulse.ell][:, None] * np.exp(
            1j * pulse.m * phi
        )
        news = news + harmonic[..., None] * pulse.news(u)
    density = np.abs(news) ** 2 @ du * sphere.weights[:, None] / (8 * len(sphere.phi))
    directions = [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    return density.sum(), np.array([(density * n).sum() for n in directions])


def seeded(seed, scale=1.0):
    rng = np.random.default_rng(seed)
    ell = 2 + seed % 7
    a, b = 2e-5 * scale * (rng.uniform(0.5, 1, 2) * np.exp(2j * np.pi * rng.random(2)))
    return Pulse(ell, int(rng.integers(-ell, ell + 1)), a, b, scale)


def grid(ell, nv):
    """Holds the squares of the Cartesian components."""
    return f"--grid {2 * ell + 8}x{nv}x{4 * ell + 12}"


def slow(*values):
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def assert_is_linear_theory(folder, solved, pulses):
    energy, momentum = fluxes(pulses)
    assert solved.bondi["energy"] == pytest.approx(energy, rel=1e-6, abs=0)
    np.testing.assert_allclose(solved.bondi["momentum"], momentum, atol=1e-6 * energy, rtol=0)
    for found, pulse in zip(solved.summary["waves"], pulses, strict=True):
        assert found["mode"] == [pulse.ell, pulse.m]
        assert found["linear_energy"] == pytest.approx(fluxes([pulse])[0], rel=1e-9, abs=0)
    modes = hyperboloid.open(folder / "out.h5").newman_penrose_modes(8)
    for name in ("psi4", "psi3"):
        expected = np.zeros(81, dtype=complex)
        for pulse in pulses:
            expected[pulse.ell * (pulse.ell + 1) + pulse.m] += getattr(pulse, name)()
        np.testing.assert_allclose(modes[name], expected, atol=1e-6 * np.abs(expected).max(), rtol=0)


@pytest.mark.parametrize("seed", [0, 1, *slow(*range(2, 14))])
def test_a_weak_wave_has_the_energy_and_the_scalars_of_its_strain(package, tmp_path, seed):
    radius, curvature = [(1, 3), (7, 0.6)][seed % 2]
    pulse = seeded(seed, 3 / curvature)
    text = ball(radius, curvature, tables=pulse.table())
    solved = Solved(tmp_path, text, grid(pulse.ell, 18) + " --tolerance 1e-7")
    assert_is_linear_theory(tmp_path, solved, [pulse])


def test_two_modes_carry_momentum(package, tmp_path):
    pulses = [Pulse(2, 2, 2e-5, 1e-5j), Pulse(3, 1, 2e-5 - 1e-5j, 0), Pulse(2, 2, 0, 1e-5)]
    text = ball(1, 3, tables="".join(pulse.table() for pulse in pulses))
    solved = Solved(tmp_path, text, grid(3, 16) + " --tolerance 1e-7")
    energy, momentum = fluxes(pulses)
    assert np.abs(momentum).min() > 0.01 * energy
    assert_is_linear_theory(tmp_path, solved, pulses)


@pytest.mark.parametrize("seed", [0, *slow(1, 2, 6)])
def test_a_weak_wave_in_a_layer(package, tmp_path, seed):
    """On this grid the mass is good to about 2e-18, so the wave must be well above that."""
    pulse = seeded(seed)
    pulse.m, pulse.a, pulse.b = pulse.m * (seed == 1), 10 * pulse.a, 10 * pulse.b
    profile = "" if seed % 2 == 0 else "profile = '1 - (1 - r^4)^4'"
    text = ball(1, 3, tables=f"[layer]\n{profile}\n" + pulse.table())
    size = f"--grid {2 * pulse.ell + 8}x110x{4 * pulse.ell + 8 if pulse.m else 6}"
    assert_is_linear_theory(tmp_path, Solved(tmp_path, text, size + " --tolerance 1e-7"), [pulse])


def test_the_seed_and_the_mass_of_a_wave_in_closed_form(tmp_path):
    """To first order A does not depend on the gauge. This one is from Regge and Wheeler's."""
    tables = "[define]\nG = 'u^3*(1 + u)/(1 + u^2)^4'\n" + wave(2, 0, imaginary="-1e-7*sqrt(6)*diff(G, u, u)")
    solved = Solved(tmp_path, ball(1, 3, tables=tables), "--grid 12x48x6", ranks=2)
    assert solved.bondi["mass"] == pytest.approx(1.90288456302e-14, rel=1e-6, abs=0)
    x, y, z = points = np.array([[0.1, 0.2, -0.3], [0.5, -0.4, 0.6], [0.6, 0, 0.8]]).T
    s, c = x * x + y * y + z * z, -3e-7 * math.sqrt(5 / (4 * math.pi))
    a = 80 * c * (s**2 - 6 * s - 1) / (s + 1) ** 7
    b = -8 * c * (5 * s**3 - 43 * s**2 + 19 * s + 7) / (s + 1) ** 7
    found = solved.fields(points.T, ["A_xy", "A_yz"])
    np.testing.assert_allclose(found["A_xy"], a * z * (x * x - y * y), rtol=1e-4)
    np.testing.assert_allclose(found["A_yz"], x * (a * z * z + b), rtol=1e-4)


def test_memory_of_even_parity(tmp_path):
    """h = A (1 - (1 + u)^-4) in (2, 1) and its negative in (2, -1), of the energy 2 (16 A²/9)/16π."""
    tables = wave(2, 1, "1e-6*(1 - (1 + u)^-4)") + wave(2, -1, "-1e-6*(1 - (1 + u)^-4)")
    solved = Solved(tmp_path, ball(1, 3, tables=tables), grid(2, 16) + " --tolerance 1e-7")
    assert solved.bondi["mass"] == pytest.approx(2e-12 / (9 * math.pi), rel=1e-6, abs=0)


def transverse(solved, symbol, radii, theta):
    """T(m̄, m̄) at φ = 0."""
    bar = np.array([math.cos(theta), -1j, -math.sin(theta)]) / math.sqrt(2)
    values = solved.fields(
        np.outer(radii, [math.sin(theta), 0, math.cos(theta)]), [f"{symbol}_{ab}" for ab in PAIRS]
    )
    return sum(
        values[f"{symbol}_{min(a, b)}{max(a, b)}"] * bar[i] * bar[j]
        for i, a in enumerate("xyz")
        for j, b in enumerate("xyz")
    )


def outgoing_over_incoming(solved, radii, speeds):
    """Ψ₄ and Ψ₀ go as the second derivatives by r of the two strains. The energies are the squares of the
    first ones, times the rate at which the rays pass through r."""
    electric, magnetic = (transverse(solved, symbol, radii, 1.0) for symbol in "EB")
    psi4, psi0 = electric - 1j * magnetic, electric + 1j * magnetic
    return np.sum(speeds[0] * np.abs(psi4) ** 2) / np.sum(speeds[1] * np.abs(psi0) ** 2)


@pytest.mark.parametrize(
    ("ell", "direction"),
    [
        (2, "in"),
        (3, "out"),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(3, "in"), (2, "out")]),
    ],
)
def test_a_shell_40_masses_from_a_hole_goes_one_way(tmp_path, ell, direction):
    shape, r = "exp(-(r - 35)^2/16)", np.linspace(20, 50, 121)
    text = ball(100, 0.06, "mass = 1", tables=wave(ell, 0, f"0.3*{shape}", f"0.4*{shape}", direction))
    solved = Solved(tmp_path, text, "--tolerance 1e-4")
    ratio = outgoing_over_incoming(solved, r, [(100 + r) ** 2, (100 - r) ** 2])
    assert (ratio if direction == "in" else 1 / ratio) < 0.01
    [found], [hole] = solved.summary["waves"], solved.holes
    assert found["outgoing_fraction"] == pytest.approx(float(direction == "out"), abs=1e-12)
    assert hole["mass"] == pytest.approx(1, abs=1e-6)
    assert solved.bondi["energy"] - 1 == pytest.approx(found["linear_energy"], rel=0.1)
    # Its shape is the strain on the slice, which terms in l(l + 1) times the width over the radius lower.
    strain = (
        transverse(solved, "h", [35], 1.0)[0]
        * 35
        / (1 - 0.35**2)
        / meridians(-2, ell, np.array([1.0]))[ell, 0]
    )
    assert strain == pytest.approx(0.3 + 0.4j, rel=0.6 * ell * (ell + 1) * 4 / 35)


@pytest.mark.slow
def test_a_shell_around_a_puncture(tmp_path):
    text = "[domain]\nshape = 'ball'\nradius = 100\n[layer]\n[[hole]]\nboundary = 'puncture'\nmass = 1\n"
    solved = Solved(
        tmp_path, text + wave(2, 0, "0.5*exp(-(r - 40)^2/25)", direction="in"), "--tolerance 1e-5"
    )
    ratio = outgoing_over_incoming(solved, np.linspace(25, 55, 121), [1, 1])
    assert ratio < 0.01
    assert solved.bondi["energy"] - 1 == pytest.approx(solved.summary["waves"][0]["linear_energy"], rel=0.2)


@pytest.mark.slow
def test_a_shell_around_two_holes(tmp_path):
    holes = [f"mass = 0.5; center = [0, 0, {z}]" for z in (3, -3)]
    masses = []
    for amplitude in (0, 1):
        text = ball(100, 0.06, *holes, tables=wave(2, 0, f"{amplitude}*exp(-(r - 45)^2/36)", direction="in"))
        solved = Solved(tmp_path, text, "--tolerance 1e-5")
        assert [hole["mass"] for hole in solved.holes] == pytest.approx([0.5, 0.5], abs=1e-5)
        masses.append(solved.bondi["mass"])
    assert masses[1] - masses[0] == pytest.approx(solved.summary["waves"][0]["linear_energy"], rel=0.1)


@pytest.mark.slow
def test_a_strong_wave_has_a_horizon_and_solves_the_constraints(tmp_path):
    text = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "waves.md").read_text(), re.DOTALL)[-1]
    solved = Solved(tmp_path, text, "--tolerance 1e-6")
    constraints, horizon = solved.summary["relative_constraints"], solved.summary["common_horizon"]
    assert len(constraints) == 9 and max(constraints.values()) < 1e-6
    # Penrose's inequality.
    assert 0.5 * solved.bondi["mass"] < horizon["mass"] < solved.bondi["mass"]
    assert (
        worst(solved, [([1.5, 1.0, 2.2], 0.02), ([4.0, -1.0, 3.0], 0.02)], "hamiltonian", "momentum") < 1e-6
    )


def check(run, tmp_path, text, *options, status=0):
    (tmp_path / "problem.toml").write_text(text)
    return run(BINARY, "check", "problem.toml", *options, status=status)


def test_check_says_where_each_wave_lies(run, tmp_path):
    """What reaches scri at u is at r = |1 - u|/(1 + u) in the unit ball."""
    tables = (
        "[define]\nl = 2\n"
        + wave('"l"', -2, "1e-3*exp(-(u - 20)^2/4)")
        + wave(4, 1, "0", "exp(-(50*u - 12.5)^2)")
    )
    text = ball(1, 3, tables=tables + wave(2, 0, "exp(-(8*u - 8)^2)"))
    lines = re.findall("wave .*", check(run, tmp_path, text).stdout)
    assert (
        "comes in at r = 0.8" in lines[0] and "goes out at r = 0.5" in lines[1] and "50% goes out" in lines[2]
    )
    first, second, _ = json.loads(check(run, tmp_path, text, "--json", "--set", "l=5").stdout)["waves"]
    assert first["mode"] == [5, -2]
    assert first["linear_energy"] == pytest.approx(1e-6 * math.sqrt(math.pi / 8) / (16 * math.pi), rel=1e-9)
    for found, middle in [(first, 20), (second, 0.25)]:
        u = np.array(found["u_range"])
        assert u.mean() == pytest.approx(middle, rel=2e-3)
        np.testing.assert_allclose(np.sort(np.abs(1 - u) / (1 + u)), found["r_range"], rtol=2e-3)


GOOD = wave(2, 0, "u*exp(-u)")


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        (wave(2, 0, "exp(-u^2)"), "`strain` must vanish at u = 0, but is 1.000e0"),
        (GOOD + wave(3, 1, "0", "sin(u)"), "wave 2: `strain_imaginary` does not settle.*no finite energy"),
        (wave(2, 0, "sqrt(u)*exp(-u)"), "too steeply.*finite energy"),
        (wave(2, 0, "exp(u) - 1"), "not finite near u = 70"),
        (wave(2, 0, "abs(u - 1)/(u - 1) - abs(u - 2)/(u - 2)"), "jumps near u = (1|0.99)"),
        (wave(2, 0, "u*abs(u - 2)*exp(-u)"), "not smooth near u = (2|1.99)"),
        (wave(2, 0, "u/(1 + u)^3"), r"settles only as u\^-2.0"),
        (wave(2, 2, "tanh(u)"), "odd parity for ever"),
        (wave(2, 0, "exp(-r^2)"), "function of the retarded time u alone"),
        (wave(2, 0, "x*exp(-r^2)", direction="in"), "function of r alone"),
        (wave(2, 0, "exp(-r^2)", direction="in"), "of its peak at r = 0"),
        (wave(2, 0, "r^2", direction="out"), "must vanish on scri"),
        (wave(2, 0, "r", direction="up"), '"in", "out"'),
        (wave(9, 0, "u"), r"`mode` cannot be \[9, 0\]"),
        (wave(2, 3, "u"), r"`mode` cannot be \[2, 3\]"),
        (wave(2.5, 0, "u"), r"`mode` cannot be \[2.5, 0\]"),
        ("[[wave]]\nmode = 2\nstrain = 0", "two numbers"),
        ("[[wave]]\nstrain = 0", "lacks `mode`"),
        ("[[wave]]\nmode = [2, 0]", "lacks both"),
        (GOOD + "stran = 1", "did you mean `strain`"),
        (GOOD + "[define]\nu = 1", "cannot be a name under"),
        (GOOD + "[data]\nh_xy = 'u'", "`h_xy` depends on `u`"),
        (GOOD + "[data]\ncosmological_constant = -1", "has no strain"),
        (GOOD + "[data]\nmean_curvature = '3 + x*(1 - r^2)^4'", "more than r"),
        (GOOD + "[[hole]]\nradius = 0.1\nboundary = 'scri'", "which it would shear"),
        (GOOD + "[data]\nequations = 'thin-sandwich'\n[[hole]]\nmass = 0.01", "thin sandwich"),
        ("[data]\nh_xy = 'Y(2, 3)'", "needs whole numbers"),
        ("[data]\nh_xy = 'atan2(x)'", "takes two arguments"),
    ],
)
def test_refusals(run, tmp_path, tables, reason):
    assert re.search(reason, check(run, tmp_path, "[domain]\nshape = 'ball'\n" + tables, status=2).stderr)


def test_a_slow_tail_is_warned_of(run, tmp_path):
    assert "needs u^-5 or faster" in check(run, tmp_path, ball(1, 3, tables=wave(4, 0, "u/(1 + u)^5"))).stderr
