"""What an evolution code gets, through clients outside the crate."""

import json
import subprocess
import sys

import h5py
import numpy as np
import pytest
from conftest import BINARY, ROOT, example
from test_bindings import STRICT, pkg_config, prefix, standalone  # noqa: F401

MASKED = """
program masked
  use hyperboloid
  implicit none
  type(hyperboloid_data) :: data
  real(kind(1d0)) :: points(3, 4) = 0, values(4, 2)
  integer :: mask(4), status, n
  points(1, :) = [0.5d0, 1d0, 1.5d0, 0d0]
  call hyperboloid_open(data, "hole.h5", status)
  call hyperboloid_evaluate(data, points, ["dx_shift_x", "lapse     "], values, status, mask=mask(:3))
  if (status == 0) error stop "a short mask was taken"
  call hyperboloid_evaluate(data, points, ["dx_shift_x", "lapse     "], values, status, &
                            fill_holes=.true., mask=mask)
  print "(2i3, 2es25.16)", (status, mask(n), values(n, :), n = 1, 4)
  call hyperboloid_evaluate(data, points(:, :1), ["dx_dx_Omega0", "dx_dy_Omega0"], values(:1, :), status)
  if (status /= 0 .or. any(abs(values(1, :) - [-1d0 / 3, 0d0]) > 1d-14)) error stop "wrong second derivatives"
end program
"""


def test_fortran_gets_a_mask_through_c(run, tmp_path, prefix):  # noqa: F811
    (tmp_path / "hole.h5").symlink_to(ROOT / "tests" / "data" / "format-2.h5")
    (tmp_path / "masked.f90").write_text(MASKED)
    module = pkg_config(prefix, "--variable=fortran_module", "hyperboloid")
    run("gfortran", *STRICT, *module, "masked.f90", *pkg_config(prefix, "--libs", "hyperboloid"))
    status, mask, slope, lapse = np.loadtxt(run("./a.out").stdout.splitlines()).T
    assert not status.any() and list(mask) == [0, 0, 3, 2]
    assert slope == pytest.approx([-1 / 3, -1 / 3, np.nan, -1 / 3], abs=1e-15, nan_ok=True)
    assert list(lapse > 0) == [True, False, False, True]


@pytest.mark.slow
def test_two_resolved_grids_give_one_filling(run, tmp_path):
    (tmp_path / "pulse.toml").write_text(
        'domain.shape = "ball"\ndata.h_zz = "1 + 0.1*exp(-((r - 0.5)/0.04)^2)"\n'
        "[[hole]]\nradius = 0.04\nC = 0.05"
    )
    (tmp_path / "points.csv").write_text("0.02,0,0\n0,0,0\n0.01,0.02,0.02\n")
    fillings = []
    for grid in ("auto", "24x360x6"):
        run(BINARY, "solve", "pulse.toml", "--tolerance", "1e-5", "--grid", grid, "--strict", "--force")
        table = run(
            BINARY, "eval", "pulse.h5", "--points", "points.csv", "--fill-holes", "--fields=h_zz,Omega"
        )
        fillings.append(np.loadtxt(table.stdout.splitlines()[1:], delimiter=",")[:, 3:])
    assert fillings[0][:, 0] == pytest.approx(1, abs=1e-10)
    assert fillings[0] == pytest.approx(fillings[1], rel=1e-8)


@pytest.mark.slow
def test_the_unit_binary_can_be_evolved_from_a_million_points(run, tmp_path):
    run(BINARY, "solve", example("unit-binary"), "--tolerance", "1e-4", "--strict", "-o", "unit.h5")
    with h5py.File(tmp_path / "unit.h5") as file:
        holes = json.loads(file.attrs["summary"])["holes"]
    random = np.random.default_rng(1)
    points = random.normal(size=(1_000_000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    # The first 10,000 stay on scri, and the last lie in and around the holes, from their centres on.
    points[10_000:-20_000] *= random.random((970_000, 1)) ** (1 / 3)
    for near, hole in zip(np.split(points[-20_000:], 2), holes, strict=True):
        near[:] = hole["center"] + near * np.linspace(0, 3 * hole["radius"], len(near))[:, None]
    np.savetxt(tmp_path / "points.csv", points, fmt="%.17g", delimiter=",")
    pairs = ["xx", "xy", "xz", "yy", "yz", "zz"]
    names = ["chi", "lapse", *(f"{stem}_{pair}" for stem in "gA" for pair in pairs), "K"]
    fields = ",".join(f"z4c_{name}" for name in [*names, "Gamma_x", "Gamma_y", "Gamma_z"])
    command = [BINARY, "eval", "unit.h5", "--points", "points.csv", "--fill-holes", "--fields", fields]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as reader:
        values = np.loadtxt(reader.stdout, delimiter=",", skiprows=1)[:, 3:]
    assert len(values) == len(points) and np.isfinite(values).all() and values[:, :2].min() > 0
    g, a = (values[:, first + np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])] for first in (2, 8))
    errors = abs(np.linalg.det(g) - 1).max(), abs(np.einsum("nab,nab->n", np.linalg.inv(g), a)).max()
    print("least chi and lapse", values[:, :2].min(axis=0), "errors of det and trace", errors)
    assert max(errors) < 1e-12


@pytest.mark.slow
def test_the_bssn_equations_of_nrpy_converge_on_an_export(run, tmp_path):
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "-r", ROOT / "scripts" / "peers" / "nrpy.txt")
    table = run("venv/bin/python", ROOT / "scripts" / "check_with_nrpy.py", "twisted-hole").stdout
    orders = [float(row.split("|")[-2]) for row in table.splitlines()[2:] if row]
    assert orders == pytest.approx([4] * 7, abs=0.3)
