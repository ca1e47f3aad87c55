#!/usr/bin/env bash
# Makes FOLDER/evolve: NRPy's BSSN code for data with the z axis as their axis of symmetry.
# Beside it go a first problem, collision.toml, its parameters, evolve.par, and a list of all parameters, defaults.par.
# It needs `pip install nrpy`, make, gcc, and the C reader on PKG_CONFIG_PATH.
set -euo pipefail
[[ $# == 1 && $1 != -* ]] || { echo "usage: $0 FOLDER" >&2 && exit 2; }
here=$(cd "$(dirname "$0")" && pwd)
reader=$(pkg-config --libs hyperboloid)
mkdir -p "$1"
cd "$1"
name=two_blackholes_collide

# NRPy's own example writes the code. Cells that grow outwards and dissipation let it run longer.
if [[ ! -f project/$name/Makefile ]]; then
    example=$(python -c 'import nrpy; print(nrpy.__path__[0])')/examples/$name.py
    sed -e 's/^\(CoordSystem = \).*/\1"SinhSpherical"/' -e 's/^\(enable_KreissOliger_dissipation = \).*/\1True/' \
        "$example" > generate.py
    echo "NRPy writes its code, which takes a minute or two." >&2
    python generate.py &> generate.log || { cat generate.log >&2 && exit 1; }
fi

# --wrap=f sends the calls of f to our __wrap_f.
cp "$here"/{from_result,controls}.c project/$name
make --silent -j "$(nproc)" -C project/$name \
    LDFLAGS=-Wl,--wrap=BrillLindquist,--wrap=numerical_grid_params_Nxx_dxx_xx,--wrap=rhs_eval,--wrap=diagnostics \
    LDLIBS="-O2 -I. $(pkg-config --cflags hyperboloid) from_result.c controls.c $reader"
cp project/$name/$name evolve
cp project/$name/$name.par defaults.par
# The user may have edited these.
for file in collision.toml evolve.par; do
    [[ -e $file ]] || cp "$here/$file" .
done
echo "Built. In $1, run: hyperboloid solve collision.toml --tolerance 1e-5 && RESULT=collision.h5 ./evolve evolve.par"
