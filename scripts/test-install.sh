#!/usr/bin/env bash
# Installs the program with cargo and with pip, from git and from a package, and the reader without PETSc,
# for Python, C and Fortran.
# It runs each copy outside the checkout. That compiles it five times, so CI leaves it out.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$ROOT"

need_build_tools
need_packages git gfortran
need_python tests/python/requirements.txt
cargo build --release --locked --bins --examples
pytest -m slow -k "test_install or test_bindings or standalone" "$@"
