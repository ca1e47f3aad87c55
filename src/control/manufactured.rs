//! The general solver on a system with no physics in it, whose solution is chosen beforehand.

use crate::atlas::vector::difference;
use crate::atlas::{End, Overlaps};
use crate::control::{ball, slab};
use crate::elliptic;
use crate::elliptic::{Equation, Plan, Sign, Step, System, Unknown, Watcher, jacobian_error};
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas};
use crate::problem::Problem;
use crate::real::{Dd, Real, max_abs};
use crate::runtime::Comm;
use crate::schema::Method;
use crate::spectral::{Axis, GridSize};
use crate::testing::on_ranks;

const UNKNOWNS: [Unknown; 3] = [
    Unknown { name: "a", sign: Sign::Guarded },
    Unknown { name: "b", sign: Sign::Any { unit: 0.0 } },
    Unknown { name: "c", sign: Sign::Any { unit: 0.0 } },
];

struct Silent;

impl Watcher for Silent {
    fn wants_halt(&self) -> bool {
        false
    }

    fn stepped<T: Real>(&mut self, _: &System<T>, _: &[T], _: &[Step], _: f64) -> Result<()> {
        Ok(())
    }
}

fn exact<'a, T>(formulas: &Formulas<'a, T>) -> [Term<'a>; 3] {
    let graph = formulas.omega.graph;
    let [u, v, w] = Axis::ALL.map(|axis| graph.coordinate(axis));
    let [x, y, z] = match formulas.position {
        Some(_) => [0, 1, 2].map(|index| graph.position(index)),
        None => [0.3 * u.sin_cos().0, v, 0.3 * w.sin_cos().1],
    };
    [1.5 + 0.3 * (x + y * z).sin_cos().0, (0.5 * y - x).exp(), (z + 0.5 * x).sin_cos().1 * y]
}

/// The first equation degenerates on scri, and there takes no condition.
fn inside<'a, T>(
    &Formulas { omega, metric, .. }: &Formulas<'a, T>,
    [a, b, c]: [Term<'a>; 3],
) -> [Term<'a>; 3] {
    let along = |f: Term<'a>, g: Term<'a>| metric.inner(metric.gradient(f), metric.gradient(g));
    [
        omega * omega * metric.laplacian(a) - omega * along(omega, a) - a.powi(3) + 0.3 * b * c,
        metric.laplacian(b) - b + 0.3 * a * a + 0.2 * metric.gradient(c)[0],
        metric.laplacian(c) - c * (0.2 * b).exp() + 0.1 * along(a, b),
    ]
}

/// Dirichlet's condition for b, and Robin's for c, and for a on a hole.
fn on_end<'a, T>(formulas: &Formulas<'a, T>, x @ [a, b, c]: [Term<'a>; 3], end: End) -> [Term<'a>; 3] {
    let inwards = |f: Term<'a>| {
        let v = f.graph.coordinate(Axis::V);
        let slope = formulas.metric.gradient(v);
        -v * formulas.metric.inner(slope, formulas.metric.gradient(f))
            / formulas.metric.inner(slope, slope).sqrt()
    };
    [
        if end == End::Scri { inside(formulas, x)[0] } else { inwards(a) - a * a },
        -b,
        inwards(c) - c + 0.1 * a * b,
    ]
}

fn equation<T: Real>(patch: &dyn Charted<T>) -> Equation<T> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let x = [(); 3].map(|()| formulas.unknown());
    let rows = difference(inside(&formulas, x), inside(&formulas, exact(&formulas))).into();
    let condition =
        |end| Some(difference(on_end(&formulas, x, end), on_end(&formulas, exact(&formulas), end)).into());
    Equation::new(patch, &formulas, &[0, 1, 2].map(|n| (UNKNOWNS[n], x[n])), rows, condition).unwrap()
}

/// The largest error of the solution.
fn error<T: Real>(patches: &[&dyn Charted<T>], atlas: Option<&dyn Overlaps>) -> f64 {
    let mut system = System::new(atlas, patches.iter().map(|&patch| equation(patch)).collect());
    let mut x = vec![T::of(1.0); system.entries()];
    let plan = Plan { method: Method::Newton, relaxation: None, target: 1e4 * T::EPSILON, most_steps: 30 };
    elliptic::solve(&system, &mut x, &plan, &mut Silent).unwrap();
    let slip = jacobian_error(&mut system, &x, T::EPSILON.cbrt());
    assert!(slip < if T::EXTENDED { 1e-11 } else { 1e-6 }, "the Jacobian is off by {slip:e}");
    let of_patch = |(n, patch): (usize, &&dyn Charted<T>)| {
        let graph = Graph::default();
        let formulas = patch.formulas(&graph);
        let fields = formulas.evaluate(&exact(&formulas));
        let pairs = fields.iter().flat_map(|field| field.iter()).zip(&x[system.span(n)]);
        max_abs(&pairs.map(|(&exact, &found)| exact - found).collect::<Vec<T>>())
    };
    patches[0].grid().comm.all_max(patches.iter().enumerate().map(of_patch).fold(0.0, f64::max))
}

fn error_on<T: Real>(comm: &Comm, text: &str, size: GridSize) -> f64 {
    let problem = Problem::parse(text).unwrap();
    let Some(input) = problem.ball() else {
        let (data, _, survey) = slab::inspect(comm, &problem, None, false).unwrap();
        return error::<T>(&[&crate::layout::slab::Patch::<T>::new(&data, &survey, 0, size).unwrap()], None);
    };
    let data = ball::inspect(comm, &problem, input, None).unwrap().data;
    let own = |patch: usize| GridSize { nw: size.nw + 2 * (patch % 2), ..size };
    let patches = data.patches(&(0..data.ball.patches.len()).map(own).collect::<Vec<_>>());
    error::<T>(
        &patches.iter().map(|patch| patch as &dyn Charted<T>).collect::<Vec<_>>(),
        Some(&data.ball.patches),
    )
}

#[test]
fn three_coupled_unknowns_converge_spectrally() {
    let hole = |z: f64, radius: f64| format!("[[hole]]\ncenter = [0, 0, {z}]\nradius = {radius}\n");
    let problems = [
        "[data]\nomega = '(1 - v^2)/2'".to_owned(),
        format!("domain.shape = 'ball'\n{}", hole(0.1, 0.3)),
        format!("domain.shape = 'ball'\n{}{}", hole(0.1, 0.02), hole(-0.1, 0.02)),
    ];
    on_ranks(&[1, 3], |comm| {
        for text in &problems {
            // Three shells converge half as fast in θ as one.
            let size = |n: usize| GridSize { nu: if text == &problems[2] { 2 * n } else { n }, nv: n, nw: n };
            let errors = [error_on::<f64>(comm, text, size(8)), error_on::<Dd>(comm, text, size(16))];
            // Differences of the second order would gain 4.
            assert!(errors[1] < 1e-4 && errors[1] < errors[0] / 100.0, "{text}: {errors:?}");
        }
    });
}
