#!/usr/bin/env bash
# Strong scaling, with one grid. Afterwards run `scripts/scaling.py FOLDER`.
#   sbatch --ntasks=64 jobs/strong-scaling.sbatch PROBLEM.toml GRID FOLDER [OPTION...]
#SBATCH --job-name=hyperboloid-strong
#SBATCH --time=1:00:00
#SBATCH --exclusive

# SLURM runs a copy of this file, so it is asked where the original is.
# shellcheck source=jobs/common.sh
source "$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/{ s/^ *Command=//; T; s/\.sbatch.*//p; }')")/common.sh"

scaling_study strong "$@"
