//! What a grid needs, checked before any time is spent on it.

use super::needs::bytes_per_rank;
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::runtime::Comm;
use crate::runtime::petsc::MOST_UNKNOWNS;
use crate::spectral::GridSize;
use std::path::Path;

/// MPI counts in 32 bits, and one transpose carries up to twelve words of each point.
const MOST_POINTS_PER_RANK: usize = i32::MAX as usize / 12;

fn kilobytes(file: &str, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// The most that this process has had resident; 0 where the system does not say.
pub fn peak_memory_bytes() -> u64 {
    kilobytes("/proc/self/status", "VmHWM:").unwrap_or(0)
}

/// The tightest limit of this process's control groups, which is how SLURM enforces `--mem`.
fn control_group_limit() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups
        .lines()
        .filter_map(|line| line.splitn(3, ':').nth(2))
        .flat_map(|group| Path::new(group).ancestors())
        .flat_map(|group| {
            let group = group.display();
            [
                format!("/sys/fs/cgroup{group}/memory.max"),
                format!("/sys/fs/cgroup/memory{group}/memory.limit_in_bytes"),
            ]
        });
    limits.filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// The memory that each of the `neighbours` ranks on this node can count on.
fn available_bytes(neighbours: u64) -> Option<u64> {
    let own = kilobytes("/proc/self/status", "VmRSS:").unwrap_or(0);
    let free = kilobytes("/proc/meminfo", "MemAvailable:").map(|free| free + own * neighbours);
    let allocated = std::env::var("SLURM_MEM_PER_NODE")
        .ok()
        .and_then(|text| text.parse::<u64>().ok())
        .filter(|&megabytes| megabytes > 0);
    let shared =
        [free, control_group_limit(), allocated.map(|megabytes| megabytes << 20)].into_iter().flatten().min();
    let address_space = rustix::process::getrlimit(rustix::process::Resource::As).current;
    let mapped = kilobytes("/proc/self/status", "VmSize:").unwrap_or(0);
    [shared.map(|bytes| bytes / neighbours), address_space.map(|limit| (limit + own).saturating_sub(mapped))]
        .into_iter()
        .flatten()
        .min()
}

pub fn readable(bytes: u64) -> String {
    if bytes < 1_000_000_000 {
        format!("{:.1} MB", bytes as f64 / 1e6)
    } else {
        format!("{:.1} GB", bytes as f64 / 1e9)
    }
}

pub fn check_indices(size: GridSize) -> Result<()> {
    check_system_indices(&[size], 1, 1, 0)
}

/// Whether PETSc can index so many `unknowns` at each point of all patches, and on each of the `ranks`
/// the entries of one unknown's matrix on one patch. That has `width` in a row, or 0 if none is assembled.
pub fn check_system_indices(sizes: &[GridSize], unknowns: usize, ranks: usize, width: usize) -> Result<()> {
    let values = unknowns * sizes.iter().map(|size| size.points()).sum::<usize>();
    let entries = sizes.iter().map(|size| width * size.nu.div_ceil(ranks) * size.plane()).max().unwrap_or(0);
    let (count, what, remedy) = if values > MOST_UNKNOWNS {
        (values, "unknowns", "")
    } else if entries > MOST_UNKNOWNS {
        (entries, "matrix entries on one rank", "more ranks, ")
    } else {
        return Ok(());
    };
    let grid = sizes.iter().map(GridSize::to_string).collect::<Vec<_>>().join("+");
    Err(Error::input(format!(
        "the grid {grid} has {count} {what}, but PetscInt counts only to {MOST_UNKNOWNS}; take {remedy}a smaller \
         grid, or a PETSc configured --with-64-bit-indices"
    )))
}

/// Collective: refuses a grid on which the ranks would need `bytes` in all and do not have them.
pub fn check_memory(comm: &Comm, size: GridSize, bytes: u64) -> Result<()> {
    let (points, neighbours) = (Grid::new(size, comm).points(), comm.on_this_node().size());
    // Ranks on one node share its memory, and their blocks differ by a slab at most.
    let share = if points > 0 { bytes / comm.size().min(size.nu) as u64 } else { 0 };
    let needed = bytes_per_rank(size) + share;
    comm.all_agree(match available_bytes(neighbours.min(size.nu) as u64) {
        Some(available) if needed > available => Err(Error::input(format!(
            "the grid {size} needs about {} of memory on each rank, but {} is available; use more nodes or a smaller grid",
            readable(needed),
            readable(available)
        ))),
        _ if points > MOST_POINTS_PER_RANK => Err(Error::input(format!(
            "the grid {size} puts {points} points on one rank, and MPI's counts allow {MOST_POINTS_PER_RANK}; use more ranks"
        ))),
        _ => Ok(()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_are_counted_for_all_patches_unknowns_and_entries() {
        let cube = |n: usize| GridSize { nu: n, nv: n - 1, nw: n };
        // 2³¹ is 1290.2³, 15 × 523.1³ and 19 × 483.5³.
        for (sizes, unknowns, ranks, width, fits) in [
            (&[cube(1290)][..], 1, 1, 0, true),
            (&[cube(1291)], 1, 64, 0, false),
            (&[cube(523); 3], 5, 1, 0, true),
            (&[cube(524); 3], 5, 64, 0, false),
            (&[cube(483)], 1, 1, 19, true),
            (&[cube(8), cube(484)], 1, 1, 19, false),
            (&[cube(484)], 1, 2, 19, true),
        ] {
            let checked = check_system_indices(sizes, unknowns, ranks, width);
            assert_eq!(checked.is_ok(), fits || MOST_UNKNOWNS > 1 << 32, "{sizes:?}");
        }
    }
}
