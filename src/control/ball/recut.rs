//! Moves the unknowns of `--start` onto radial pieces that are not those of its file.

use super::grids::first_degree;
use crate::atlas::{Ball, Radial, Subdomain};
use crate::grid::{Grid, resample};
use crate::real::{Buffer, Dd};
use crate::spectral::{Axis, FULL_BAND, GridSize, Topology};
use crate::store::checkpoint::State;

type Values = (Grid, Buffer<Dd>);

/// log(outer/ρ) at both ends of each piece.
fn depths(pieces: &[Subdomain]) -> Vec<[f64; 2]> {
    let ends = |subdomain: &Subdomain| [subdomain.map.outer.hi, subdomain.map.inner()];
    pieces
        .iter()
        .map(|subdomain| ends(subdomain).map(|radius| (pieces[0].map.outer.hi / radius).ln()))
        .collect()
}

fn are_alike(stored: &[Subdomain], own: &[Subdomain]) -> bool {
    let cuts = |pieces: &[Subdomain]| depths(pieces).concat().into_iter().take(2 * pieces.len() - 1);
    stored.len() == own.len()
        && !matches!(stored[0].map.radial, Radial::Focused { .. })
        && cuts(stored).zip(cuts(own)).all(|(a, b)| (a - b).abs() < 1e-6)
}

/// Collective: on the angles of `size`, with whole Chebyshev lines as rows. A core has each diameter twice.
fn lines((from, values): &Values, size: GridSize) -> Values {
    let grid = from.resized(GridSize { nv: from.size.nv, ..size });
    let (near, row) = (resample(values, from, grid.size, FULL_BAND), grid.size.row());
    if grid.topology != Topology::Core {
        return (grid, near);
    }
    let mut diameters = grid.unfold(&near);
    diameters.chunks_mut(2 * row).for_each(<[Dd]>::reverse);
    let (far, mut lines) = (grid.split_rows(diameters), Buffer::zeros(2 * near.len()));
    for ((line, near), far) in lines.chunks_mut(2 * row).zip(near.chunks(row)).zip(far.chunks(row)) {
        line.iter_mut().zip(near.iter().chain(far.iter().rev())).for_each(|(to, &from)| *to = from);
    }
    (grid, lines)
}

/// Collective: one unknown on each piece of `ball`. The depths of shells are scaled so that their ends meet.
fn moved(stored: &[Subdomain], values: &[&Values], ball: &Ball) -> Vec<Values> {
    let (own, old) = (&ball.patches[..ball.outer_pieces()], depths(stored));
    let sizes: Vec<GridSize> = values.iter().map(|(grid, _)| grid.size).collect();
    let donors: Vec<Values> = values.iter().map(|values| lines(values, GridSize::largest(&sizes))).collect();
    let ratio = Some(old[old.len() - 1][1] / depths(own)[own.len() - 1][1]).filter(|ratio| ratio.is_finite());
    let onto = |(number, subdomain): (usize, &Subdomain)| {
        let nv = match own.len() {
            1 => sizes.iter().map(|size| size.nv).sum(),
            count if count == sizes.len() => sizes[number].nv,
            _ => first_degree(ball, subdomain),
        };
        let grid = Grid::with_topology(
            GridSize { nv, ..GridSize::largest(&sizes) },
            subdomain.topology(),
            &donors[0].0.comm,
        );
        let mut field = Buffer::zeros(grid.points());
        for (k, v) in grid.nodes::<f64>(Axis::V).into_iter().enumerate() {
            let radius = subdomain.map.radius(v, |value| value.hi, f64::exp);
            let depth = (own[0].map.outer.hi / radius).ln() * ratio.unwrap_or(1.0);
            let donor = (1..old.len()).filter(|&n| 2.0 * depth > old[n][0] + old[n - 1][1]).count();
            let height = stored[donor].map.height(stored[0].map.outer.hi * (-depth).exp()).clamp(-1.0, 1.0);
            let weights = donors[donor].0.cardinals(Axis::V).weights(Dd::new(height));
            for (row, line) in field.chunks_mut(nv + 1).zip(donors[donor].1.chunks(weights.len())) {
                row[k] = line.iter().zip(&weights).fold(Dd::default(), |sum, (&x, &weight)| sum + x * weight);
            }
        }
        (grid, field)
    };
    own.iter().enumerate().map(onto).collect()
}

/// Collective: the `state` of a `stored` ball, for the patches of one with as many holes.
pub fn recut(mut state: State, stored: &Ball, ball: &Ball) -> State {
    let (stored, count) = (&stored.patches[..stored.outer_pieces()], ball.outer_pieces());
    if are_alike(stored, &ball.patches[..count]) {
        return state;
    }
    let (others, mut pieces): (_, State) = (state.split_off(stored.len()), vec![Default::default(); count]);
    for name in state[0].keys() {
        let Some(values) = state.iter().map(|part| part.get(name)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        for (piece, values) in pieces.iter_mut().zip(moved(stored, &values, ball)) {
            piece.insert(name.clone(), values);
        }
    }
    pieces.into_iter().chain(others).collect()
}
