"""A hole on the hyperboloid, read out to scri and evolved."""

import hyperboloid
import numpy as np
import pytest
from conftest import BINARY
from spherical_evolution import Evolution


def drifts(run, tmp_path, gauge, all_steps, time):
    """How far Ω and the mass of a hole of mass 1 have moved. Its horizon is at r = 0.127."""
    problem = f'domain.shape = "ball"\ndata.mean_curvature = 1\ngauge.kind = "{gauge}"\n'
    (tmp_path / "hole.toml").write_text(problem + "[[hole]]\nmass = 1\nC = 2.9")
    run(BINARY, "solve", "hole.toml", "--tolerance", "1e-10", "--force")
    with hyperboloid.open(tmp_path / "hole.h5") as result:
        evolutions = [Evolution(result, 0.115, 1, steps) for steps in all_steps]
        assert result.summary["holes"][0]["horizon_radius"][0] > 0.12
    for evolution in evolutions:
        first = evolution.omega
        evolution.advance(time)
        yield (
            np.abs(evolution.omega - first).max(),
            np.abs(evolution.mass()[evolution.r[:-1] < 0.5] - 1).max(),
        )


def test_a_stationary_hole_stays_put_at_fourth_order(package, run, tmp_path):
    omega, mass = np.transpose(list(drifts(run, tmp_path, "stationary", (32, 64, 128), 10)))
    print(f"\ndrifts of Ω {omega} and of the mass {mass}")
    assert omega[0] > 10 * omega[1] and np.log2(omega[1] / omega[2]) == pytest.approx(4, abs=0.25)
    assert omega[2] < 1e-8 and mass[2] < 1e-7


def test_in_another_gauge_it_moves_and_keeps_its_mass(package, run, tmp_path):
    [(omega, mass)] = drifts(run, tmp_path, "precollapsed", [48], 0.5)
    print(f"\nin the precollapsed gauge: {omega:.1e} and {mass:.1e}")
    assert omega > 1e-4 and mass < 1e-5
