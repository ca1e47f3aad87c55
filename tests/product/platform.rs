//! MPI, PETSc and launchers that fail or surprise.
