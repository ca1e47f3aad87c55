#!/usr/bin/env bash
# Compiles libhyperboloid.so with its own HDF5 inside, and prints its path.
# It needs Rust, a C compiler, make and CMake 3.26. pip comes here with the argument `python`, a further feature.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
target=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}/reader")
PATH=$PATH:$HOME/.cargo/bin
command -v cargo > /dev/null || { echo "Install Rust 1.89 or later first, with rustup." >&2 && exit 1; }

# These would link the system's HDF5, and with it perhaps an MPI.
unset HDF5_DIR HDF5_VERSION
cargo rustc --manifest-path "$root/Cargo.toml" --target-dir "$target" --release --locked --lib \
    --no-default-features --features "static-hdf5,${1:-}" --crate-type cdylib --message-format=json-render-diagnostics \
    -- -C strip=debuginfo -C link-arg=-Wl,-soname,libhyperboloid.so |
    sed -n 's/.*"\([^"]*\/libhyperboloid\.so\)".*/\1/p'
