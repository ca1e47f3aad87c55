# shellcheck shell=bash
# Everything that differs between clusters. The jobs read this file. Source it before `sbatch` too,
# so that the account and the partition apply.

# The modules that the binary was built with:
# module load gcc openmpi petsc hdf5

# export SBATCH_ACCOUNT=my-project
# export SBATCH_PARTITION=compute

# The launcher must belong to the same MPI as the binary. `-n RANKS` is appended to it.
: "${HYPERBOLOID_LAUNCHER:=srun --mpi=pmix}"
: "${HYPERBOLOID:=hyperboloid}"
# Seconds between checkpoints.
: "${HYPERBOLOID_CHECKPOINT_EVERY:=600}"
# How often a job may requeue itself.
: "${HYPERBOLOID_MOST_REQUEUES:=20}"

# A rank runs one thread of its own on each core of --cpus-per-task, so the libraries get none.
# OMP_NUM_THREADS would limit the rank's own threads too.
export OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 BLIS_NUM_THREADS=1
