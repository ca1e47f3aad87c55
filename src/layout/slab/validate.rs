//! Refuses free data that are not finite, periodic, Riemannian, or zero on the boundary.

use super::free_data::FreeData;
use super::samples::Samples;
use crate::atlas::slab::describe;
use crate::error::Result;
use crate::expr::{Graph, Term, at_points};
use crate::geometry::Symmetric;
use crate::grid::{Fault, Grid, Program, resample};
use crate::problem::{DATA_KEYS, Domain};
use crate::real::{Buffer, Dd, max_abs};
use crate::spectral::{Axes, Axis, FULL_BAND, GridSize};
use std::f64::consts::TAU;

/// Differences below this fraction of a function's size are rounding.
const NEGLIGIBLE: f64 = 1e-13;

const SCATTERED: usize = 1024;

/// Points that fill the domain evenly and lie on no grid: the additive recurrence of the
/// root of x⁴ = x + 1. The witnesses of narrow features follow them.
pub(super) fn scattered(data: &FreeData) -> Vec<[f64; 3]> {
    let point = |n: usize| {
        let [u, v, w] = [1, 2, 3].map(|power| (n as f64 / 1.2207440846057596_f64.powi(power)).fract());
        [TAU * u, 2.0 * v - 1.0, TAU * w]
    };
    (1..=SCATTERED).map(point).chain(data.witnesses.points.iter().copied()).collect()
}

/// The first of the free data that changes when `axis` goes from `before` to `after`, and by how much.
fn first_change(
    data: &FreeData,
    axis: Axis,
    before: impl Fn(Dd) -> Dd,
    after: impl Fn(Dd) -> Dd,
) -> Option<(&'static str, f64)> {
    let graph = Graph::default();
    // Samples are periodic by nature.
    let terms = data.frozen(&data.all_terms(&graph));
    if terms.iter().all(|term| !term.axes()[axis as usize]) {
        return None;
    }
    let values = |moved: &dyn Fn(Dd) -> Dd| {
        let mut points: Vec<[Dd; 3]> = scattered(data).iter().map(|point| point.map(Dd::new)).collect();
        points.iter_mut().for_each(|point| point[axis as usize] = moved(point[axis as usize]));
        at_points(&terms, &points)
    };
    let (anywhere, before, after) = (values(&|x| x), values(&before), values(&after));
    Domain::Slab.keys().take(terms.len()).enumerate().find_map(|(key, name)| {
        let size = anywhere[key].iter().fold(0.0, |size, value| value.hi.abs().max(size));
        let change =
            before[key].iter().zip(&after[key]).fold(0.0, |change, (&a, &b)| (a - b).hi.abs().max(change));
        (change > NEGLIGIBLE * size + 1e-28).then_some((name, change))
    })
}

/// Checks that the data are periodic, and that `size`, if given, has points along each axis that
/// they depend on. Returns those axes.
pub fn check_axes(data: &FreeData, size: Option<GridSize>) -> Result<Axes> {
    let (graph, mut axes) = (Graph::default(), [true; 3]);
    for axis in [Axis::U, Axis::W] {
        let (x, a) = (axis.name(), axis as usize);
        let sampled = data.problem.samples().zip(&data.samples).find(|(_, samples)| samples.axes()[a]);
        let varying =
            first_change(data, axis, |x| x, |_| Dd::default()).map(|(key, _)| (key, data.problem.place(key)));
        let varying = varying.or(sampled.map(|((file, place), _)| (&*file.name, place)));
        if let Some((key, place)) = varying
            && size.is_some_and(|size| size.along(axis) == 1)
        {
            let help = format!("set n{x} under [grid], or give --grid NUxNVxNW or --grid auto");
            return Err(place.error(format!("`{key}` depends on {x}, but n{x} is 1"), Some(&help)));
        }
        // Close to the seam, so that a bump which has died out there passes.
        let near_seam = |x: Dd| (x - Dd::PI) * Dd::new(0.01);
        if let Some((key, change)) = first_change(data, axis, near_seam, |x| near_seam(x) + Dd::PI + Dd::PI) {
            let message =
                format!("`{key}` is not periodic in {x}: it changes by {change:.1e} from {x} to {x} + 2 pi");
            let help = format!("{x} may enter through sin(k*{x}) and cos(k*{x}) with whole k");
            return Err(data.problem.place(key).error(message, Some(&help)));
        }
        axes[a] = varying.is_some() && data.all_terms(&graph).iter().any(|term| term.axes()[a]);
    }
    Ok(axes)
}

/// Sylvester's criterion, after the diagonal, so that a message can name the component: the key
/// to blame, the minor's name and the minor.
fn minors(h: Symmetric<'_>) -> [(&'static str, &'static str, Term<'_>); 7] {
    [
        ("h_uu", "h_uu", h[(0, 0)]),
        ("h_vv", "h_vv", h[(1, 1)]),
        ("h_ww", "h_ww", h[(2, 2)]),
        ("h_uv", "h_uu h_vv - h_uv^2", h.cofactors()[(2, 2)]),
        ("h_uw", "h_uu h_ww - h_uw^2", h.cofactors()[(1, 1)]),
        ("h_vw", "h_vv h_ww - h_vw^2", h.cofactors()[(0, 0)]),
        ("h_uv", "its determinant", h.determinant()),
    ]
}

/// Checks that the seed and the sources are finite and the metric positive at points that lie on no grid, among
/// them those on narrow features.
pub fn check_scattered(data: &FreeData) -> Result<()> {
    let (graph, points) = (Graph::default(), scattered(data));
    let terms = data.all_terms(&graph);
    let minors = minors(Symmetric(std::array::from_fn(|n| terms[n + 1])));
    let place = |n: usize| describe(points[n]);
    let rough = |term: Term<'_>| at_points(&[term], &points).remove(0);
    for (key, &term) in Domain::Slab.keys().zip(&terms).skip(7).filter(|(_, term)| !term.has_input()) {
        if let Some(n) = rough(term)[..SCATTERED].iter().position(|value| !value.is_finite()) {
            return Err(data
                .problem
                .place(key)
                .error(format!("`{key}` is not finite at {}", place(n)), None));
        }
    }
    for (key, name, minor) in minors.into_iter().filter(|(.., minor)| !minor.has_input()) {
        let values = rough(minor);
        let is_negative = |&n: &usize| {
            // Beside a 0/0 a value may have no digits, and then the two precisions differ.
            let precise = || at_points(&[minor], &[points[n].map(Dd::new)])[0][0].hi;
            values[n] < 0.0 && (precise() / values[n] - 1.0).abs() < 1e-3
        };
        if let Some(n) = (0..values.len()).find(is_negative) {
            let message =
                format!("the metric is not positive definite: {name} is {:.3e} at {}", values[n], place(n));
            return Err(data.problem.place(key).error(message, None));
        }
    }
    Ok(())
}

/// Collective: the checks at each point of `grid`, with those of derivatives if `thorough`.
pub fn check_on_grid(data: &FreeData, grid: &Grid, thorough: bool) -> Result<()> {
    let graph = Graph::default();
    let values @ [_, h @ ..] = data.terms(&graph);
    let minors = minors(Symmetric(h));
    let mut terms: Vec<Term<'_>> = values.into_iter().chain(minors.map(|(.., minor)| minor)).collect();
    if thorough {
        // A sum is finite only if each of its terms is.
        terms.extend(
            values.map(|f| crate::geometry::sum(|a| f.derivative(Axis::ALL[a]).derivative(Axis::ALL[a]))),
        );
    }
    let sampled =
        |samples: &Samples| resample(&samples.values, &samples.grid, grid.size, FULL_BAND).rounded();
    let inputs: Vec<Buffer<f64>> = data.samples.iter().map(sampled).collect();
    let inputs: Vec<&[f64]> = inputs.iter().map(|values| &values[..]).collect();
    // Seven of the data, seven minors, and any seven sums of derivatives.
    let is_minor: Vec<bool> = (0..terms.len()).map(|index| index / 7 == 1).collect();
    let fault = Program::<f64>::new(grid, &terms, &[]).first_fault(&inputs, &is_minor);
    grid.comm.all_agree(fault.map_or(Ok(()), |Fault { term, point, value }| {
        let (own, (blamed, minor, _)) = (DATA_KEYS[term % 7], minors[term % 7]);
        let (key, fault) = match term / 7 {
            0 => (own, format!("`{own}` is not finite")),
            1 => (blamed, format!("the metric is not positive definite: {minor} is {value:.3e}")),
            _ => (own, format!("`{own}` is not smooth: its derivatives are not finite")),
        };
        Err(data.problem.place(key).error(format!("{fault} at {}", describe(grid.place(point))), None))
    }))?;
    if !thorough {
        return Ok(());
    }
    check_boundary(data, grid, &Program::new(grid, &terms[..1], &[]).fields(&inputs)[0])
}

/// Collective: ω must vanish at both ends of each row, but not everywhere.
fn check_boundary(data: &FreeData, grid: &Grid, omega: &[f64]) -> Result<()> {
    let (largest, place, len) =
        (grid.comm.all_max(max_abs(omega)), data.problem.place("omega"), grid.size.row());
    if largest == 0.0 {
        return Err(place.error("`omega` is zero everywhere", None));
    }
    let rounding =
        data.samples.iter().fold(NEGLIGIBLE, |most, samples| most.max(100.0 * samples.uncertainty));
    // A steep ω can miss zero by little against its largest value, but much against its slope.
    let misses = |&[end, inward]: &[usize; 2]| {
        omega[end].abs() > 10.0 * rounding * largest
            || (data.samples.is_empty() && omega[end].abs() > 0.5 * omega[inward].abs())
    };
    let ends = (0..omega.len())
        .step_by(len)
        .flat_map(|first| [[first, first + 1], [first + len - 1, first + len - 2]]);
    let worst = ends.filter(misses).rev().max_by(|a, b| omega[a[0]].abs().total_cmp(&omega[b[0]].abs()));
    grid.comm.all_agree(worst.map_or(Ok(()), |[end, _]| {
        let (value, at) = (omega[end], describe(grid.place(end)));
        let message = format!("`omega` must be zero at v = -1 and v = 1, but is {value:.3e} at {at}");
        Err(place.error(message, Some("give it the factor (1 - v^2)")))
    }))
}
