/* Starts NRPy's BSSN code from the result that the variable RESULT names, with its lapse and shift.
 * The linker puts this in the place of the example's own data: see build.sh. */

#include "BHaH_defines.h"
#include <hyperboloid.h>

static hyperboloid *result;

static void fail(const char *message) {
    fprintf(stderr, "error: %s\n", message);
    exit(2);
}

__attribute__((constructor)) static void open_result(void) {
    const char *path = getenv("RESULT");
    if (!path) fail("set RESULT to a file of `hyperboloid solve`");
    if (!(result = hyperboloid_open(path))) fail(hyperboloid_error());
    fprintf(stderr, "reading the initial data from %s\n", path);
}

/* NRPy calls it for each point, ghosts included, from many threads. */
void __wrap_BrillLindquist(const commondata_struct *common, const params_struct *params, const REAL x[3],
                           const ID_persist_struct *persistent, initial_data_struct *data) {
    static const char *const names[] = {
        "gamma_xx", "gamma_xy", "gamma_xz", "gamma_yy", "gamma_yz", "gamma_zz", "K_xx",    "K_xy",
        "K_xz",     "K_yy",     "K_yz",     "K_zz",     "lapse",    "shift_x",  "shift_y", "shift_z"};
    double v[16];
    if (hyperboloid_evaluate(result, 1, x, 16, names, HYPERBOLOID_FILL_HOLES, v)) fail(hyperboloid_error());
    *data = (initial_data_struct){
        .gammaSphorCartDD00 = v[0], .gammaSphorCartDD01 = v[1], .gammaSphorCartDD02 = v[2],
        .gammaSphorCartDD11 = v[3], .gammaSphorCartDD12 = v[4], .gammaSphorCartDD22 = v[5],
        .KSphorCartDD00 = v[6],     .KSphorCartDD01 = v[7],     .KSphorCartDD02 = v[8],
        .KSphorCartDD11 = v[9],     .KSphorCartDD12 = v[10],    .KSphorCartDD22 = v[11],
        .alpha = v[12], .betaSphorCartU0 = v[13], .betaSphorCartU1 = v[14], .betaSphorCartU2 = v[15]};
}
