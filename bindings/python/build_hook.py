"""Compiles the library into the wheel: with the solver and the command if it can, and else the reader alone.

HYPERBOLOID_BUILD=solver fails rather than leave the solver out, and HYPERBOLOID_BUILD=reader never builds it.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# What it means if the build script of a crate fails.
LIBRARIES = {"mpi-sys": "MPI or libclang", "hdf5-metno-sys": "Parallel HDF5"}
# Where the `mpi` crate looks, besides the PATH.
MPI_VARIABLES = ("MPICC", "MPI_PKG_CONFIG", "CRAY_MPICH_DIR")


def has_package(*names: str) -> bool:
    command = shutil.which(os.environ.get("PKG_CONFIG", "pkg-config"))
    return command is not None and any(
        subprocess.run([command, "--exists", name]).returncode == 0 for name in names
    )


def plainly_missing() -> str:
    """Spares a build that must fail. Whether the rest is there, only the build can tell."""
    lacks = []
    if not (shutil.which("mpicc") or any(map(os.environ.get, MPI_VARIABLES)) or has_package("mpich", "ompi")):
        lacks.append("MPI was not found: there is no mpicc on the PATH.")
    if root := os.environ.get("PETSC_DIR"):
        folder = Path(root, os.environ.get("PETSC_ARCH", ""), "lib", "pkgconfig")
        if not any((folder / name).exists() for name in ("PETSc.pc", "petsc.pc")):
            lacks.append(f"PETSc was not found: there is no PETSc.pc in {folder}.")
    elif not has_package("PETSc >= 3.18", "petsc >= 3.18"):
        lacks.append("PETSc was not found: pkg-config knows none, and PETSC_DIR is not set.")
    return " ".join(lacks)


def explained(log: str) -> str:
    lacks = [name for crate, name in LIBRARIES.items() if f"custom build command for `{crate} " in log]
    errors = [line for line in log.splitlines() if line.startswith("error")]
    return " ".join(f"{name} was not found." for name in lacks) or "\n".join(
        ["The build failed:", *errors[:5]]
    )


def build_solver(root: Path) -> tuple[dict[str, Path], str]:
    """What cargo made, by the kind of crate, or why it failed. One compilation serves the tests too."""
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
    if cargo is None:
        raise SystemExit("Install Rust 1.89 or later first, with rustup.")
    options = ["--release", "--locked", "--color", "never", "--message-format=json-render-diagnostics"]
    command = [cargo, "build", *options, "--bin", "hyperboloid", "--example", "for_python"]
    built = subprocess.run(command, cwd=root, capture_output=True, text=True, errors="replace")
    sys.stderr.write(built.stderr)
    if built.returncode:
        return {}, explained(built.stderr)
    messages = [json.loads(line) for line in built.stdout.splitlines()]
    ours = [one for one in messages if one.get("target", {}).get("name") in ("hyperboloid", "for_python")]
    return {one["target"]["crate_types"][0]: Path(one["filenames"][0]) for one in ours}, ""


def build_reader(root: Path) -> Path:
    command = ["bash", str(root / "scripts" / "build-reader.sh"), "python"]
    return Path(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.rstrip("\n"))


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, wanted = Path(self.root), os.environ.get("HYPERBOLOID_BUILD", "")
        if wanted not in ("", "solver", "reader"):
            raise SystemExit(f"HYPERBOLOID_BUILD must be `solver` or `reader`, not `{wanted}`.")
        cause = "HYPERBOLOID_BUILD was `reader`." if wanted == "reader" else plainly_missing()
        built, cause = ({}, cause) if cause else build_solver(root)
        if cause and wanted == "solver":
            raise SystemExit(cause)

        self.scratch = tempfile.TemporaryDirectory()
        library = build_reader(root) if cause else built["cdylib"]
        if not cause:
            build_data["shared_scripts"][self.stripped(built["bin"])] = "hyperboloid"
        if version == "editable":
            folder = root / "bindings" / "python" / "hyperboloid"
            (folder / "_libhyperboloid.so").unlink(missing_ok=True)
            (folder / "_libhyperboloid.so").symlink_to(library)
        else:
            folder = Path(self.scratch.name)
            build_data["force_include"][self.stripped(library)] = "hyperboloid/_libhyperboloid.so"
        if cause:
            print(f"Built the reader alone. {cause}", file=sys.stderr)
            (folder / "_no_solver.txt").write_text(cause, encoding="utf-8")
        if cause and version != "editable":
            build_data["force_include"][str(folder / "_no_solver.txt")] = "hyperboloid/_no_solver.txt"
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")

    def stripped(self, program: Path) -> str:
        """A copy without line tables. Leaving them out of the build would not reuse an earlier one."""
        copy = str(shutil.copy(program, self.scratch.name))
        if shutil.which("strip"):
            subprocess.run(["strip", "--strip-debug", copy], check=False)
        return copy

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
