"""The library's example works, and so do the binary and the Python package from git or from a package."""

import json
import os
import shutil
import sys
import tarfile
from pathlib import Path

import build_hook
import pytest
from conftest import ROOT, TARGET

FIRST_RUN = """hyperboloid example two-scri > p.toml && mpirun -n 2 hyperboloid solve p.toml
hyperboloid info p.h5 --json"""


def with_path(folder):
    return os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}


def test_the_library_example(run):
    run("cargo", "build", "--release", "--locked", "--example", "library", cwd=ROOT, timeout=900)
    assert run("mpirun", "-n", 2, TARGET / "release" / "examples" / "library").stdout.count("E_uu = ") == 1


@pytest.mark.slow
@pytest.mark.parametrize("source", ["git", "package"])
def test_an_installed_binary_works_in_an_empty_folder(run, tmp_path, source):
    if source == "git":
        origin = ["--git", ROOT.as_uri(), "--rev", run("git", "rev-parse", "HEAD", cwd=ROOT).stdout.strip()]
    else:
        run(
            "cargo", "package", "--locked", "--no-verify", "--allow-dirty", "--target-dir", tmp_path, cwd=ROOT
        )
        with tarfile.open(next(tmp_path.glob("package/*.crate"))) as archive:
            run("tar", "xzf", archive.name)
            origin = ["--path", archive.getnames()[0].split("/")[0]]
    # A copy of the compiled dependencies spares minutes, and leaves this checkout's binary alone.
    (tmp_path / "target").mkdir()
    run("cp", "-a", "--reflink=auto", TARGET / "release", "target")
    # A package's files have old dates, so cargo would take the checkout's build for theirs.
    run("rm", "-rf", *tmp_path.glob("target/release/.fingerprint/hyperboloid-*"))
    options = ["--locked", *origin, "--root", "installed", "--target-dir", "target"]
    assert "Compiling hyperboloid" in run("cargo", "install", *options, timeout=900).stderr
    run("rm", "-rf", "target", *tmp_path.glob("hyperboloid-*"))
    (tmp_path / "empty").mkdir()
    done = run(
        "bash", "-ec", FIRST_RUN, cwd=tmp_path / "empty", env=with_path(tmp_path / "installed" / "bin")
    )
    assert json.loads(done.stdout.splitlines()[-1])["ranks"] == 2


def installed(run, tmp_path, origin, **variables):
    """The environment of a new virtual one, after `pip install`."""
    run(sys.executable, "-m", "venv", "venv")
    environment = with_path(tmp_path / "venv" / "bin")
    run("pip", "install", origin, env=environment | variables, timeout=3000)
    (tmp_path / "empty").mkdir()
    return {"cwd": tmp_path / "empty", "env": environment}


def test_the_builds_find_what_cargo_made_for_a_named_target(run, tmp_path, monkeypatch):
    """On a small crate with our targets, since a named target would compile all of ours again."""
    host = run("rustc", "--print", "host-tuple").stdout.strip()
    monkeypatch.setenv("CARGO_BUILD_TARGET", host)
    monkeypatch.delenv("CARGO_TARGET_DIR", raising=False)
    for folder in ("src", "scripts"):
        (tmp_path / folder).mkdir()
    for name, text in {"src/lib.rs": "", "src/main.rs": "fn main() {}", "python.rs": ""}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "Cargo.toml").write_text(
        'package = { name = "hyperboloid", edition = "2024" }\nfeatures.static-hdf5 = []\n'
        'example = [{ name = "for_python", path = "python.rs", crate-type = ["cdylib"] }]\n'
    )
    shutil.copy(ROOT / "scripts" / "build-reader.sh", tmp_path / "scripts")
    run("cargo", "generate-lockfile")
    built, _ = build_hook.build_solver(tmp_path)
    reader = Path(run("scripts/build-reader.sh").stdout.rstrip("\n"))
    for path in (built["bin"], built["cdylib"], reader):
        assert host in path.parts and path.read_bytes().startswith(b"\x7fELF")


def test_a_build_that_needs_the_solver_says_what_is_missing(run, tmp_path):
    variables = os.environ | {"HYPERBOLOID_BUILD": "solver", "PETSC_DIR": str(tmp_path)}
    refusal = run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, env=variables, status=1)
    assert "PETSc was not found" in refusal.stderr


@pytest.mark.slow
@pytest.mark.parametrize("source", ["git", "package"])
def test_an_installed_package_solves_in_an_empty_folder(run, tmp_path, source):
    if source == "git":
        origin = f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).stdout.strip()}"
    else:
        run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path, cwd=ROOT)
        origin = next(tmp_path.glob("*.tar.gz"))
    (tmp_path / "target").mkdir()
    run("cp", "-a", "--reflink=auto", TARGET / "release", "target")
    run("rm", "-rf", *tmp_path.glob("target/release/.fingerprint/hyperboloid-*"))
    place = installed(run, tmp_path, origin, CARGO_TARGET_DIR=str(tmp_path / "target"))
    run("rm", "-rf", "target")
    study = ["python", ROOT / "tests" / "clients" / "study.py"]
    assert "1 ranks" in run(*study, **place).stdout
    assert run("mpirun", "-n", 2, *study, **place).stdout.count("2 ranks") == 2
    assert json.loads(run("bash", "-ec", FIRST_RUN, **place).stdout.splitlines()[-1])["ranks"] == 2


@pytest.mark.slow
def test_without_petsc_pip_installs_the_reader(run, tmp_path):
    place = installed(run, tmp_path, ROOT, PETSC_DIR=str(tmp_path), CARGO_TARGET_DIR=str(TARGET))
    run("python", ROOT / "tests" / "clients" / "5a55d21.py", ROOT / "tests" / "data", **place)
    script = f"""if True:
        import hyperboloid, pickle
        result = pickle.loads(pickle.dumps(hyperboloid.open({str(ROOT / "tests/data/format-2.h5")!r})))
        print(result.newman_penrose(0, 0)["psi2"].real.round(6), "libmpi" in open("/proc/self/maps").read())
        hyperboloid.solve({{}})"""
    done = run("python", "-c", script, status=1, **place)
    assert (
        done.stdout == "-1.0 False\n" and "SolveError" in done.stderr and "PETSc was not found" in done.stderr
    )
    assert not (tmp_path / "venv" / "bin" / "hyperboloid").exists()
