/* Preloaded, this makes one MPI call fail through the profiling interface.
 *
 * FAIL_CALL names it, FAIL_AT counts its uses from 1, and FAIL_RANK is a rank or "all".
 * With FAIL_INSIDE, MPI is given a negative count and raises the error itself. Otherwise the call
 * only returns an error code. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int fails(const char *call) {
    static int uses;
    const char *wanted = getenv("FAIL_RANK");
    int rank;
    if (strcmp(call, getenv("FAIL_CALL")) != 0 || ++uses != atoi(getenv("FAIL_AT"))) return 0;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (strcmp(wanted, "all") != 0 && rank != atoi(wanted)) return 0;
    fputs("a call is made to fail\n", stderr);
    return 1;
}

#define PLAIN(name, parameters, arguments) \
    int name parameters { return fails(#name) ? MPI_ERR_OTHER : P##name arguments; }

#define COUNTED(name, parameters, arguments)                   \
    int name parameters {                                      \
        if (fails(#name)) {                                    \
            if (!getenv("FAIL_INSIDE")) return MPI_ERR_OTHER;  \
            n = -1;                                            \
        }                                                      \
        return P##name arguments;                              \
    }

typedef MPI_Datatype Type;
typedef const void *From;
typedef const int *List;

COUNTED(MPI_Allreduce, (From a, void *b, int n, Type t, MPI_Op o, MPI_Comm c), (a, b, n, t, o, c))
COUNTED(MPI_Iallreduce, (From a, void *b, int n, Type t, MPI_Op o, MPI_Comm c, MPI_Request *r), (a, b, n, t, o, c, r))
COUNTED(MPI_Bcast, (void *a, int n, Type t, int root, MPI_Comm c), (a, n, t, root, c))
COUNTED(MPI_Allgather, (From a, int n, Type t, void *b, int m, Type u, MPI_Comm c), (a, n, t, b, m, u, c))
COUNTED(MPI_Allgatherv, (From a, int n, Type t, void *b, List m, List d, Type u, MPI_Comm c), (a, n, t, b, m, d, u, c))
COUNTED(MPI_Isend, (From a, int n, Type t, int to, int tag, MPI_Comm c, MPI_Request *r), (a, n, t, to, tag, c, r))
COUNTED(MPI_Irecv, (void *a, int n, Type t, int of, int tag, MPI_Comm c, MPI_Request *r), (a, n, t, of, tag, c, r))
COUNTED(MPI_File_write_at_all, (MPI_File f, MPI_Offset at, From a, int n, Type t, MPI_Status *s), (f, at, a, n, t, s))
PLAIN(MPI_Alltoallv, (From a, List n, List d, Type t, void *b, List m, List e, Type u, MPI_Comm c),
      (a, n, d, t, b, m, e, u, c))
PLAIN(MPI_Wait, (MPI_Request *r, MPI_Status *s), (r, s))
PLAIN(MPI_Barrier, (MPI_Comm c), (c))
PLAIN(MPI_Comm_dup, (MPI_Comm c, MPI_Comm *d), (c, d))
PLAIN(MPI_Comm_split_type, (MPI_Comm c, int kind, int key, MPI_Info i, MPI_Comm *d), (c, kind, key, i, d))
PLAIN(MPI_File_open, (MPI_Comm c, const char *name, int mode, MPI_Info i, MPI_File *f), (c, name, mode, i, f))
PLAIN(MPI_File_set_view, (MPI_File f, MPI_Offset at, Type t, Type u, const char *form, MPI_Info i),
      (f, at, t, u, form, i))
PLAIN(MPI_File_sync, (MPI_File f), (f))
PLAIN(MPI_File_close, (MPI_File *f), (f))
PLAIN(MPI_File_get_size, (MPI_File f, MPI_Offset *size), (f, size))
PLAIN(MPI_File_set_size, (MPI_File f, MPI_Offset size), (f, size))
PLAIN(MPI_File_read_at, (MPI_File f, MPI_Offset at, void *a, int n, Type t, MPI_Status *s), (f, at, a, n, t, s))
PLAIN(MPI_File_write_at, (MPI_File f, MPI_Offset at, From a, int n, Type t, MPI_Status *s), (f, at, a, n, t, s))
PLAIN(MPI_Type_commit, (Type *t), (t))
PLAIN(MPI_Comm_free, (MPI_Comm *c), (c))
