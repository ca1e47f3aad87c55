#!/usr/bin/env bash
# Installs what is missing and runs all tests but the slow ones. The SLURM tests need root.
#   scripts/test.sh [COMMAND...]    runs the command beside the Python tests, which leave a core idle
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$ROOT"
if ((EUID != 0)) && [[ -n ${CI:-} ]]; then
    echo "CI must run as root, for the SLURM tests." >&2
    exit 1
fi

packages=(gfortran git util-linux bsdutils mount libopenblas0-pthread)
# Debian's own, which share the solver's HDF5 and PETSc.
packages+=(python3-h5py-mpi python3-mpi4py python3-petsc4py-real python3-tomli-w)
((EUID != 0)) || packages+=(slurmctld slurmd slurm-client slurm-wlm-basic-plugins munge iproute2)
need_build_tools
# The downloads leave the processor to the compiler.
cargo test --release --locked --no-run &
compiler=$!
trap 'kill "$compiler"' EXIT
need_packages "${packages[@]}"
need_foreign_launcher
need_python tests/python/requirements.txt
trap - EXIT
wait "$compiler"

logs=$(mktemp -d) others=() status=0
trap 'wait; rm -rf "$logs"' EXIT
beside() {
    "$@" &> "$logs/${#others[@]}" &
    others+=($!)
}

cargo test --release --locked
export HYPERBOLOID=$TARGET/release/hyperboloid HYPERBOLOID_THREADS=1 OPENBLAS_NUM_THREADS=1
if ((EUID == 0)); then
    # These mostly wait for the scheduler.
    beside scripts/with-slurm.sh pytest -m "not slow" -p no:cacheprovider tests/python/test_jobs.py
else
    echo "Skipped the SLURM tests: starting slurmd needs root."
fi
(($# == 0)) || beside "$@"
pytest -m "not slow" --ignore tests/python/test_jobs.py || status=$?
for index in "${!others[@]}"; do
    wait "${others[index]}" || status=$?
    cat "$logs/$index"
done
exit "$status"
