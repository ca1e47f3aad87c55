"""A result as a Python object: copies, pickles, saving, locks and plots."""

import copy
import fcntl
import multiprocessing
import operator
import os
import pickle
import shutil
import sys

import h5py
import hyperboloid
import matplotlib.image
import numpy as np
import pytest
from conftest import BINARY, ROOT
from matplotlib import pyplot

DATA = ROOT / "tests" / "data"
POINTS = [[0.3, 0.2, -0.4], [0, 0.9, 0]]


@pytest.fixture(params=["format-2.h5", "format-1-regions.h5"])
def result(request, package, tmp_path):
    """Its file is gone by now."""
    result = hyperboloid.open(shutil.copy(DATA / request.param, tmp_path / "gone.h5"))
    (tmp_path / "gone.h5").unlink()
    return result


def test_copies_outlive_the_result_and_its_file(result):
    summary, values = copy.deepcopy(result.summary), result.evaluate(POINTS)
    in_memory = pickle.loads(pickle.dumps(result))
    copies = [make(each) for each in (result, in_memory) for make in (copy.copy, copy.deepcopy)]
    copies.append(pickle.loads(pickle.dumps(in_memory)))
    result.close()
    in_memory.close()
    for each in copies:
        np.testing.assert_equal((each.summary, each.evaluate(POINTS)), (summary, values))
    closed = pickle.loads(pickle.dumps(result))
    assert repr(closed).endswith("closed>") and len(repr(closed)) < 100
    with pytest.raises(ValueError, match="closed"):
        closed.evaluate(POINTS)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_results_travel_to_other_processes(package, method, monkeypatch):
    monkeypatch.setenv("HYPERBOLOID_LIBRARY", package["HYPERBOLOID_LIBRARY"])
    result = hyperboloid.open(DATA / "format-2.h5")
    with multiprocessing.get_context(method).Pool(1) as pool:
        results = [result, pool.apply(hyperboloid.open, [DATA / "format-2.h5"])]
        found = pool.map(operator.methodcaller("evaluate", POINTS), results)
    np.testing.assert_equal(found, [result.evaluate(POINTS)] * 2)


def test_saving_replaces_nothing_unasked(result, run, tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(FileExistsError, match="force=True"):
        result.save(tmp_path / "notes")
    with pytest.raises(FileNotFoundError, match="absent/out.h5"):
        result.save(tmp_path / "absent" / "out.h5")
    assert (tmp_path / "notes").read_text() == "mine"
    result.save(tmp_path / "notes", force=True)
    assert os.listdir(tmp_path) == ["notes"] and "resolved" in run(BINARY, "info", "notes").stdout
    with h5py.File(tmp_path / "notes") as file:
        assert file.attrs["problem"] == result.attributes["problem"] and "/history/update" in result.datasets
        for path in result.datasets:
            np.testing.assert_array_equal(result.dataset(path), file[path], strict=True)
    with pytest.raises(ValueError, match="no dataset /history"):
        result.dataset("history")


def test_a_mask_takes_the_place_of_errors_and_fields_have_derivatives(package):
    result, points = hyperboloid.open(DATA / "format-2.h5"), [[0.5, 0, 0], [0, 1.001, 0], [0, 0, 0]]
    bare = result.evaluate(points, "dx_E_xx", mask=True)
    # E_xx = −2/x³ on the x axis.
    np.testing.assert_allclose(bare["dx_E_xx"], [96, np.nan, np.nan], rtol=1e-8)
    extended = result.evaluate(points, "Omega", beyond_scri=True, fill_holes=True, mask=True)
    assert [list(each["mask"]) for each in (bare, extended)] == [[0, 3, 3], [0, 1, 2]]


def test_a_locked_file_is_called_locked(run, package, tmp_path):
    with open(shutil.copy(DATA / "format-1.h5", tmp_path / "out.h5")) as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        command = [sys.executable, "-c", "import hyperboloid; hyperboloid.open('out.h5')"]
        run(*command, env=package)
        refusal = run(*command, env=package | {"HDF5_USE_FILE_LOCKING": "TRUE"}, status=1).stderr
    assert "is locked by another process" in refusal and "damaged" not in refusal


def test_a_result_in_memory_is_plotted(result, tmp_path):
    result = pickle.loads(pickle.dumps(result))
    figure = result.plot(["Omega", "s"], output=tmp_path / "both.png")
    assert [axes.get_title().split()[0].rstrip(";") for axes in figure.axes[:2]] == ["Omega", "s"]
    assert matplotlib.image.imread(tmp_path / "both.png").std() > 0 and not pyplot.get_fignums()
    figure = result.plot(kind="convergence")
    assert pyplot.get_fignums() == [figure.number]
    np.testing.assert_array_equal(figure.axes[0].lines[1].get_ydata(), result.dataset("history/update"))
    for words, options in [
        ("no field", {"fields": "Omgea"}),
        ("AXIS=VALUE", {"slice": "t=0"}),
        ("AXIS=VALUE", {"slice": ("v", "x")}),
        ("extent", {"extent": -1}),
        ("contours, spectra", {"kind": "pie"}),
    ]:
        with pytest.raises(ValueError, match=words):
            result.plot(**options)
    pyplot.close("all")
