//! What `mpirun` or `srun` says about this task, known without starting MPI.

use std::ffi::OsString;
use std::path::Path;

/// The variables in which launchers give a task its rank, and the number of tasks.
const LAUNCHERS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("PMIX_RANK", "PMIX_RANK"),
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

/// The tasks on this node, or all of them if the launcher does not say.
pub(super) fn local_size() -> Option<usize> {
    number("OMPI_COMM_WORLD_LOCAL_SIZE").or(number("MPI_LOCALNRANKS")).or(launcher_size())
}

/// Whether Open MPI's launcher has put all tasks on this node, with one command. Tasks must agree on how they talk.
pub(super) fn is_on_one_node() -> bool {
    number("OMPI_COMM_WORLD_SIZE").is_some_and(|size| number("OMPI_COMM_WORLD_LOCAL_SIZE") == Some(size))
        && number("OMPI_NUM_APP_CTX") == Some(1)
}

/// Whether rank 0 is known to run this same command, and this is another rank. A task that a shell
/// or `srun` started may have files of its own, so it is not.
pub fn repeats_rank_zero(command: &[OsString]) -> bool {
    let command: Vec<String> = command.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    let Some((program, arguments)) = command.split_first() else { return false };
    let is_program = |word: &str| Path::new(word).file_name() == Path::new(program).file_name();
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    let by_open_mpi = || {
        variable("OMPI_NUM_APP_CTX") == "1"
            && is_program(&variable("OMPI_COMMAND"))
            && variable("OMPI_ARGV") == arguments.join(" ")
    };
    let by_hydra = || {
        hydra_command().is_some_and(|words| match words.strip_suffix(arguments) {
            Some([.., count, last]) => {
                is_program(last) && *count == variable("PMI_SIZE") && !words.iter().any(|word| word == ":")
            }
            _ => false,
        })
    };
    launcher_rank().is_some_and(|rank| rank > 0) && (by_open_mpi() || by_hydra())
}

/// The command line of MPICH's launcher, whose proxy is a task's parent.
fn hydra_command() -> Option<Vec<String>> {
    let proxy =
        std::fs::read_to_string(format!("/proc/{}/status", std::os::unix::process::parent_id())).ok()?;
    let entry = |key: &str| proxy.lines().find_map(|line| Some(line.strip_prefix(key)?.trim()));
    let launcher = entry("PPid:").filter(|_| entry("Name:") == Some("hydra_pmi_proxy"))?;
    let line = std::fs::read_to_string(format!("/proc/{launcher}/cmdline")).ok()?;
    Some(line.split_terminator('\0').map(String::from).collect())
}
