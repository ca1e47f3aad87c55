/* Reads the results of `hyperboloid solve` at any points. The manual is docs/readers.md.
 *
 * The library needs neither MPI nor HDF5 from the host. Many threads may use one handle at once,
 * but none while it is being closed. */

#ifndef HYPERBOLOID_H
#define HYPERBOLOID_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Allows points past scri, where the series is continued. */
#define HYPERBOLOID_BEYOND_SCRI 1u
/* Allows points in the holes, where the data are smooth but break the constraints. */
#define HYPERBOLOID_FILL_HOLES 2u

/* What a point holds, in the mask of hyperboloid_evaluate_masked. */
#define HYPERBOLOID_MASK_SOLUTION 0
#define HYPERBOLOID_MASK_CONTINUED 1
#define HYPERBOLOID_MASK_FILLED 2
#define HYPERBOLOID_MASK_MISSING 3

typedef struct hyperboloid hyperboloid;

/* NULL on failure. A result that is not resolved opens, and hyperboloid_warning says so. */
hyperboloid *hyperboloid_open(const char *path);

/* Evaluates the fields `names`, such as "gamma_xx", "dx_K_xy" or "dx_dy_z4c_chi", and returns 0 on success.
 *
 * coordinates  [points][3]: x, y, z in a ball, and u, v, w in a slab
 * flags        0, or those above joined by |
 * values       [fields][points], apart from `coordinates`; of no use after a failure */
int hyperboloid_evaluate(const hyperboloid *data, size_t points, const double *coordinates, size_t fields,
                         const char *const *names, unsigned flags, double *values);

/* The same, but no point is a failure. `mask` has room for [points]. Values that do not exist are NaN:
 * all of a missing point, and the physical gamma, K and lapse on and past scri. */
int hyperboloid_evaluate_masked(const hyperboloid *data, size_t points, const double *coordinates,
                                size_t fields, const char *const *names, unsigned flags, double *values,
                                int *mask);

/* NULL is allowed. */
void hyperboloid_close(hyperboloid *data);

/* This thread's last failure, or "". It is valid until the next. Points count from 0. */
const char *hyperboloid_error(void);

/* The warning of this thread's last opening or evaluation, or NULL. It is valid until the next.
 * Opening warns of a result that is not resolved, and an evaluation if it went too far past scri or may fill
 * a hole that has no horizon. A handle's first of each also goes to standard error, from an evaluation. */
const char *hyperboloid_warning(void);

/* Keeps warnings off standard error. */
void hyperboloid_keep_quiet(const hyperboloid *data);

/* The summary of the run, as JSON. It is valid until the handle is closed. */
const char *hyperboloid_summary(const hyperboloid *data);

/* The name of each field that the result has, from index 0; NULL past the last. The derivatives
 * "dx_NAME", "dx_dy_NAME" and their like are not listed. */
const char *hyperboloid_field(const hyperboloid *data, size_t index);

#ifdef __cplusplus
}
#endif

#endif
