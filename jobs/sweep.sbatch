#!/usr/bin/env bash
# A parameter sweep as a job array: task i sets NAME to the i-th value and writes FOLDER/NAME-i.h5.
# A run that is not resolved is named in its log, and in FOLDER/NAME-i.unresolved.
#   sbatch --ntasks=16 --array=0-2 jobs/sweep.sbatch PROBLEM.toml FOLDER NAME 0.01,0.02,pi/100 [OPTION...]
#SBATCH --job-name=hyperboloid-sweep
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# SLURM runs a copy of this file, so it is asked where the original is.
# shellcheck source=jobs/common.sh
source "$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/{ s/^ *Command=//; T; s/\.sbatch.*//p; }')")/common.sh"

(($# >= 4)) || refuse "give PROBLEM.toml FOLDER NAME VALUE,VALUE,... [OPTION...]"
problem=$1 folder=$2 name=$3 task=${SLURM_ARRAY_TASK_ID:-}
IFS=, read -ra values <<< "$4"
shift 4
[[ -n $task && -n ${values[task]:-} ]] || refuse "submit these values with --array=0-$((${#values[@]} - 1))"
mkdir -p -- "$folder"
stem=$folder/$name-$task status=0
solve_or_requeue "$problem" "$stem.h5" --set "$name=${values[task]}" "$@" || status=$?
if ((status == 0 || status == 5)); then
    rm -f -- "$stem.unresolved"
    summary=$("$HYPERBOLOID" info --json -- "$stem.h5")
    [[ $summary != *'"resolved":false'* ]] ||
        echo "unresolved: $stem.h5, with $name=${values[task]}" | tee -- "$stem.unresolved" >&2
fi
exit "$status"
