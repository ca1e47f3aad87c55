//! Halves pieces until their series have converged.

use super::function::Piecewise;
use super::series::{NODES, Series};
use crate::real::{Dd, larger};

/// The last terms of a series, by which it is judged.
const TAIL: usize = 4;
/// A tail below this fraction of a function's size has converged.
const CONVERGED: f64 = 1e-29;
/// So has one below this, if halving gained less than [`GAIN`]: it is rounding, or a faint singularity.
const STALLED: f64 = 1e-20;
const GAIN: f64 = 1e3;
const ROUNDING: f64 = 1e-32;
/// The narrowest piece, over its distance from 0.
const NARROWEST: f64 = 1e-8;
/// The narrowest that begins at 0.
const NARROWEST_FIRST: f64 = 1e-30;
const MOST_PIECES: usize = 4000;

fn can_halve([start, end]: [f64; 2]) -> bool {
    end - start > (NARROWEST * start).max(NARROWEST_FIRST)
}

/// `breaks`, with each piece halved for as long as it `is_wide`.
pub fn split(breaks: &[f64], is_wide: impl Fn([f64; 2]) -> bool) -> Vec<f64> {
    let (mut done, mut pending) = (vec![breaks[0]], Vec::from_iter(breaks[1..].iter().rev().copied()));
    while let Some(&end) = pending.last() {
        let start = done[done.len() - 1];
        if can_halve([start, end]) && is_wide([start, end]) {
            pending.push((start + end) / 2.0);
        } else {
            done.extend(pending.pop());
        }
    }
    done
}

/// Functions of about these `sizes`, on `breaks` and as many more as they need. `sample` gets the ends of
/// a piece and its nodes, and has by then seen every piece before it.
///
/// The error is a place where the functions are not smooth.
pub fn fit<const N: usize>(
    breaks: &[f64],
    sizes: [f64; N],
    mut sample: impl FnMut([f64; 2], &[Dd]) -> [Vec<Dd>; N],
) -> Result<[Piecewise; N], f64> {
    let mut functions = [(); N].map(|()| Piecewise { breaks: vec![breaks[0]], pieces: Vec::new() });
    // Each piece with the tail of the one that it is a half of.
    let mut pending: Vec<_> =
        breaks.windows(2).rev().map(|ends| ([ends[0], ends[1]], f64::INFINITY)).collect();
    while let Some((ends @ [start, end], earlier)) = pending.pop() {
        let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
        let nodes: Vec<Dd> = Series::nodes().map(|t| Dd::new(middle) + Dd::new(half) * t).collect();
        let all = sample(ends, &nodes).map(|values| Series::through(&values));
        let tail = (0..N).fold(0.0, |most, n| larger(most, all[n].largest(NODES - TAIL) / sizes[n]));
        if tail <= CONVERGED || (tail <= STALLED && earlier < GAIN * tail) {
            for ((function, series), size) in functions.iter_mut().zip(all).zip(sizes) {
                let floor = (3.0 * series.largest(NODES - TAIL)).max(ROUNDING * size);
                function.pieces.push(series.chopped(floor));
                function.breaks.push(end);
            }
        } else if can_halve(ends) && functions[0].pieces.len() < MOST_PIECES {
            pending.extend([([middle, end], tail), ([start, middle], tail)]);
        } else {
            return Err(middle);
        }
    }
    Ok(functions)
}
