#!/usr/bin/env bash
# Evolves our data in NRPy's BSSN code, and in a spherical hyperboloidal one. Arguments go to pytest.
# CI leaves it out. It draws docs/images/arrival.png again, as target/nrpy/arrival.png.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$ROOT"

need_build_tools
need_python tests/python/requirements.txt
need_python scripts/peers/nrpy.txt
cargo build --release --locked --bins --examples
export HYPERBOLOID=$TARGET/release/hyperboloid HYPERBOLOID_LIBRARY=$TARGET/release/examples/libfor_python.so
export NRPY_CODE=$TARGET/nrpy OPENBLAS_NUM_THREADS=1
scripts/install-reader.sh "$NRPY_CODE/reader" "$HYPERBOLOID_LIBRARY"
PKG_CONFIG_PATH=$NRPY_CODE/reader/lib/pkgconfig bindings/examples/nrpy/build.sh "$NRPY_CODE"
pytest --capture=no --durations=0 tests/evolution tests/python/test_spherical_evolution.py "$@"
