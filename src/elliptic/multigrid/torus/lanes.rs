//! Moves rows into the lanes of vectors, and back.

use super::tridiagonal::{Across, GROUP};
use crate::real::vectorised;
use fearless_simd::{f32x4, prelude::*};

/// Rows and lanes change places in square tiles of this size.
const TILE: usize = 4;

#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [f32x4<S>; TILE]) -> [f32x4<S>; TILE] {
    let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
    [first, second, third, fourth]
}

/// The starts of a tile's rows. The last row stands in for those that are missing.
fn starts(rows: &[usize], len: usize) -> [usize; TILE] {
    std::array::from_fn(|lane| rows[lane.min(rows.len() - 1)] * len)
}

/// Puts some `rows` of a field side by side.
pub fn to_lanes(field: &[f32], rows: &[usize], across: &mut [Across]) {
    let len = across.len();
    vectorised!(simd => for (lane, rows) in (0..GROUP).step_by(TILE).zip(rows.chunks(TILE)) {
        let rows = starts(rows, len).map(|start| field[start..][..len].as_chunks::<TILE>());
        let (tiles, rest) = across.as_chunks_mut::<TILE>();
        for (index, tile) in tiles.iter_mut().enumerate() {
            let mut vectors = [f32x4::splat(simd, 0.0); TILE];
            for line in 0..TILE {
                vectors[line] = f32x4::from_slice(simd, &rows[line].0[index]);
            }
            let vectors = transposed(vectors);
            for k in 0..TILE {
                vectors[k].store_slice(&mut tile[k][lane..lane + TILE]);
            }
        }
        // Value by value, since a vector that is gathered in memory must wait for all earlier stores.
        for (line, (_, values)) in rows.iter().enumerate() {
            for (position, value) in rest.iter_mut().zip(*values) {
                position[lane + line] = *value;
            }
        }
    });
}

/// The reverse of [`to_lanes`].
pub fn from_lanes(across: &[Across], rows: &mut [&mut [f32]]) {
    let (len, (tiles, rest)) = (across.len(), across.as_chunks::<TILE>());
    vectorised!(simd => for (lane, rows) in (0..GROUP).step_by(TILE).zip(rows.chunks_mut(TILE)) {
        for (index, tile) in tiles.iter().enumerate() {
            let mut vectors = [f32x4::splat(simd, 0.0); TILE];
            for (vector, position) in vectors.iter_mut().zip(tile) {
                *vector = f32x4::from_slice(simd, &position[lane..lane + TILE]);
            }
            let vectors = transposed(vectors);
            for line in 0..TILE {
                if line < rows.len() {
                    vectors[line].store_slice(&mut rows[line][index * TILE..][..TILE]);
                }
            }
        }
        for (k, position) in (len - rest.len()..).zip(rest) {
            rows.iter_mut().zip(&position[lane..]).for_each(|(row, value)| row[k] = *value);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_rows_of_any_length_goes_there_and_back() {
        for (count, len) in [(1, 3), (3, 4), (6, 9), (GROUP, 14)] {
            let field: Vec<f32> = (1..=2 * count * len).map(|n| n as f32).collect();
            let rows: Vec<usize> = (0..count).map(|lane| 2 * lane + 1).collect();
            let (mut across, mut back) = (vec![[0.0; GROUP]; len], vec![0.0; field.len()]);
            to_lanes(&field, &rows, &mut across);
            from_lanes(&across, &mut back.chunks_mut(len).skip(1).step_by(2).collect::<Vec<_>>());
            for (point, (&value, back)) in field.iter().zip(back).enumerate() {
                let (row, k) = (point / len, point % len);
                assert_eq!(back, if row % 2 == 1 { value } else { 0.0 });
                assert!(row % 2 == 0 || across[k][row / 2] == value);
            }
        }
    }
}
