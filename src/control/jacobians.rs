//! The derived Jacobian of each of Einstein's systems, against differences of its residual.

use crate::control::ball::inspect;
use crate::elliptic::{Equation, System, jacobian_error};
use crate::error::Result;
use crate::geometry::Charted;
use crate::layout::ball::FreeData;
use crate::physics::sandwich::Sandwich;
use crate::physics::{Known, NamedField, coupled, hamiltonian, momentum, stationary};
use crate::problem::Problem;
use crate::runtime::Comm;
use crate::spectral::GridSize;

const HOLE: &str = "[[hole]]\nradius = 0.2\ncenter = [0.1, 0, 0]\n";

fn free_data(text: &str) -> FreeData {
    let problem = Problem::parse(&format!("domain.shape = 'ball'\n{text}")).unwrap();
    inspect(&Comm::alone(), &problem, problem.ball().unwrap(), None).unwrap().data
}

#[track_caller]
fn assert_agrees(data: &FreeData, equation: impl Fn(&dyn Charted<f64>) -> Result<Equation<f64>>) {
    let patches = data.patches(&[GridSize { nu: 6, nv: 8, nw: 8 }]);
    let mut system = System::new(Some(&data.ball.patches), vec![equation(&patches[0]).unwrap()]);
    let x: Vec<f64> = (0..system.entries()).map(|n| 1.2 + 0.1 * (0.7 * n as f64).cos()).collect();
    let error = jacobian_error(&mut system, &x, 1e-6);
    assert!(error < 1e-7, "{error:e}");
}

#[test]
fn those_of_the_constraints_and_the_gauge() {
    let data = "[data]\nh_xy = '0.2*(1 - r^2)^2'\nmean_curvature = '3 + x*(1 - r^2)^4'\n";
    let data = free_data(&format!("{data}{HOLE}boundary = 'horizon'\nspin = [0, 0.01, 0.02]"));
    assert_agrees(&data, |patch| hamiltonian::equation(patch, &momentum::curvature(patch, None)));
    assert_agrees(&data, momentum::equation);
    assert_agrees(&data, |patch| coupled::equation(patch, 1.0));
    let fields = |patch: &dyn Charted<f64>| -> [NamedField; 6] {
        ["phi", "Omega", "Omega_x", "s", "A_xy", "alpha"]
            .map(|name| (name.into(), Some(hamiltonian::guess(patch))))
    };
    assert_agrees(&data, |patch| {
        stationary::equation(patch, Known(&fields(patch)), &hamiltonian::guess(patch), 0..4)
    });
}

#[test]
fn that_of_the_thin_sandwich() {
    let data = free_data(&format!("data.equations = 'thin-sandwich'\n{HOLE}rotation = [0, 0.1, 0.2]"));
    let sandwich = Sandwich { ball: &data.ball, holes: &data.holes };
    assert_agrees(&data, |patch| sandwich.equation(patch, Some(0)));
}
