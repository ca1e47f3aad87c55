#!/usr/bin/env bash
# The slow tests, most of them of binaries, which CI leaves out. Arguments go to pytest.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$ROOT"

need_build_tools
cargo test --release --locked --test product -- --ignored --nocapture --test-threads 1 binary:: import:: platform::
need_python tests/python/requirements.txt
cargo build --release --locked --bins --examples
pytest -m slow --durations=0 -k "not (test_jobs or test_install or test_bindings or standalone)" "$@"
