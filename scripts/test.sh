#!/usr/bin/env bash
# Installs what is missing and runs all tests but the slow ones. The SLURM tests need root.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$ROOT"

packages=(gfortran git util-linux bsdutils mount libopenblas0-pthread)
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

cargo test --release --locked
export HYPERBOLOID=$TARGET/release/hyperboloid
pytest -m "not slow" --ignore tests/python/test_jobs.py
if ((EUID == 0)); then
    scripts/with-slurm.sh pytest -m "not slow" tests/python/test_jobs.py
elif [[ -n ${CI:-} ]]; then
    echo "CI must run as root, for the SLURM tests." >&2
    exit 1
else
    echo "Skipped the SLURM tests: starting slurmd needs root."
fi
