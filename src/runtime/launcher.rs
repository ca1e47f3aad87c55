//! What `mpirun` or `srun` says about this task, known without starting MPI.

/// The variables in which launchers give a task its rank, and the number of tasks.
const LAUNCHERS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("PMIX_RANK", "PMIX_RANK"),
];

/// How the variables begin by which MPI finds the job of a task.
const OF_THE_TASK: [&str; 12] = [
    "OMPI_APP_CTX_",
    "OMPI_COMM_WORLD_",
    "OMPI_MCA_ess",
    "OMPI_MCA_orte_",
    "OMPI_MCA_pmix",
    "OMPI_NUM_APP_CTX",
    "PMIX_",
    "PMI_",
    "MPI_LOCAL",
    "SLURM_NODELIST",
    "SLURM_PROCID",
    "SLURM_STEP",
];

pub(super) fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

pub fn launcher_rank() -> Option<usize> {
    LAUNCHERS.iter().find_map(|(rank, size)| number(size).and(number(rank)))
}

pub(super) fn launcher_size() -> Option<usize> {
    LAUNCHERS.iter().filter(|(rank, size)| rank != size).find_map(|(_, size)| number(size))
}

/// Whether another process is this task, and this one has only inherited its variables. The Python package
/// claims a task as `PID NAME=VALUE …`, with the variables that a further launcher would change.
pub(super) fn is_taken() -> bool {
    let claim = std::env::var("HYPERBOLOID_TASK").unwrap_or_default();
    let Some((process, variables)) = claim.split_once(' ') else { return false };
    let mut variables = variables.split(' ').filter_map(|variable| variable.split_once('='));
    process != std::process::id().to_string()
        && variables.all(|(name, value)| std::env::var(name).unwrap_or_default() == value)
}

pub(super) fn is_of_the_task(variable: &std::ffi::OsStr) -> bool {
    OF_THE_TASK.iter().any(|start| variable.as_encoded_bytes().starts_with(start.as_bytes()))
}

/// The tasks on this node, or all of them if the launcher does not say.
pub(super) fn local_size() -> Option<usize> {
    let of_srun = || tasks_on(number("SLURM_NODEID")?, &std::env::var("SLURM_STEP_TASKS_PER_NODE").ok()?);
    number("OMPI_COMM_WORLD_LOCAL_SIZE").or(number("MPI_LOCALNRANKS")).or_else(of_srun).or(launcher_size())
}

/// From a list such as `2(x3),1`: three nodes with two tasks, and one with one.
fn tasks_on(mut node: usize, list: &str) -> Option<usize> {
    for entry in list.split(',') {
        let (tasks, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        match node.checked_sub(nodes.parse().ok()?) {
            Some(later) => node = later,
            None => return tasks.parse().ok(),
        }
    }
    None
}

#[test]
fn slurms_list_gives_the_tasks_of_each_node() {
    let tasks: Vec<_> = (0..7).map(|node| tasks_on(node, "2(x3),1,16(x2)")).collect();
    assert_eq!(tasks, [Some(2), Some(2), Some(2), Some(1), Some(16), Some(16), None]);
}
