/* What the parameter file of NRPy's example cannot set, by variables of the environment:
 *
 *   GRID="NR NTHETA EXTENT WIDTH"   cells in r and θ, with r = EXTENT sinh(x/WIDTH)/sinh(1/WIDTH) for 0 < x < 1;
 *                                   by default "80 20 45 0.22", which suits collision.toml
 *   FROZEN=1                        keeps the lapse and the shift as they were read
 *   SNAPSHOTS=DT                    adds to snapshots.bin every DT: t, and then `SAVED` as doubles [field][θ][r] */

#include "BHaH_defines.h"
#include "BHaH_function_prototypes.h"

static const int GAUGE[] = {ALPHAGF, VETU0GF, VETU1GF, VETU2GF, BETU0GF, BETU1GF, BETU2GF};
/* √χ, and Ã_θθ, Ã_φφ and Ã_θφ in the flat unit vectors. */
static const int SAVED[] = {CFGF, ADD11GF, ADD22GF, ADD12GF};
#define COUNT(array) (int)(sizeof array / sizeof *array)

__typeof__(numerical_grid_params_Nxx_dxx_xx) __real_numerical_grid_params_Nxx_dxx_xx;
__typeof__(rhs_eval) __real_rhs_eval;
__typeof__(diagnostics) __real_diagnostics;

/* So that a log or a pipe shows each horizon as it is found, also from a run that is killed. */
__attribute__((constructor)) static void print_by_lines(void) { setvbuf(stdout, NULL, _IOLBF, 0); }

void __wrap_numerical_grid_params_Nxx_dxx_xx(const commondata_struct *common, params_struct *params,
                                             REAL *restrict xx[3], const int usual[3], const bool defaults) {
    int cells[3] = {-1, -1, 2};
    const char *grid = getenv("GRID");
    if (!grid) grid = "80 20 45 0.22";
    if (sscanf(grid, "%d %d %lf %lf", cells, cells + 1, &params->grid_physical_size, &params->SINHW) != 4) {
        fprintf(stderr, "error: GRID is \"NR NTHETA EXTENT WIDTH\", not \"%s\"\n", grid);
        exit(2);
    }
    __real_numerical_grid_params_Nxx_dxx_xx(common, params, xx, cells, defaults);
}

void __wrap_rhs_eval(const commondata_struct *common, const params_struct *params, const rfm_struct *reference,
                     const REAL *auxiliary, const REAL *fields, REAL *rates) {
    __real_rhs_eval(common, params, reference, auxiliary, fields, rates);
    if (!getenv("FROZEN")) return;
    for (int n = 0; n < COUNT(GAUGE); n++)
        memset(rates + IDX4Ppt(params, GAUGE[n], 0), 0, IDX4Ppt(params, 1, 0) * sizeof *rates);
}

void __wrap_diagnostics(commondata_struct *common, griddata_struct *grid) {
    static int taken;
    const char *every = getenv("SNAPSHOTS");
    const params_struct *params = &grid->params;
    __real_diagnostics(common, grid);
    if (!every || common->time < taken * atof(every)) return;
    FILE *file = fopen("snapshots.bin", taken++ ? "ab" : "wb");
    if (!file) perror("snapshots.bin"), exit(4);
    fwrite(&common->time, sizeof(REAL), 1, file);
    for (int n = 0; n < COUNT(SAVED); n++)
        for (int j = NGHOSTS; j < NGHOSTS + params->Nxx1; j++)
            fwrite(grid->gridfuncs.y_n_gfs + IDX4P(params, SAVED[n], NGHOSTS, j, NGHOSTS), sizeof(REAL), params->Nxx0, file);
    if (fclose(file)) perror("snapshots.bin"), exit(4);
}
