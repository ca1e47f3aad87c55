/* A host that was compiled against release 5a55d21. It has that header's declarations, so it also
 * checks that the library still takes such calls. It reads Schwarzschild of mass 1. */
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

typedef struct hyperboloid hyperboloid;
hyperboloid *hyperboloid_open(const char *path);
int hyperboloid_evaluate(const hyperboloid *data, size_t points, const double *coordinates, size_t fields,
                         const char *const *names, unsigned flags, double *values);
void hyperboloid_close(hyperboloid *data);
const char *hyperboloid_error(void);
const char *hyperboloid_warning(void);
void hyperboloid_keep_quiet(const hyperboloid *data);
const char *hyperboloid_summary(const hyperboloid *data);
const char *hyperboloid_field(const hyperboloid *data, size_t index);

#define CHECK(holds) \
    if (!(holds)) return printf("line %d: %s\n", __LINE__, hyperboloid_error()), 1

int main(int count, char **words) {
    hyperboloid *data = hyperboloid_open(words[count - 1]);
    CHECK(data && strstr(hyperboloid_summary(data), "\"bondi\""));
    hyperboloid_keep_quiet(data);
    CHECK(!strcmp(hyperboloid_field(data, 0), "omega") && !strcmp(hyperboloid_field(data, 58), "K_zz"));

    const char *names[] = {"E_xx", "h_xx"};
    const double points[4][3] = {{0.5, 0, 0}, {0, 1, 0}, {0, 0, 1.001}, {0, 0, 0}};
    double values[2 * 4];
    CHECK(!hyperboloid_evaluate(data, 2, points[0], 2, names, 0, values) && !hyperboloid_warning());
    CHECK(fabs(values[0] + 16) < 1e-7 && fabs(values[1] - 1) < 1e-7 && fabs(values[3] - 1) < 1e-13);
    CHECK(hyperboloid_evaluate(data, 4, points[0], 2, names, 1, values));
    CHECK(hyperboloid_evaluate(data, 4, points[0], 2, names, 2, values));
    CHECK(!hyperboloid_evaluate(data, 4, points[0], 2, names, 1 | 2, values));
    hyperboloid_close(data);
    puts("as released");
}
