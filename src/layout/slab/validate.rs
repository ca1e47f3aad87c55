//! Refuses free data that are not finite, periodic, Riemannian, or zero on the boundary.

use super::free_data::{FreeData, Samples};
use crate::atlas::slab::describe;
use crate::error::Result;
use crate::expr::{Graph, Term, evaluate};
use crate::geometry::Symmetric;
use crate::grid::{Grid, Program, resample};
use crate::problem::{DATA_KEYS, Domain};
use crate::real::{Buffer, Dd, Real, max_abs};
use crate::spectral::{Axes, Axis, FULL_BAND, GridSize};
use std::f64::consts::TAU;

/// Differences below this fraction of a function's size are rounding.
const NEGLIGIBLE: f64 = 1e-13;

const SCATTERED: usize = 1024;

/// Points that fill the domain evenly and lie on no grid: the additive recurrence of the
/// root of x⁴ = x + 1. The witnesses of narrow features follow them.
pub(super) fn scattered(data: &FreeData) -> [Vec<Dd>; 3] {
    let along = |power: i32, start: f64, length: f64| {
        (1..=SCATTERED)
            .map(|n| Dd::of(start + length * (n as f64 / 1.2207440846057596_f64.powi(power)).fract()))
            .chain(data.witnesses.points.iter().map(|point| Dd::of(point[power as usize - 1])))
            .collect()
    };
    [along(1, 0.0, TAU), along(2, -1.0, 2.0), along(3, 0.0, TAU)]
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
        let mut points = scattered(data);
        points[axis as usize].iter_mut().for_each(|x| *x = moved(*x));
        evaluate(
            &graph,
            &terms.iter().map(|term| term.id).collect::<Vec<_>>(),
            [&points[0], &points[1], &points[2]],
        )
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
        if let Some((key, place)) = varying.filter(|_| size.is_some_and(|size| size.along(axis) == 1)) {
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
    let rounded = points.each_ref().map(|along| along.iter().map(|x| x.hi).collect::<Vec<f64>>());
    let place = |n: usize| describe(rounded.each_ref().map(|along| along[n]));
    let rough =
        |term: Term<'_>| evaluate(&graph, &[term.id], rounded.each_ref().map(Vec::as_slice)).remove(0);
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
            let precise =
                || evaluate(&graph, &[minor.id], points.each_ref().map(|along| &along[n..=n]))[0][0].hi;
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
    let (mut outcome, mut largest, mut on_boundary) = (Ok(()), 0.0_f64, (0.0_f64, 0));
    let mut is_step = false;
    let len = grid.size.row();
    let sampled =
        |samples: &Samples| resample(&samples.values, &samples.grid, grid.size, FULL_BAND).rounded();
    let inputs: Vec<Buffer<f64>> = data.samples.iter().map(sampled).collect();
    let inputs: Vec<&[f64]> = inputs.iter().map(|values| &values[..]).collect();
    Program::<f64>::new(grid, &terms, &[]).visit(&inputs, |points, terms| {
        if outcome.is_err() {
            return;
        }
        let refuse = |key: &str, fault: String, k: usize| {
            Err(data
                .problem
                .place(key)
                .error(format!("{fault} at {}", describe(grid.place(points.start + k))), None))
        };
        for (index, values) in terms.iter().enumerate() {
            let is_minor = index / 7 == 1;
            if max_abs(values).is_finite()
                && !(is_minor && values.iter().fold(false, |any, &x| any | (x <= 0.0)))
            {
                continue;
            }
            let k = values.iter().position(|&x| !x.is_finite() || (is_minor && x <= 0.0)).unwrap_or_default();
            let (key, (minor_key, minor, _)) = (DATA_KEYS[index % 7], minors[index % 7]);
            outcome = match index / 7 {
                0 => refuse(key, format!("`{key}` is not finite"), k),
                1 => refuse(
                    minor_key,
                    format!("the metric is not positive definite: {minor} is {:.3e}", values[k]),
                    k,
                ),
                _ => refuse(key, format!("`{key}` is not smooth: its derivatives are not finite"), k),
            };
            return;
        }
        largest = largest.max(max_abs(terms[0]));
        for k in (0..points.len()).step_by(len).flat_map(|first| [first, first + len - 1]) {
            // A steep ω can miss zero by little against its largest value, but much against its slope.
            let inward = terms[0][if k % len == 0 { k + 1 } else { k - 1 }];
            let misses = data.samples.is_empty() && terms[0][k].abs() > 0.5 * inward.abs();
            if !is_step && (misses || terms[0][k].abs() > on_boundary.0.abs()) {
                is_step = misses;
                on_boundary = (terms[0][k], points.start + k);
            }
        }
    });
    grid.team.all_agree(outcome)?;
    let (largest, (value, point), place) =
        (grid.team.all_max(largest), on_boundary, data.problem.place("omega"));
    let rounding =
        data.samples.iter().fold(NEGLIGIBLE, |most, samples| most.max(100.0 * samples.uncertainty));
    grid.team.all_agree(match thorough {
        true if largest == 0.0 => Err(place.error("`omega` is zero everywhere", None)),
        true if is_step || value.abs() > 10.0 * rounding * largest => Err(place.error(
            format!(
                "`omega` must be zero at v = -1 and v = 1, but is {value:.3e} at {}",
                describe(grid.place(point))
            ),
            Some("give it the factor (1 - v^2)"),
        )),
        _ => Ok(()),
    })
}
