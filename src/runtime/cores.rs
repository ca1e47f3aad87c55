//! How many threads a rank may run without taking the cores of another.

use super::comm::Comm;
use super::launcher::{launcher_size, local_size, number};
use crate::error::{Error, Result};

/// More threads than this are a slip of the hand.
const MOST_THREADS: usize = 1024;
const VARIABLE: &str = "HYPERBOLOID_THREADS";

/// The cores that a process may run on, as bits.
type Mask = [u64; 64];

fn own_mask() -> Mask {
    let mut mask = [0; 64];
    // SAFETY: the mask has the stated size.
    #[cfg(target_os = "linux")]
    if unsafe { libc::sched_getaffinity(0, size_of::<Mask>(), mask.as_mut_ptr().cast()) } == 0 {
        return mask;
    }
    mask.fill(u64::MAX);
    mask
}

/// The cores of `own` that are left to one rank, if those with the masks `all` run beside it.
/// `strangers` is the number of tasks on the node, if some have masks that are not known.
fn share_of(own: &Mask, all: &[Mask], strangers: usize, allowed: usize, granted: Option<usize>) -> usize {
    let cores = own.iter().map(|word| word.count_ones() as usize).sum::<usize>();
    let rivals = all.iter().filter(|mask| mask.iter().zip(own).any(|(a, b)| a & b != 0)).count();
    // Fewer are allowed than the mask has where a control group has a quota, which all ranks share.
    let quota = if allowed < cores { Some(allowed) } else { None };
    let of_all = [quota, granted].into_iter().flatten().min();
    let own_share = cores / rivals.max(strangers).max(1);
    of_all.map_or(own_share, |cores| own_share.min(cores / all.len().max(strangers))).max(1)
}

/// The first number of `OMP_NUM_THREADS`, which may list one for each level of nesting.
fn open_mp_limit() -> Option<usize> {
    std::env::var("OMP_NUM_THREADS").ok()?.split(',').next()?.trim().parse().ok()
}

/// Collective: the threads of this rank. Those `asked` for stand, and then those of the environment.
pub fn threads(comm: &Comm, asked: Option<usize>) -> Result<usize> {
    let (own, allowed) = (own_mask(), std::thread::available_parallelism().map_or(1, usize::from));
    let all = comm.on_this_node().all_gather(&[own]);
    let (of_task, granted) = (number("SLURM_CPUS_PER_TASK"), number("SLURM_CPUS_ON_NODE"));
    let strangers = if launcher_size() > Some(comm.size()) { local_size().unwrap_or(0) } else { 0 };
    // Where the node's grant has cores for each task, a mask of just so many is this task's alone.
    let has_own_cores = of_task.is_some_and(|cores| allowed <= cores && granted >= Some(cores * strangers));
    let free = share_of(&own, &all, if has_own_cores { 0 } else { strangers }, allowed, granted);
    let limits = [of_task, open_mp_limit()].into_iter().flatten().filter(|&limit| limit > 0);
    let free = limits.fold(free, usize::min);
    let given = asked.map(|count| ("--threads", count.to_string()));
    let given = given.or(std::env::var(VARIABLE).ok().map(|text| (VARIABLE, text)));
    let count = given.filter(|(_, text)| !text.is_empty()).map_or(Ok(free), |(source, text)| {
        let count = text.trim().parse().ok().filter(|count| (1..=MOST_THREADS).contains(count));
        count.ok_or_else(|| Error::input(format!("{source} must be from 1 to {MOST_THREADS}, not {text}")))
    });
    let count = comm.all_agree(count)?;
    if comm.is_root() && count > allowed {
        log::warn!(
            "{count} threads take turns on the {allowed} cores that this rank may use. A launcher binds ranks to \
             cores: give mpirun `--map-by slot:pe={count}` or `--bind-to none`, or srun `-c {count}`"
        );
    }
    Ok(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_never_take_more_cores_than_they_have_between_them() {
        let mask = |bits: u64| -> Mask { std::array::from_fn(|word| if word == 0 { bits } else { 0 }) };
        let (low, high, whole) = (mask(0x00ff), mask(0xff00), mask(0xffff));
        for (all, strangers, allowed, granted, share) in [
            (&[whole][..], 0, 16, None, 16),
            (&[whole; 3], 0, 16, None, 5),
            (&[whole; 20], 0, 16, None, 1),
            (&[low, high], 0, 8, None, 8),
            (&[low, high, low, high], 0, 8, None, 4),
            (&[low, high], 0, 6, None, 3),
            (&[whole; 2], 0, 16, Some(4), 2),
            (&[whole], 4, 16, None, 4),
        ] {
            assert_eq!(share_of(&all[0], all, strangers, allowed, granted), share);
        }
    }
}
