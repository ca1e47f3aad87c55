use super::*;
use crate::expr::{Expression, Graph, Term, evaluate};
use crate::real::elementary::turn;
use crate::real::{Buffer, Dd, Real, max_abs};
use crate::runtime::Comm;
use crate::spectral::batch::{Batch, LINES, gather_columns, scatter_columns};
use crate::spectral::division::{Division, RowDivider};
use crate::spectral::fft::Fft;
use crate::spectral::{Axis, Envelope, FULL_BAND, GridSize, Table, sum_tables};
use crate::testing::{on_ranks, seeded};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use rustfft::num_complex::Complex64;

/// The transform of one complex line, placed in the lane `lane` of a batch.
fn transform<T: Real>(line: &[(f64, f64)], lane: usize) -> Vec<(T, T)> {
    let mut values = vec![T::of(0.25); line.len() * LINES];
    for (entry, &(re, im)) in values.chunks_mut(LINES).zip(line) {
        (entry[lane], entry[lane + LINES / 2]) = (T::of(re), T::of(im));
    }
    let mut batch: Batch<T> = bytemuck::zeroed_vec(line.len());
    gather_columns(&values, LINES, LINES, &mut batch);
    Fft::<T>::new(line.len()).forward(&mut batch);
    scatter_columns(&batch[..line.len()], &mut values, LINES, LINES);
    values.chunks(LINES).map(|entry| (entry[lane], entry[lane + LINES / 2])).collect()
}

fn term<'g>(graph: &'g Graph, text: &str) -> Term<'g> {
    let axis = |name: &str| Axis::ALL.into_iter().find(|axis| axis.name() == name).unwrap();
    Expression::parse(text).unwrap().build(graph, |name| graph.coordinate(axis(name)))
}

fn sample<T: Real>(grid: &Grid, term: Term<'_>) -> Buffer<T> {
    Program::new(grid, &[term], &[]).fields(&[]).remove(0)
}

fn distance<T: Real>(a: &[T], b: &[T]) -> f64 {
    assert_eq!(a.len(), b.len());
    max_abs(&a.iter().zip(b).map(|(&a, &b)| a - b).collect::<Vec<T>>())
}

fn sizes() -> impl Strategy<Value = GridSize> {
    (1..48_usize, 4..48_usize, prop_oneof![Just(1), 1..24_usize]).prop_map(|(nu, nv, nw)| GridSize {
        nu,
        nv,
        nw,
    })
}

/// A function with the highest modes that the grid holds exactly.
fn band_limited(size: GridSize, shift: f64) -> String {
    let (ku, kw, nv) = ((size.nu - 1) / 2, (size.nw - 1) / 2, size.nv);
    format!(
        "sin({ku}*u + {kw}*w + {shift})*(v^{nv} + {shift}*v) + cos({}*u - {}*w)*v^{}",
        ku / 2,
        kw / 3,
        nv - 1
    )
}

/// Several fields at once, so that transposes carry more than one.
fn derivative_error<T: Real>(grid: &Grid, shift: f64) -> f64 {
    let graph = Graph::default();
    let exact: Vec<Term<'_>> =
        (0..4).map(|n| term(&graph, &band_limited(grid.size, shift + f64::from(n)))).collect();
    let fields: Vec<Buffer<T>> = exact.iter().map(|&f| sample(grid, f)).collect();
    let mut differences = Vec::new();
    for (number, &f) in exact.iter().enumerate() {
        for a in Axis::ALL {
            let (spectral, exact) = (graph.input(number, grid.size.axes()).derivative(a), f.derivative(a));
            differences.push(spectral - exact);
            differences.extend(
                Axis::ALL[number % 3..].iter().map(|&b| spectral.derivative(b) - exact.derivative(b)),
            );
        }
    }
    let errors = Program::new(grid, &differences, &[])
        .fields(&fields.iter().map(|field| &field[..]).collect::<Vec<_>>());
    grid.comm.all_max(errors.iter().map(|error| max_abs(error)).fold(0.0, f64::max))
}

fn resampling_error(comm: &Comm, from: GridSize, to: GridSize, shift: f64) -> f64 {
    let graph = Graph::default();
    let (f, from) = (term(&graph, &band_limited(from, shift)), Grid::new(from, comm));
    comm.all_max(distance(
        &resample(&sample::<Dd>(&from, f), &from, to, FULL_BAND),
        &sample(&Grid::new(to, comm), f),
    ))
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn float64_transforms_agree_with_rustfft(line in prop::collection::vec((-1.0..1.0_f64, -1.0..1.0_f64), 1..1100), lane in 0..8_usize) {
        let mut expected: Vec<Complex64> = line.iter().map(|&(re, im)| Complex64::new(re, im)).collect();
        rustfft::FftPlanner::new().plan_fft_forward(line.len()).process(&mut expected);
        for ((re, im), expected) in transform::<f64>(&line, lane).into_iter().zip(expected) {
            prop_assert!((Complex64::new(re, im) - expected).norm() < 2e-13);
        }
    }

    #[test]
    fn double_double_transforms_agree_with_the_plain_sum(line in prop::collection::vec((-1.0..1.0_f64, -1.0..1.0_f64), 1..130)) {
        let turns: Vec<(Dd, Dd)> = (0..line.len()).map(|t| turn(t, line.len())).collect();
        for (k, (mut re, mut im)) in transform::<Dd>(&line, 3).into_iter().enumerate() {
            for (j, &(x, y)) in line.iter().enumerate() {
                let ((sin, cos), x, y) = (turns[j * k % line.len()], Dd::new(x), Dd::new(y));
                (re, im) = (re - (x * cos + y * sin), im - (y * cos - x * sin));
            }
            prop_assert!(re.hi.hypot(im.hi) < 1e-29);
        }
    }

    #[test]
    fn derivatives_are_exact_for_what_the_grid_holds(size in sizes(), shift in 0.0..1.0_f64) {
        let grid = Grid::new(size, &Comm::alone());
        prop_assert!(derivative_error::<f64>(&grid, shift) < 1e-7);
        prop_assert!(derivative_error::<Dd>(&grid, shift) < 1e-23);
    }

    #[test]
    fn resampling_interpolates_on_finer_and_coarser_grids(from in sizes(), to in sizes(), shift in 0.0..1.0_f64) {
        prop_assert!(resampling_error(&Comm::alone(), from, to, shift) < 1e-28);
    }

    #[test]
    fn scattered_interpolation_is_exact_for_few_and_many_points(size in sizes(), points in prop::collection::vec((-7.0..14.0_f64, -1.0..=1.0_f64, 0.0..7.0_f64), 150)) {
        let graph = Graph::default();
        let nyquist = format!(" + cos({}*u)", size.nu / 2);
        let f = term(&graph, &(band_limited(size, 0.3) + &nyquist));
        let field = sample::<Dd>(&Grid::new(size, &Comm::alone()), f).rounded();
        let mut points: Vec<[f64; 3]> = points.into_iter().map(Into::into).collect();
        (points[0], points[1][1]) = ([0.0, 1.0, 0.0], -1.0);
        let [u, v, w] = [0, 1, 2].map(|a| points.iter().map(|point| Dd::new(point[a])).collect::<Vec<_>>());
        let exact: Vec<f64> = evaluate(&graph, &[f.id], [&u, &v, &w])[0].iter().map(|value| value.hi).collect();
        let nodal = || Table::new(crate::spectral::Topology::Slab, size, &field);
        for table in [nodal(), nodal().refined(), nodal().into_series().0, nodal().into_series().0.refined()] {
            let values = &sum_tables(&[&table], &points)[0];
            prop_assert!(distance(values, &exact) < 2e-13, "{:?}", table.form);
        }
    }

    #[test]
    fn both_divisions_ignore_an_affine_remainder(nu in 1..20_usize, nv in 50..70_usize, wobble in 0..2) {
        let (graph, grid) = (Graph::default(), Grid::new(GridSize { nu, nv, nw: 1 }, &Comm::alone()));
        let (divisor, quotient) = (term(&graph, &format!("(1 - v^2)*exp({wobble}*v*cos(u))")), term(&graph, "cos(2*v + u)"));
        for method in [Division::Recurrence, Division::Qr] {
            let mut field = sample::<Dd>(&grid, divisor * quotient + term(&graph, "0.3 + v*sin(u)"));
            RowDivider::new(method, &sample::<Dd>(&grid, divisor), nv + 1, nv).divide(&mut [&mut field], nv);
            prop_assert!(distance(&field, &sample(&grid, quotient)) < 1e-26, "{method:?}");
        }
    }
}

#[test]
fn transposes_hold_on_any_rank_count() {
    on_ranks(&[2, 3, 7], |comm| {
        // Every rank draws the same cases. Small sizes leave ranks without rows, or without columns.
        let small = (1..9_usize, 4..7_usize, 1..3_usize).prop_map(|(nu, nv, nw)| GridSize { nu, nv, nw });
        let any_size = prop_oneof![small, sizes()].boxed();
        let outcome = TestRunner::new(seeded(25)).run(&(any_size.clone(), any_size), |(from, to)| {
            prop_assert!(derivative_error::<Dd>(&Grid::new(from, comm), 0.4) < 1e-23);
            prop_assert!(resampling_error(comm, from, to, 0.4) < 1e-28);
            Ok(())
        });
        outcome.unwrap();
    });
}

#[test]
fn the_cut_drops_a_plateau_and_its_spikes_but_no_real_tail() {
    let decay = |k: usize| 0.5_f64.powi(k as i32);
    let noisy = Envelope((0..200).map(|k| decay(k).max(if k == 150 { 9e-16 } else { 5e-17 })).collect());
    assert_eq!(noisy.cut(f64::EPSILON).0, 51);
    assert_eq!(Envelope((0..40).map(decay).collect()).cut(f64::EPSILON).0, 39);
}

#[test]
fn a_sum_over_a_long_line_keeps_the_last_digit() {
    let points: Vec<[f64; 3]> = (1..40).map(|n| [0.37 * n as f64, 1.0, 0.37 * n as f64]).collect();
    for size in [GridSize { nu: 4096, nv: 1, nw: 1 }, GridSize { nu: 1, nv: 1, nw: 4096 }] {
        let table = Table::new(crate::spectral::Topology::Slab, size, &vec![0.7; size.points()]);
        let error = distance(&sum_tables(&[&table], &points)[0], &vec![0.7; points.len()]);
        assert!(error < 3.0 * f64::EPSILON, "{size}: {error:e}");
    }
}
