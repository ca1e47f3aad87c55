#!/usr/bin/env bash
# One solve, which requeues itself and resumes if the time runs out.
#   sbatch --ntasks=64 --time=2:00:00 jobs/solve.sbatch PROBLEM.toml OUT.h5 [OPTION...]
#SBATCH --job-name=hyperboloid
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this file, so it is asked where the original is.
# shellcheck source=jobs/common.sh
source "$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/{ s/^ *Command=//; T; s/\.sbatch.*//p; }')")/common.sh"

(($# >= 2)) || refuse "give PROBLEM.toml OUT.h5 [OPTION...]"
solve_or_requeue "$@"
