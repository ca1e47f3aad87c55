# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing, and prepares Open MPI for one machine.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
TARGET=${CARGO_TARGET_DIR:-$ROOT/target}
# These scripts run what they build. With this variable, which conda sets, cargo would put it elsewhere.
unset CARGO_BUILD_TARGET
BUILD_PACKAGES=(build-essential pkg-config libclang-dev libopenmpi-dev openmpi-bin libpetsc-real-dev libhdf5-openmpi-dev)

# Installs those of the Debian packages that are missing. Elsewhere it says what to install.
need_packages() {
    if ! command -v apt-get > /dev/null; then
        echo "This system has no apt. If a step below fails, install its equivalents of: $*" >&2
        echo "That is MPI, PETSc 3.18 or later, parallel HDF5 and libclang; see docs/cluster.md." >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" > /dev/null
}

need_build_tools() {
    [[ -d $HOME/.cargo/bin ]] && PATH=$PATH:$HOME/.cargo/bin
    command -v cargo > /dev/null || { echo "Install Rust 1.89 or later first, with rustup." >&2 && return 1; }
    need_packages "${BUILD_PACKAGES[@]}"
}

# Puts a virtual environment with the packages of a requirements file on the PATH.
need_python() {
    if [[ ! -x $TARGET/venv/bin/pip ]]; then
        python3 -c 'import ensurepip' 2> /dev/null || need_packages python3 python3-venv
        python3 -m venv "$TARGET/venv"
    fi
    PATH=$TARGET/venv/bin:$PATH
    pip install -q --disable-pip-version-check -r "$1"
}

# MPICH's launcher, for the test of a foreign one. It is only unpacked, so that Open MPI stays the system's MPI.
need_foreign_launcher() {
    local folder=$TARGET/foreign-launcher libraries
    command -v apt-get > /dev/null || return 0
    if [[ ! -x $folder/usr/bin/mpiexec.hydra ]]; then
        mkdir -p "$folder"
        apt-cache show mpich &> /dev/null || ((EUID != 0)) || apt-get update -qq
        (cd "$folder" && apt-get download -qq mpich 2> /dev/null && dpkg-deb -x mpich_*.deb .) || return 0
    fi
    mapfile -t libraries < <(dpkg-deb -f "$folder"/mpich_*.deb Depends | grep -oE 'lib(slurm|hwloc)[0-9]+')
    need_packages "${libraries[@]}"
    export FOREIGN_MPIRUN=$folder/usr/bin/mpiexec.hydra
}

# Containers run as root, and tests start more ranks than there are cores.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_mpi_yield_when_idle=1
