"""Results open in the real xarray and in VTK's XDMF reader."""

import numpy as np
import pytest
import xarray
from conftest import BINARY, example
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

CASES = [("exact-2d", "40x36", 0.15, 0), ("exact-3d", "20x28x18", 0.05, 1)]


def exact_omega(u, v, w, a, kw):
    return np.exp((v * np.cos(u) + kw * np.sin(w)) / 4) * (1 - (v + a * (1 - v**2) * np.sin(u + kw * w)) ** 2)


@pytest.mark.parametrize(("problem", "grid", "a", "kw"), CASES)
def test_xarray_finds_the_dimensions(run, tmp_path, problem, grid, a, kw):
    run("mpirun", "-n", 2, BINARY, "solve", example(problem), "--grid", grid, "-o", "out.h5")
    run(BINARY, "export", "out.h5", "--grid", "9x50x7" if kw else "9x50", "--ghosts", 1, "-o", "uniform.h5")
    for name in ("out.h5", "uniform.h5"):
        with xarray.open_dataset(tmp_path / name, group="fields", engine="h5netcdf") as data:
            assert data.E_uv.dims == (("u", "w", "v") if kw else ("u", "v"))
            assert abs(data.Omega - exact_omega(data.u, data.v, data.w, a, kw)).max() < 1e-7


@pytest.mark.parametrize(("problem", "grid", "a", "kw"), CASES)
@pytest.mark.parametrize("stem", ["out", "a&b <c> \"d\" 'é'", " run 1", "12:30"])
def test_vtk_reads_the_description(run, tmp_path, problem, grid, a, kw, stem):
    run(BINARY, "solve", example(problem), "--grid", grid, "-o", f"{stem}.h5")
    reader = vtkXdmfReader()
    reader.SetFileName(str(tmp_path / f"{stem}.xdmf"))
    reader.Update()
    mesh = reader.GetOutputDataObject(0)
    x, y, z = np.array([mesh.GetPoint(n) for n in range(mesh.GetNumberOfPoints())]).T
    u, w = (z, y) if kw else (y, z)
    assert np.ptp(u) > 5
    assert (
        np.abs(vtk_to_numpy(mesh.GetPointData().GetArray("Omega")) - exact_omega(u, x, w, a, kw)).max() < 1e-7
    )
