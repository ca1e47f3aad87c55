"""The installed C library, Fortran module and Python package give the values of `eval`."""

import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import BINARY, LIBRARY, ROOT, TARGET
from numpy.typing import NDArray

EXAMPLES = ROOT / "bindings" / "examples"
CLIENTS = ROOT / "tests" / "clients"
DATA = ROOT / "tests" / "data"
STRICT = ["-Wall", "-Wextra", "-Werror"]
ADM = [f"{tensor}_{ab}" for tensor in ("gamma", "K") for ab in ("xx", "xy", "xz", "yy", "yz", "zz")]
SPINNING_HOLE = """
domain.shape = "ball"
data.mean_curvature = 1
[[hole]]
radius = 0.09
C = 3
spin = [0.2, 0, 0.4]
momentum = [0, 0.8, 0.3]
"""


def call(*command: object, folder: Path | None = None, **variables: str) -> str:
    """The standard output of a command that must succeed. All builds share one target folder."""
    environment = os.environ | {"CARGO_TARGET_DIR": str(TARGET)} | variables
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, cwd=folder, env=environment, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def evaluated(result: Path, points: NDArray, names: Sequence[str], *options: str) -> NDArray:
    """What `eval` prints, shaped [fields][points]."""
    command = [BINARY, "eval", result, "--points", "-", "--fields", ",".join(names), *options]
    listing = "".join(f"{x!r},{y!r},{z!r}\n" for x, y, z in points.reshape(-1, 3).tolist())
    printed = subprocess.run(command, input=listing, stdout=subprocess.PIPE, text=True, check=True).stdout
    return np.loadtxt(io.StringIO(printed), delimiter=",", skiprows=1, ndmin=2)[:, 3:].T


def assert_same(values: NDArray, expected: NDArray) -> None:
    """Against the largest field at each point."""
    assert np.all(abs(values - expected) <= 1e-12 * abs(expected).max(axis=0))


@pytest.fixture(scope="module")
def hole(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("hole")
    (folder / "hole.toml").write_text(SPINNING_HOLE)
    call(BINARY, "solve", "hole.toml", "--grid", "18x40x36", folder=folder)
    return folder / "hole.h5"


def installed(folder: Path, *library: Path) -> Path:
    call(ROOT / "scripts" / "install-reader.sh", folder / "a prefix", *library)
    return folder / "a prefix"


@pytest.fixture(scope="module")
def standalone(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The reader with its own HDF5, which takes minutes to compile."""
    return installed(tmp_path_factory.mktemp("install"))


@pytest.fixture(scope="module", params=["solver", pytest.param("standalone", marks=pytest.mark.slow)])
def prefix(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Path:
    if request.param == "standalone":
        return request.getfixturevalue("standalone")
    return installed(tmp_path_factory.mktemp("install"), LIBRARY)


def pkg_config(prefix: Path, *query: str) -> list[str]:
    return shlex.split(call("pkg-config", *query, PKG_CONFIG_PATH=str(prefix / "lib" / "pkgconfig")))


@pytest.fixture
def bad_files(tmp_path: Path) -> Path:
    whole = (DATA / "format-1.h5").read_bytes()
    (tmp_path / "good.h5").write_bytes(whole)
    (tmp_path / "truncated.h5").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "text.h5").write_text("not HDF5\n")
    shutil.copy(DATA / "format-1.checkpoint.h5", tmp_path / "checkpoint.h5")
    with h5py.File(tmp_path / "foreign.h5", "w") as file:
        file["numbers"] = np.arange(3)
    return tmp_path


@pytest.mark.slow
def test_the_library_has_only_the_functions_of_its_header_and_needs_no_mpi(standalone: Path) -> None:
    library = standalone / "lib" / "libhyperboloid.so"
    declared = re.findall(r"(hyperboloid_\w+)\(", (standalone / "include" / "hyperboloid.h").read_text())
    assert set(call("nm", "-D", "--defined-only", "-j", library).split()) == set(declared)
    assert not re.search("libmpi|libpetsc|libhdf5", call("ldd", library))


def test_each_failure_in_c_is_a_status_and_a_message(prefix: Path, bad_files: Path) -> None:
    flags = pkg_config(prefix, "--cflags", "--libs", "hyperboloid")
    call("cc", *STRICT, CLIENTS / "mistakes.c", *flags, "-lm", "-o", "mistakes", folder=bad_files)
    assert call("./mistakes", folder=bad_files) == "all were refused\n"


@pytest.mark.slow
def test_the_own_hdf5_ignores_what_is_meant_for_that_of_the_host(standalone: Path, bad_files: Path) -> None:
    flags = pkg_config(standalone, "--cflags", "--libs", "hyperboloid")
    call("cc", *STRICT, CLIENTS / "mistakes.c", *flags, "-lm", "-o", "mistakes", folder=bad_files)
    for driver, connector in [("family", "native"), ("mpio", "async under_vol=0;under_info={}")]:
        printed = call("./mistakes", folder=bad_files, HDF5_DRIVER=driver, HDF5_VOL_CONNECTOR=connector)
        assert printed == "all were refused\n"


def test_a_c_client_of_release_5a55d21(prefix: Path, tmp_path: Path) -> None:
    libraries = pkg_config(prefix, "--libs", "hyperboloid")
    call("cc", *STRICT, CLIENTS / "5a55d21.c", *libraries, "-lm", "-o", "client", folder=tmp_path)
    assert call(tmp_path / "client", DATA / "format-2.h5") == "as released\n"


def test_a_python_client_of_release_5a55d21(python: Path) -> None:
    assert call(python, CLIENTS / "5a55d21.py", DATA) == "as released\n"


def test_pip_installs_the_solver_and_the_command(python: Path, tmp_path: Path) -> None:
    (tmp_path / "p.toml").write_text(call(python.with_name("hyperboloid"), "example", "flat"))
    script = "import hyperboloid; hyperboloid.solve('p.toml', grid='4x32').save('p.h5')"
    call(python, "-c", script, folder=tmp_path)
    assert json.loads(call(python.with_name("hyperboloid"), "info", "p.h5", "--json", folder=tmp_path))[
        "resolved"
    ]
    script = "import hyperboloid; hyperboloid.open('p.h5').plot()"
    failed = subprocess.run([python, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "ImportError: plots need matplotlib" in failed.stderr


def test_the_c_example_fills_a_grid_from_threads_under_mpi(prefix: Path, hole: Path, tmp_path: Path) -> None:
    flags = pkg_config(prefix, "--cflags", "--libs", "hyperboloid", "hdf5-openmpi")
    call("mpicc", *STRICT, "-fopenmp", EXAMPLES / "fill_grid.c", *flags, "-o", "fill", folder=tmp_path)
    call("mpirun", "-n", 2, "./fill", hole, 0.5, "grid.h5", folder=tmp_path, OMP_NUM_THREADS="3")
    with h5py.File(tmp_path / "grid.h5") as file:
        values = np.moveaxis(file["adm"][...], 1, 0).reshape(len(ADM), -1)
    z, y, x = np.meshgrid(*[0.5 * (2 * np.arange(24) + 1 - 24) / 24] * 3, indexing="ij")
    assert_same(values, evaluated(hole, np.stack([x, y, z], axis=-1), ADM, "--fill-holes"))


def test_the_fortran_example(prefix: Path, hole: Path, tmp_path: Path) -> None:
    sources = [*pkg_config(prefix, "--variable=fortran_module", "hyperboloid"), EXAMPLES / "ray.f90"]
    checks = ["-std=f2018", "-fcheck=all", "-ffpe-trap=invalid,zero,overflow"]
    libraries = pkg_config(prefix, "--libs", "hyperboloid")
    call("gfortran", *STRICT, *checks, *sources, *libraries, "-o", "ray", folder=tmp_path)
    table = np.loadtxt(io.StringIO(call(tmp_path / "ray", hole)))
    assert_same(table[:, 3:].T, evaluated(hole, table[:, :3], ["gamma_xx", "K_xy"], "--fill-holes"))
    for result, cause in [("missing.h5", "No such file"), (DATA / "format-1.h5", "no field `gamma_xx`")]:
        failed = subprocess.run([tmp_path / "ray", result], capture_output=True, text=True)
        assert failed.returncode == 1 and cause in failed.stderr


def test_c_and_fortran_hear_that_a_result_is_not_resolved(prefix: Path, tmp_path: Path) -> None:
    coarse = [ROOT / "examples" / "two-scri.toml", "--grid", "8x8", "--allow-unresolved"]
    call(BINARY, "solve", *coarse, "-o", "coarse.h5", folder=tmp_path)
    call(BINARY, "solve", ROOT / "examples" / "flat.toml", "-o", "fine.h5", folder=tmp_path)
    sources = [*pkg_config(prefix, "--variable=fortran_module", "hyperboloid"), CLIENTS / "warned.f90"]
    call("gfortran", *sources, *pkg_config(prefix, "--libs", "hyperboloid"), "-o", "warned", folder=tmp_path)
    for name, count in [("coarse.h5", 1), ("fine.h5", 0)]:
        done = subprocess.run(["./warned", name], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert [text.count("not resolved") for text in (done.stdout, done.stderr)] == [count, count]


def test_the_python_example(python: Path, hole: Path, tmp_path: Path) -> None:
    call(python, EXAMPLES / "plane.py", hole, tmp_path / "plane.npz")
    saved, names = np.load(tmp_path / "plane.npz"), ["gamma_xx", "K_xy"]
    values = np.stack([saved[name].ravel() for name in names])
    assert_same(values, evaluated(hole, saved["points"], names, "--fill-holes"))


@pytest.mark.parametrize("name", ["format-1.h5", "format-1-regions.h5"])
def test_python_reads_the_first_format(python: Path, name: str) -> None:
    points = np.random.default_rng(1).uniform(-1, 1, (30, 3))
    script = f"""if True:
        import hyperboloid, json, sys
        data = hyperboloid.open(sys.argv[1])
        values = data.evaluate({points.tolist()}, data.fields)
        print(json.dumps([data.summary, {{name: list(column) for name, column in values.items()}}]))"""
    summary, values = json.loads(call(python, "-c", script, DATA / name))
    assert summary == json.loads(call(BINARY, "info", DATA / name, "--json"))
    for field in ("Omega", "E_uv", "L_vv", "gamma_uu", "K_vv"):
        assert_same(np.array([values[field]]), evaluated(DATA / name, points, [field]))


def test_python_takes_any_array_and_raises_ordinary_exceptions(python: Path, bad_files: Path) -> None:
    call(python, CLIENTS / "arrays.py", folder=bad_files)


def test_the_stubs_describe_the_package(python: Path, tmp_path: Path) -> None:
    folder = call(python, "-c", "import hyperboloid; print(hyperboloid.__path__[0])").strip()
    shutil.copytree(folder, tmp_path / "hyperboloid")
    (tmp_path / "private").write_text(r"hyperboloid\._.*")
    check = ["mypy.stubtest", "hyperboloid", "--allowlist", "private", "--ignore-unused-allowlist"]
    call(sys.executable, "-m", *check, folder=tmp_path)
