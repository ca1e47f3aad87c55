"""Balls and binaries in VTK's XDMF reader and in plots."""

import json
import sys

import hyperboloid
import numpy as np
import pytest
from conftest import BINARY, ROOT, example
from matplotlib.figure import Figure
from test_readers import leaves, probe, read, values
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkFeatureEdges
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter


def solve(run, problem, grid, *options, ranks=2, stem="out"):
    command = ["solve", problem, "--grid", grid, "--precision", "double", "-o", f"{stem}.h5", "--json"]
    return json.loads(run("mpirun", "-n", ranks, BINARY, *command, "--allow-unresolved", *options).stdout)


def points(mesh):
    return vtk_to_numpy(mesh.GetPoints().GetData())


def applied(algorithm, mesh):
    algorithm.SetInputData(mesh)
    algorithm.Update()
    return algorithm.GetOutput()


def skin(mesh):
    """The faces that belong to one cell only."""
    return applied(vtkGeometryFilter(), mesh)


def volumes(mesh):
    return vtk_to_numpy(applied(vtkCellSizeFilter(), mesh).GetCellData().GetArray("Volume"))


def open_edges(surface):
    edges = vtkFeatureEdges()
    edges.FeatureEdgesOff()
    return applied(edges, surface).GetNumberOfCells()


def twisted_omega(places):
    x, y, z = places.T
    return np.exp((x + y * z) / 4) * (1 - x * x - y * y - z * z) / 2


@pytest.mark.parametrize(
    ("grid", "ranks", "stem"), [("16x14x24", 3, "out"), ("13x12x18", 1, "12:30 <&>"), ("9x12x14", 2, "out")]
)
def test_a_ball_has_no_gap_at_the_seam_the_poles_or_the_centre(run, tmp_path, grid, ranks, stem):
    solve(run, example("minkowski"), grid, ranks=ranks, stem=stem)
    (mesh,) = leaves(read(tmp_path / f"{stem}.xdmf"))
    assert np.abs(values(mesh, "Omega") - twisted_omega(points(mesh))).max() < 1e-4
    assert np.abs(np.linalg.norm(points(skin(mesh)), axis=1) - 1).max() < 1e-12
    assert volumes(mesh).min() > 0 and 0.95 < volumes(mesh).sum() / (4 * np.pi / 3) < 1
    on_axis = np.linspace(-0.95, 0.95, 21)[:, None] * [0, 0, 1]
    places = np.concatenate([on_axis, np.random.default_rng(1).uniform(-0.55, 0.55, (500, 3))])
    # The filter interpolates linearly. Without a locator, such as ParaView gives it, it misses long cells.
    assert (
        np.abs(values(probe(mesh, places, vtkStaticCellLocator()), "Omega") - twisted_omega(places)).max()
        < 0.03
    )


def test_a_spherical_hole_and_its_horizon_look_round(run, tmp_path):
    (hole,) = solve(run, example("schwarzschild"), "4x40")["holes"]
    (patch,), (horizon,) = (leaves(read(tmp_path / f"out.{end}")) for end in ("xdmf", "horizons.xdmf"))
    radii = np.linalg.norm(points(patch), axis=1)
    assert 0.97 < volumes(patch).sum() / (4 * np.pi / 3 * (radii.max() ** 3 - radii.min() ** 3)) < 1
    assert np.ptp(values(patch, "Omega").reshape(-1, 41), axis=0).max() < 1e-6
    assert np.allclose(np.linalg.norm(points(horizon), axis=1), hole["horizon_radius"][0], rtol=1e-8)
    assert open_edges(skin(horizon)) == 0


def test_the_patches_of_a_binary_fill_its_domain(run, tmp_path):
    holes = solve(run, example("binary"), "24x24x16")["holes"]
    meshes = leaves(read(tmp_path / "out.xdmf"))
    pieces = [mesh for piece in range(2) for mesh in leaves(read(tmp_path / "out.xdmf", piece, 2))]
    assert sum(mesh.GetNumberOfCells() for mesh in pieces) == sum(mesh.GetNumberOfCells() for mesh in meshes)
    assert len(meshes) == 3 and all(volumes(mesh).min() > 0 for mesh in meshes)
    for hole, horizon in zip(holes, leaves(read(tmp_path / "out.horizons.xdmf")), strict=True):
        radii = np.linalg.norm(points(horizon) - hole["center"], axis=1)
        assert np.allclose([radii.min(), radii.max()], hole["horizon_radius"], rtol=1e-2)
        assert open_edges(skin(horizon)) == 0

    random = np.random.default_rng(2)
    places = np.concatenate([random.uniform(-side, side, (1500, 3)) for side in (12, 50)])
    places = places[np.all([np.linalg.norm(places - hole["center"], axis=1) > 0.3 for hole in holes], axis=0)]
    np.savetxt(tmp_path / "points.txt", places)
    table = run(BINARY, "eval", "out.h5", "--points", "points.txt", "--fields", "Omega").stdout
    omega = np.loadtxt(table.splitlines(), delimiter=",", skiprows=1)[:, -1]
    probes = [probe(mesh, places, vtkStaticCellLocator()) for mesh in meshes]
    found = np.array([values(each, "vtkValidPointMask") for each in probes], dtype=bool)
    errors = np.array([np.abs(values(each, "Omega") - omega) for each in probes])
    assert found.any(axis=0).all() and errors[found].max() < 0.05 * omega.max()


def drawn(path, cut=None, extent=None):
    axes = Figure().add_subplot()
    hyperboloid.open(path).plot("Omega", slice=cut, extent=extent, axes=axes)
    return axes


def test_the_orbital_plane_is_drawn_with_its_horizons(run, tmp_path, package):
    text = example("binary").read_text()
    (tmp_path / "tilted.toml").write_text(text.replace("[0, 0.04, 0]", "[0.03, 0.03, 0]"))
    cases = [(example("binary"), "x = 0", [[0, 4], [0, -8]]), ("tilted.toml", "orbital", [[6, 0], [-6, 0]])]
    for problem, title, centres in cases:
        holes = solve(run, problem, "20x20x12", "--force")["holes"]
        axes = drawn(tmp_path / "out.h5")
        curves = [line.get_xydata() for line in axes.lines]
        assert title in axes.get_title()
        for hole, centre in zip(holes, centres, strict=True):
            own = (
                np.concatenate([curve for curve in curves if np.linalg.norm(curve[0] - centre) < 1]) - centre
            )
            radii, angles = np.hypot(*own.T), np.sort(np.arctan2(*own.T))
            assert (
                0.995 * hole["horizon_radius"][0]
                < radii.min()
                < radii.max()
                < 1.005 * hole["horizon_radius"][1]
            )
            assert np.diff(angles, append=angles[0] + 2 * np.pi).max() < 0.1
    assert not drawn(tmp_path / "out.h5", ("z", 0.0), 200).lines


def test_a_ball_is_plotted_and_its_spectra_decay(run, tmp_path, package):
    solve(run, example("minkowski"), "20x18x32")
    script = [sys.executable, ROOT / "scripts" / "plot.py"]
    for kind in ("contours", "spectra", "convergence"):
        run(*script, kind, "out.h5")
        assert (tmp_path / f"out.{kind}.png").exists()
    assert "x, y, z" in run(*script, "contours", "out.h5", "--slice", "w=0", status=2).stderr
    assert "no point" in run(*script, "contours", "out.h5", "--slice", "x=2", status=2).stderr
    axes = Figure().add_subplot()
    hyperboloid.open(tmp_path / "out.h5").plot("Omega", "spectra", axes=axes)
    assert len(axes.lines) == 3 and all(line.get_ydata()[-2:].max() < 1e-10 for line in axes.lines)
