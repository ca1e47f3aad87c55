#!/usr/bin/env bash
# Installs the C library, its header, the Fortran module and a pkg-config file. It needs no MPI.
# A LIBRARY that is built already, such as the Python package's, spares the compilation.
set -euo pipefail
usage="usage: scripts/install-reader.sh PREFIX [LIBRARY]"
[[ ${1:-} != -h && ${1:-} != --help ]] || { echo "$usage" && exit 0; }
[[ $# -le 2 && -n ${1:-} && $1 != -* ]] || { echo "$usage" >&2 && exit 2; }
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
mkdir -p "$1/include" "$1/lib/pkgconfig"
prefix=$(realpath "$1")

has_cmake() {
    local version
    version=$(cmake --version 2> /dev/null) && version=${version#cmake version } &&
        printf '%s\n' 3.26 "${version%%$'\n'*}" | sort --version-sort --check=quiet
}

library=${2:-}
if [[ -z $library ]]; then
    hash cc make pkg-config 2> /dev/null || need_packages build-essential pkg-config
    has_cmake || need_python <(echo 'cmake>=3.26')
    library=$("$ROOT/scripts/build-reader.sh")
fi

install -m 755 "$library" "$prefix/lib/libhyperboloid.so"
install -m 644 "$ROOT/bindings/c/hyperboloid.h" "$ROOT/bindings/fortran/hyperboloid.f90" "$prefix/include"
# pkg-config splits its values as a shell does.
cat > "$prefix/lib/pkgconfig/hyperboloid.pc" << END
prefix=$(printf %s "$prefix" | sed 's/[[:space:]\\"#'\'']/\\&/g')
includedir=\${prefix}/include
libdir=\${prefix}/lib
fortran_module=\${includedir}/hyperboloid.f90

Name: hyperboloid
Description: Reads hyperboloidal initial data at any points
Version: $(sed -n 's/^version = "\(.*\)"/\1/p' "$ROOT/Cargo.toml")
Cflags: -I\${includedir}
Libs: -L\${libdir} -Wl,-rpath,\${libdir} -lhyperboloid
END
echo "Installed. Add $prefix/lib/pkgconfig to PKG_CONFIG_PATH."
