//! Problems with a closed form, solved on lists of patches that no shape makes, and read back.

use super::fit::Fit;
use super::round::derive;
use super::{finish, inspect};
use crate::atlas::vector::{dot, length, scaled};
use crate::atlas::{End, Map, Radial, Subdomain};
use crate::problem::Problem;
use crate::reader::ResultFile;
use crate::real::{Dd, elementary};
use crate::runtime::Comm;
use crate::solve::ball::target;
use crate::solve::journal::Journal;
use crate::solve::{Effort, Options, Run, Unknowns};
use crate::spectral::GridSize;
use crate::testing::on_ranks;

/// Collective. `split` makes the patches from the one that the problem has.
fn solved(comm: &Comm, text: &str, grids: &[&str], split: impl Fn(&Map) -> Vec<Subdomain>) -> ResultFile {
    let (problem, folder) = (Problem::parse(text).unwrap(), tempfile::tempdir().unwrap());
    let own = folder.path().join("pieces.h5").into_os_string().into_string().unwrap();
    let path = String::from_utf8(comm.all_gather(if comm.is_root() { own.as_bytes() } else { &[] })).unwrap();
    let mut found = inspect(comm, &problem, problem.ball().unwrap(), None).unwrap();
    found.data.ball.patches = split(&found.data.ball.patches[0].map);
    let sizes: Vec<GridSize> = grids.iter().map(|grid| grid.parse().unwrap()).collect();

    let (options, journal) = (Options::default(), Journal::new(comm, false));
    let run = Run::begin(comm, &problem, &options, &journal, path.as_ref()).unwrap();
    let guess = Unknowns::none(&problem, sizes.len());
    let effort = Effort::to(target::<Dd>(&found.data, &sizes));
    let derived = derive::<Dd>(&run, &found.data, &sizes, (&guess, effort), true).unwrap();
    finish::finish(&run, &Fit::new(found.data), derived).unwrap();
    comm.all_agree(ResultFile::open(path)).unwrap()
}

fn shell(map: &Map, [outer, inner]: [Dd; 2], ends: [End; 2]) -> Subdomain {
    let radial = Radial::Shell { depth: elementary::log(outer / inner), stretch: 0.0 };
    Subdomain { map: Map { outer, radial, ..map.clone() }, ends }
}

/// On a spiral from the radius 0.1 to scri.
fn points() -> Vec<[f64; 3]> {
    let point = |n: f64| scaled([n.cos() * (2.4 * n).cos(), n.cos() * (2.4 * n).sin(), n.sin()], n / 100.0);
    (10..=100).map(|n| point(f64::from(n))).collect()
}

#[test]
fn schwarzschild_on_three_concentric_shells() {
    on_ranks(&[1, 2], |comm| {
        let split = |map: &Map| {
            let Radial::Shell { depth, .. } = map.radial else { unreachable!("one hole has a shell") };
            vec![
                shell(map, [1.0, 0.45].map(Dd::new), [End::Scri, End::Overlap]),
                shell(map, [0.55, 0.2].map(Dd::new), [End::Overlap; 2]),
                shell(map, [Dd::new(0.25), elementary::exp(-depth)], [End::Overlap, End::Throat]),
            ]
        };
        // The first two have the same rows, and the third only shares their axis.
        let problem = include_str!("../../../examples/schwarzschild.toml");
        let result = solved(comm, problem, &["4x36x6", "4x28x6", "5x28x8"], split);

        // With M = 1, E_ab = (δ_ab − 3 n_a n_b)/r³.
        let values = result.evaluate(&points(), &["E_xx"]).unwrap().remove(0);
        let miss =
            |(x, value): ([f64; 3], f64)| value * length(x).powi(3) - (1.0 - 3.0 * x[0] * x[0] / dot(x, x));
        let error =
            points().into_iter().zip(values).map(|pair| miss(pair).abs()).fold(0.0, crate::real::larger);
        let summary = result.summary();
        assert!(summary.resolved && error < summary.relative_error.unwrap(), "{error:e}: {summary:?}");
        for mass in [summary.bondi.unwrap().mass, summary.holes[0].mass.unwrap()] {
            assert!((mass - 1.0).abs() < 1e-10, "{summary:?}");
        }
    });
}

/// Flat spacetime with h = θ²δ has Ω = θ (1 − r²)/2.
#[test]
fn flat_spacetime_on_a_shell_around_a_core() {
    let problem = "domain.shape = 'ball'\ndefine.s = 'exp(0.4*x + 0.2*z)'\ndata = { h_xx = 's', h_yy = 's', h_zz = 's' }";
    on_ranks(&[1, 2], |comm| {
        // A core that is moved off the centre shares no axis with the shell.
        for pole in [[0.0; 3], [0.01, -0.02, 0.01]] {
            let split = |map: &Map| {
                let core = Map { pole: pole.map(Dd::new), outer: Dd::new(0.6), ..map.clone() };
                vec![
                    shell(map, [1.0, 0.4].map(Dd::new), [End::Scri, End::Overlap]),
                    Subdomain { map: core, ends: [End::Overlap, End::Centre] },
                ]
            };
            let result = solved(comm, problem, &["10x16x18", "9x7x16"], split);
            for (x, value) in
                points().into_iter().zip(result.evaluate(&points(), &["Omega"]).unwrap().remove(0))
            {
                let exact = (0.2 * x[0] + 0.1 * x[2]).exp() * (1.0 - dot(x, x)) / 2.0;
                assert!((value - exact).abs() < 1e-12, "{value} is not {exact} at {x:?}");
            }
            assert!(result.summary().common_horizon.is_none());
        }
    });
}
