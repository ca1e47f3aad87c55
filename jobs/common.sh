# shellcheck shell=bash
# What the batch scripts share. Nothing here needs editing; see site.sh.

# shellcheck source=jobs/site.sh
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
set -euo pipefail
read -ra launcher <<< "$HYPERBOLOID_LAUNCHER"

# give_cores CORES
# SLURM 22.05 and later do not pass --cpus-per-task on from sbatch to srun. It is not exported to them,
# as it would also hold the daemon that mpirun starts on each node, and so all its ranks, to those cores.
give_cores() {
    [[ ${launcher[0]##*/} != srun ]] || launcher+=("--cpus-per-task=$1")
}

# The count that was asked for. SLURM leaves SLURM_NTASKS unset for some requests, as for --nodes alone.
# The last task of an array is shown with all the others. sed reads to the end, or scontrol would die of SIGPIPE.
tasks=${SLURM_NTASKS:-$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/ NumTasks=/s/.* NumTasks=\([0-9]*\).*/\1/p')}

refuse() {
    echo "error: $1" >&2
    exit 2
}

# new_steps LOG HISTORY
# The steps in LOG that changed the solution by more than rounding, and that no run in HISTORY has taken.
new_steps() {
    sed -n 's/ step [0-9]*: \(residual [^,]*, update [^,]*\).*/ \1/p' "$1" |
        awk 'FILENAME != "-" { taken[$0]; next } $NF + 0 > 1e-13 && !($0 in taken)' "$2" -
}

# why_not_requeue LOG HISTORY
# Adds this run to HISTORY, and prints the reason if another run would be wasted.
why_not_requeue() {
    local steps most=${HYPERBOLOID_MOST_REQUEUES:-20}
    touch -- "$2"
    steps=$(new_steps "$1" "$2")
    if [[ -z $steps && $(tail -n 1 -- "$2") == "no progress" ]]; then
        echo "two runs in a row made no progress, so the time limit ends before what no checkpoint holds is done." \
            "Ask for more time or more ranks"
    elif ((${SLURM_RESTART_COUNT:-0} >= most)); then
        echo "the job was requeued $most times, which is HYPERBOLOID_MOST_REQUEUES"
    fi
    echo "${steps:-no progress}" >> "$2"
}

# solve_or_requeue PROBLEM OUTPUT [OPTION...]
# SLURM's warning before the time limit is passed on to the ranks, which write a checkpoint. The job
# then requeues itself, and its next run resumes there, for as long as the runs get further.
solve_or_requeue() {
    local problem=$1 output=$2 stem=$2 own=() given=() status=0 cancelled='' solver copier reason
    shift 2
    [[ $output != *.h5 && $output != *.hdf5 ]] || stem=${output%.*}
    local checkpoint=$stem.checkpoint.h5 history=$stem.steps resuming=
    # The program would shorten the name, and the next run would not find it.
    (($(printf %s "${checkpoint##*/}" | wc -c) <= 255)) || refuse "the name $output leaves no room for .checkpoint.h5"
    ((${SLURM_RESTART_COUNT:-0} == 0)) || [[ ! -e $checkpoint ]] || resuming=1
    ((${SLURM_RESTART_COUNT:-0} > 0)) || rm -f -- "$history"
    [[ -z $resuming ]] || own+=(--start "$checkpoint")
    [[ " $* " == *" --checkpoint-every"* ]] || own+=(--checkpoint-every "$HYPERBOLOID_CHECKPOINT_EVERY")
    # The checkpoint is newer than any start that the user gave.
    while (($#)); do
        case $resuming$1 in
            1--start) shift ;;
            1--start=*) ;;
            *) given+=("$1") ;;
        esac
        shift
    done

    [[ -z ${SLURM_CPUS_PER_TASK:-} ]] || give_cores "$SLURM_CPUS_PER_TASK"
    log=$(mktemp)
    trap 'rm -f -- "$log"' EXIT
    exec 3> >(trap '' TERM USR1 && exec tee -- "$log" >&2)
    copier=$!
    "${launcher[@]}" -n "$tasks" "$HYPERBOLOID" solve "$problem" -o "$output" "${own[@]}" "${given[@]}" 2>&3 3>&- &
    solver=$!
    exec 3>&-
    trap 'kill -USR1 "$solver" 2> /dev/null || true' USR1
    trap 'cancelled=1' TERM
    # A trapped signal ends `wait` early.
    while kill -0 "$solver" 2> /dev/null; do wait "$solver" || true; done
    wait "$solver" || status=$?
    wait "$copier" || true

    # 5 is a whole result that is not resolved.
    if ((status == 0 || status == 5)); then
        rm -f -- "$checkpoint" "$history"
    elif ((status == 75)) && [[ -z $cancelled ]]; then
        reason=$(why_not_requeue "$log" "$history")
        if [[ -n $reason ]]; then
            echo "error: not requeueing: $reason. A new job can resume with --start $checkpoint" >&2
        else
            echo "Requeueing, to resume from $checkpoint" >&2
            scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
        fi
    fi
    return "$status"
}

# scaling_study strong|weak PROBLEM GRID FOLDER [OPTION...]
# Solves on 1, 2, 4, ... ranks and on all, and keeps only the summaries. A weak study multiplies nu by the ranks.
# Each patch of a binary gets the grid.
scaling_study() {
    (($# >= 4)) || refuse "give PROBLEM.toml GRID FOLDER [OPTION...]"
    local study=$1 problem=$2 grid=$3 folder=$4 ranks size
    shift 4
    [[ $grid =~ ^[1-9][0-9]*x ]] || refuse "the grid is NUxNV or NUxNVxNW, not $grid"
    # A step that is left to itself gets all cores of its nodes, and fewer ranks would run more threads.
    local cores=${HYPERBOLOID_THREADS:-${SLURM_CPUS_PER_TASK:-1}}
    [[ ! " $* " =~ \ --threads[\ =]([0-9]+) ]] || cores=${BASH_REMATCH[1]}
    export HYPERBOLOID_THREADS=$cores
    give_cores "$cores"
    # Open MPI's mpirun would bind all threads of a rank to one core.
    ((cores == 1)) || export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
    mkdir -p -- "$folder"
    local scratch=$folder/scratch-$SLURM_JOB_ID counts=()
    for ((ranks = ${HYPERBOLOID_FEWEST_RANKS:-1}; ranks < tasks; ranks *= 2)); do counts+=("$ranks"); done
    for ranks in "${counts[@]}" "$tasks"; do
        size=$grid
        [[ $study == strong ]] || size=$((${grid%%x*} * ranks))x${grid#*x}
        "${launcher[@]}" -n "$ranks" "$HYPERBOLOID" solve "$problem" --grid "$size" -o "$scratch.h5" \
            --allow-unresolved --json "$@" > "$scratch.json"
        mv -- "$scratch.json" "$folder/$study-$ranks.json"
        rm -f -- "$scratch.h5" "$scratch.xdmf" "$scratch.horizons.xdmf"
    done
}
