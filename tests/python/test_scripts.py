"""The scripts run, and say what the binary says."""

import sys

import hyperboloid
import matplotlib.image
import numpy as np
import pytest
from conftest import BINARY, ROOT, example


@pytest.fixture
def script(run):
    return lambda name, *arguments, **options: run(
        sys.executable, ROOT / "scripts" / name, *arguments, **options
    )


def red_rows(path):
    """The number of rows of pixels in which scri is drawn."""
    return int((np.abs(matplotlib.image.imread(path)[..., :3] - [1, 0, 0]).sum(-1) < 0.1).any(1).sum())


def test_plots(run, script, tmp_path):
    for problem, grid in (("inner-scri", "48x48"), ("waves-3d", "12x16x10")):
        run(BINARY, "solve", example(problem), "--grid", grid, "--allow-unresolved")
    script("plot.py", "contours", "inner-scri.h5")
    script("plot.py", "contours", "waves-3d.h5", "E_uw", "L_uu", "--slice", "u=1", "-o", "edges.png")
    script("plot.py", "contours", "waves-3d.h5", "s", "--slice", "v=0.3", "-o", "none.png")
    assert red_rows(tmp_path / "inner-scri.contours.png") > 100 > red_rows(tmp_path / "edges.png") > 0
    assert red_rows(tmp_path / "none.png") == 0
    assert "no field E_uu" in script("plot.py", "contours", "inner-scri.h5", "E_uu", status=2).stderr


def test_a_solid_torus_shows_its_weyl_tensor_inside_its_scri_alone(run, package, tmp_path):
    run(BINARY, "solve", example("soliton"), "--grid", "64x24", "--allow-unresolved")
    with hyperboloid.open(tmp_path / "soliton.h5") as result:
        filled = result.plot("E_ww", output=tmp_path / "weyl.png").axes[0].collections[0]
        corners = np.concatenate([path.vertices for path in filled.get_paths()])
        depth = 2 * (1 + np.cos(corners[:, 0])) / 1.44 + corners[:, 1] ** 2 / 0.64
        assert 0.9 < depth.max() <= 1
        lines = result.plot("phi", kind="spectra", output=tmp_path / "spectra.png").axes[0].lines
        assert [len(line.get_ydata()) for line in lines] == [33, 26]


def test_spectra_and_convergence_show_the_stored_numbers(run, script, package, tmp_path):
    run(
        BINARY,
        "solve",
        example("flat"),
        "--grid",
        "16x32",
        "--set",
        "h_uu=2+cos(3*u)/4",
        "--allow-unresolved",
    )
    result = hyperboloid.open(tmp_path / "flat.h5")
    for kind, fields, label, expected in [
        ("spectra", ["h_uu"], "h_uu along u", [2, 0, 0, 0.25, 0, 0, 0, 0, 0]),
        ("convergence", [], "update", result.dataset("/history/update")),
    ]:
        (axes,) = result.plot(fields, kind, output=tmp_path / "expected.png").axes
        (line,) = (line for line in axes.lines if line.get_label() == label)
        np.testing.assert_allclose(line.get_ydata(), expected, atol=1e-14)
        script("plot.py", kind, "flat.h5", *fields)
        images = (matplotlib.image.imread(tmp_path / name) for name in (f"flat.{kind}.png", "expected.png"))
        np.testing.assert_array_equal(*images)


def test_the_published_results(script, tmp_path):
    table = script("reproduce.py", "-o", tmp_path).stdout
    assert all(f"| {figure} |" in table for figure in ("1.64", "0.00219", "10.52", "374"))
    assert {path.name for path in tmp_path.iterdir()} == {
        "iteration.png",
        "omega.png",
        "quotients.png",
        "weyl.png",
    }


def test_the_accuracy_table(script):
    last = (
        script("accuracy.py", "--sizes", 32, 96, "-o", "plot.png").stdout.strip().splitlines()[-1].split("|")
    )
    assert float(last[2]) < 1e-12 < float(last[5]) < 1e-5


def test_the_accuracy_table_of_balls(script):
    table = script("accuracy_ball.py", "--only", "schwarzschild", "head-on", "--tolerance", 1e-6).stdout
    exact, independent = ([float(x) for x in line.split("|")[3:7]] for line in table.strip().splitlines()[2:])
    # The table has one digit, so an estimate just under the tolerance is printed as the tolerance.
    assert exact[1] < exact[0] and max(exact[0], independent[0]) <= 1e-6
    assert max(exact[1:] + independent[1:]) < 1e-6


def test_scaling_and_its_model(script, tmp_path):
    table = script("scaling.py", "study", "--run", example("waves-3d"), "--grid", "12x16x10").stdout
    assert "| 2 | 12x16x10 |" in table and "| 2 | 24x16x10 |" in table
    assert (tmp_path / "study" / "scaling.png").exists()
    assert "holds no" in script("scaling.py", "absent", status=2).stderr
    assert "| 1024 |" in script("scaling_model.py", "--measure", 16).stdout


@pytest.mark.parametrize("case", ["binary+gauge", "wobbly"])
def test_check_foresees_the_memory_and_the_file_of_a_system(script, case):
    row = script("memory.py", "--only", case, "--precision", "double").stdout.splitlines()[2]
    peak, foreseen = (float(cell) for cell in row.split("|")[3:5])
    assert 0.5 < peak / foreseen < 1.1
