//! The connected pieces of the zero set of a function on a grid.

use super::heights::crossings;
use crate::spectral::GridSize;

/// The points before and after along u, v and w. At the ends of a row the point itself stands in.
pub fn neighbours(size: GridSize, point: usize) -> [usize; 6] {
    let (len, plane, all) = (size.row(), size.plane(), size.points());
    let (k, plane_start) = (point % len, point - point % plane);
    [
        (point + all - plane) % all,
        (point + plane) % all,
        if k > 0 { point - 1 } else { point },
        if k < size.nv { point + 1 } else { point },
        plane_start + (point + plane - len) % plane,
        plane_start + (point + len) % plane,
    ]
}

/// For each row, the number of the piece at each of its [`crossings`].
///
/// Every closed surface cuts T² × I in two, so a piece is known by the two domains of one sign
/// that it separates.
pub fn label(size: GridSize, values: &[f64]) -> Vec<Vec<usize>> {
    let mut domains = vec![usize::MAX; values.len()];
    if values.iter().all(|&value| (value < 0.0) == (values[0] < 0.0)) {
        return vec![Vec::new(); size.nu * size.nw];
    }
    for seed in 0..values.len() {
        let mut pending = vec![seed];
        while let Some(point) = pending.pop() {
            if domains[point] == usize::MAX && (values[point] < 0.0) == (values[seed] < 0.0) {
                domains[point] = seed;
                pending.extend(neighbours(size, point));
            }
        }
    }
    let mut pieces: Vec<(usize, usize)> = Vec::new();
    let mut number = |a: usize, b: usize| {
        let pair = (a.min(b), a.max(b));
        pieces.iter().position(|&known| known == pair).unwrap_or_else(|| {
            pieces.push(pair);
            pieces.len() - 1
        })
    };
    (values.chunks(size.row()).zip(domains.chunks(size.row())))
        .map(|(row, domains)| crossings(row).map(|k| number(domains[k], domains[k + 1])).collect())
        .collect()
}
