"""Our data in NRPy's BSSN code. scripts/test-evolution.sh builds it, and names its folder as NRPY_CODE."""

import os
import re
import subprocess
from pathlib import Path

import hyperboloid
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline
from scipy.signal import lsim

CODE = Path(os.environ["NRPY_CODE"])
EXAMPLE = Path(__file__).resolve().parents[2] / "bindings" / "examples" / "nrpy"
NO_HORIZONS = {"bah_max_num_horizons": 0, "diagnostics_output_every": 1000}


def layer(radius, tables=""):
    return f'domain = {{shape = "ball", radius = {radius}}}\n[layer]\n{tables}'


def solve(folder, problem, options=""):
    (folder / "data.toml").write_text(problem)
    command = [os.environ["HYPERBOLOID"], "solve", "data.toml", "--force", "--no-mesh", *options.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
    return hyperboloid.open(folder / "data.h5")


class Run:
    """Snapshots of an evolution of data.h5, with the indices [t, θ, r]. The defaults are the example's."""

    def __init__(self, folder, every, grid=None, frozen=False, **parameters):
        text = (EXAMPLE / "evolve.par").read_text()
        for name, value in parameters.items():
            text, count = re.subn(rf"(?m)^({name} = ).*", rf"\g<1>{value}", text)
            assert count == 1, name
        (folder / "evolve.par").write_text(text)
        variables = {"RESULT": "data.h5", "SNAPSHOTS": str(every), "OMP_NUM_THREADS": "1"}
        variables |= {"GRID": " ".join(map(str, grid))} if grid else {}
        variables |= {"FROZEN": "1"} if frozen else {}
        with open(folder / "evolve.log", "w") as log:
            options = {"cwd": folder, "env": os.environ | variables, "stdout": log, "stderr": log}
            subprocess.run([CODE / "evolve", "evolve.par"], check=True, timeout=600, **options)
        nr, ntheta, extent, width = grid or (80, 20, 45, 0.22)
        self.r = extent * np.sinh((np.arange(nr) + 0.5) / nr / width) / np.sinh(1 / width)
        self.theta = np.pi * (np.arange(ntheta) + 0.5) / ntheta
        rows = np.fromfile(folder / "snapshots.bin").reshape(-1, 1 + 4 * ntheta * nr)
        self.t = rows[:, 0]
        self.root_chi, *self.a = rows[:, 1:].reshape(-1, 4, ntheta, nr).swapaxes(0, 1)

    def news(self):
        """The rate of h₂₀ at [t, r], from ḣ_ab = −2Ã_ab and h₊ − i h× = h₂₀ √(15/32π) sin²θ/r."""
        rate = self.a[1] - self.a[0] + 2j * self.a[2]
        harmonic = np.sqrt(15 / (32 * np.pi)) * np.sin(self.theta) ** 2
        weights = harmonic * np.sin(self.theta)
        return self.r * np.einsum("j,tjr->tr", weights, rate) / (weights @ harmonic)


def test_a_stationary_trumpet_stays_put_and_another_gauge_does_not(tmp_path):
    drifts = {}
    for gauge in ("stationary", "precollapsed"):
        tables = f'[gauge]\nkind = "{gauge}"\n[[hole]]\nmass = 1\nradius = 1e-3'
        solve(tmp_path, layer(200, tables), "--tolerance 1e-9")
        for nr in (64, 128, 256):
            run = Run(
                tmp_path, 0.5, (nr, 2, 20, 0.4), frozen=True, t_final=5.1, CFL_FACTOR=0.5, **NO_HORIZONS
            )
            # Outside the horizon, and out of reach of the outer boundary.
            drift = np.abs(run.root_chi - run.root_chi[0])[..., (run.r > 1) & (run.r < 8)].max()
            drifts.setdefault(gauge, []).append(drift)
    orders = -np.diff(np.log2(drifts["stationary"]))
    print(f"\ndrifts of √χ: {drifts}, orders {orders}")
    assert orders == pytest.approx(4, abs=0.4) and drifts["stationary"][-1] < 1e-7
    assert min(drifts["precollapsed"]) > 1e-2


def test_a_head_on_pair_merges_into_the_mass_that_was_not_radiated(tmp_path):
    """The first run of docs/evolution.md, with the example's files as they are."""
    summary = solve(tmp_path, (EXAMPLE / "collision.toml").read_text(), "--tolerance 1e-5").summary
    assert summary["common_horizon"] is None
    run = Run(tmp_path, 0.25)
    times, masses = np.loadtxt(tmp_path / "BHaHAHA_diagnostics.ah1.gp", usecols=(1, 12), ndmin=2).T
    radiated = np.trapezoid(np.abs(run.news()[:, run.r.searchsorted(12)]) ** 2, run.t) / (16 * np.pi)
    bondi = summary["bondi"]["mass"]
    print(f"\nBondi mass {bondi:.5f}, radiated {radiated:.1e}, horizon's mass {masses} at t = {times}")
    assert times[0] > 0 and times[-1] > 44 and 1e-5 < radiated < 1e-3
    assert masses[-1] == pytest.approx(bondi - radiated, rel=0.01)


def test_a_weak_wave_arrives_with_its_strain(tmp_path):
    radius, width, size = 120, 2, 1e-4
    # The middle of the slice is as late as light takes from there to scri, where u = 0.
    r = np.linspace(0, radius, 2001)
    empty = solve(tmp_path, layer(radius)).evaluate(np.outer(r, [1, 0, 0]), ["z4c_lapse", "shift_x"])
    late = np.trapezoid(1 / (empty["z4c_lapse"] - empty["shift_x"]), r)

    # Even and odd parity, both on their way in.
    s = f"((u - {late + 4})/{width})"
    even, odd = (f"{size}*{factor}*exp(-{s}^2)" for factor in (f"(1 - 2*{s}^2)", f"{s}*(3 - 2*{s}^2)/2"))
    wave = f'[[wave]]\nmode = [2, 0]\nstrain = "{even}"\nstrain_imaginary = "{odd}"'
    # In this gauge the lapse is 1, so Ã holds the wave alone.
    solve(tmp_path, layer(radius, f'[gauge]\nkind = "stationary"\n{wave}'), "--tolerance 1e-4")
    run = Run(tmp_path, 0.1, (160, 16, 32, 10), frozen=True, t_final=23.5, CFL_FACTOR=0.6, **NO_HORIZONS)

    # Teukolsky's quadrupole has (1 + 2x + 3x² + 3x³ + 3x⁴) h at the radius r, with x = ∫du/r.
    # The odd one lacks the last term. A filter undoes that.
    u, index = np.linspace(-8, 11, 191), run.r.searchsorted(12)
    r = run.r[index]
    news = CubicSpline(run.t - r, run.news()[:, index])(u)

    def on_scri(news, terms):
        return lsim((np.eye(len(terms) - 1)[0], terms / r ** np.arange(len(terms))), news, u - u[0])[1]

    strain = on_scri(news.real, [1, 2, 3, 3, 3]) + 1j * on_scri(news.imag, [1, 2, 3, 3])
    s = (u - 4) / width
    named = size * (1 - 2 * s**2 + 0.5j * s * (3 - 2 * s**2)) * np.exp(-(s**2))
    errors = [np.abs(part(strain - named)).max() / np.abs(part(named)).max() for part in (np.real, np.imag)]
    print(f"\nerrors of the even and the odd strain, over their peaks: {errors}")

    figure = Figure(figsize=(6.4, 3), layout="constrained")
    axes = figure.add_subplot(xlabel="retarded time u", ylabel="$10^4\\,h_{20}$")
    for part, name, color in ((np.real, "real", "C0"), (np.imag, "imaginary", "C1")):
        axes.plot(u + late, 1e4 * part(named), color=color, label=f"{name} part, as named")
        axes.plot((u + late)[::3], 1e4 * part(strain)[::3], ".", color=color, label="evolved by NRPy")
    axes.legend(fontsize="small")
    figure.savefig(CODE / "arrival.png", dpi=100)
    assert max(errors) < 0.02
