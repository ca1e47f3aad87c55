//! Balls whose fields are closed forms, sampled on the patches of real layouts.

use super::result::ResultFile;
use super::zone::Extension;
use crate::atlas::tensor::Symmetric;
use crate::atlas::vector::{difference, dot, length, scaled, sum, unit};
use crate::atlas::{Ball, Boundary, Sphere};
use crate::real::Dd;
use crate::schema::field::{Field, Quantity};
use crate::schema::layout::{FORMAT_VERSION, patch_group};
use crate::spectral::{Axis, GridSize};
use hdf5::types::VarLenUnicode;

const AXES: [&str; 3] = ["x", "y", "z"];
const BEYOND: Extension = Extension { beyond_scri: true, fill_holes: false };
const FILLED: Extension = Extension { beyond_scri: false, fill_holes: true };

fn arranged(radius: f64, holes: &[([f64; 3], f64, Boundary)]) -> Ball {
    let sphere = |center: [f64; 3], radius| Sphere { center: center.map(Dd::new), radius: Dd::new(radius) };
    let holes: Vec<_> = holes.iter().map(|&(center, radius, end)| (sphere(center, radius), end)).collect();
    Ball::arrange(Dd::new(radius), &holes, None).unwrap()
}

fn binary() -> Ball {
    arranged(
        100.0,
        &[([1.0, 2.0, 4.0], 0.25, Boundary::Minimal), ([0.0, -1.0, -8.0], 0.125, Boundary::Horizon)],
    )
}

/// Fields that behave near the holes and on scri as those of a solution do. None has another zero.
fn exact(ball: &Ball, name: &str, point: [Dd; 3]) -> f64 {
    let radius = ball.radius;
    let [x, y, z] = point.map(|x| (x / radius).hi);
    let offsets = || ball.holes.iter().map(|(hole, _)| difference(point, hole.center).map(|x| x.hi));
    let falling = |p: i32| {
        let near = offsets().map(|d| (2.0 + d[0] * d[1] / dot(d, d)) / length(d).powi(p)).sum::<f64>();
        near + (2.0 + (x - y + 2.0 * z).sin()) / radius.hi.powi(p)
    };
    let of = |name| exact(ball, name, point);
    match name {
        "omega" => {
            let scris = ball.holes.iter().filter(|hole| hole.1 == Boundary::Scri);
            let gaps = scris.map(|(hole, _)| {
                let offset = difference(point, hole.center);
                (Dd::new(1.0) - hole.radius * hole.radius / dot(offset, offset)).hi
            });
            ((radius * radius - dot(point, point)) / (radius + radius)).hi * gaps.product::<f64>()
        }
        "phi" => 1.0 + 0.1 * y.sin() + offsets().map(|d| length(d).powf(-0.5)).sum::<f64>(),
        "Omega" => of("omega") / of("phi").powi(2),
        "h_xx" => 1.0 + 0.3 * (x + 2.0 * y).sin(),
        "h_xy" => 0.2 + 0.1 * z.cos(),
        "h_yy" | "h_zz" | "R" => 1.0,
        "E_xy" | "A_xz" => falling(3),
        "Phi_xy" => falling(2),
        "s" => falling(1),
        "gamma_xx" => of("h_xx") / of("Omega").powi(2),
        "K_xy" => -of("h_xy") / of("Omega").powi(2),
        "K_xz" => -of("Omega") * of("A_xz"),
        "L_xy" => {
            // With only A_xz, A_ab Aᵃᵇ = 2 A_xz² hˣˣ.
            let (xx, xy) = (of("h_xx"), of("h_xy"));
            let square = 2.0 * of("A_xz").powi(2) / (xx - xy * xy);
            of("Phi_xy") + (1.0 - of("Omega").powi(4) * square) * xy / 12.0
        }
        _ => 0.0,
    }
}

fn nodes(ball: &Ball, patch: usize, size: GridSize) -> Vec<[Dd; 3]> {
    let subdomain = &ball.patches[patch];
    let [u, v, w] = Axis::ALL.map(|axis| subdomain.topology().nodes::<Dd>(size, axis));
    let place = |node: usize| [u[node / size.plane()], v[node % size.row()], w[node / size.row() % size.nw]];
    (0..size.points()).map(|node| subdomain.map.exact_point(place(node))).collect()
}

/// A result with the fields of [`exact`], each times 1 + `mismatch` × the number of its patch.
fn sampled(ball: &Ball, grid: &str, mismatch: f64) -> ResultFile {
    let (size, path) = (grid.parse::<GridSize>().unwrap(), tempfile::NamedTempFile::new().unwrap());
    let slab = ResultFile::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-1.h5")).unwrap();
    let mut summary = slab.summary().clone();
    (summary.grid, summary.patches) = (size, vec![size; ball.patches.len()]);
    let file = hdf5::File::with_options().with_fapl(|list| list.file_locking(false)).create(&path).unwrap();
    for (name, number) in [("format_version", FORMAT_VERSION), ("regions", ball.patches.len() as i64)] {
        file.new_attr::<i64>().create(name).unwrap().write_scalar(&number).unwrap();
    }
    let [summary, domain] =
        [serde_json::json!(summary), serde_json::json!(ball)].map(|json| json.to_string());
    for (name, text) in [("kind", "result"), ("shape", "ball"), ("summary", &summary), ("domain", &domain)] {
        let text: VarLenUnicode = text.parse().unwrap();
        file.new_attr::<VarLenUnicode>().create(name).unwrap().write_scalar(&text).unwrap();
    }
    use Quantity::*;
    let tensors = [Unknown, S, Curvature, Metric, A].into_iter().flat_map(Quantity::components);
    let fields: Vec<Field> = tensors.chain([Electric.component(1), Phi.component(1)]).collect();
    for patch in 0..ball.patches.len() {
        let (nodes, group) = (nodes(ball, patch, size), file.create_group(&patch_group(patch)).unwrap());
        for name in fields.iter().map(|field| field.name(AXES)) {
            let value = |&node: &[Dd; 3]| exact(ball, &name, node) * (1.0 + mismatch * patch as f64);
            let dataset = group.new_dataset::<f64>().shape([size.nu, size.nw, size.row()]).create(&*name);
            dataset.unwrap().write_raw(&nodes.iter().map(value).collect::<Vec<_>>()).unwrap();
        }
    }
    file.close().unwrap();
    ResultFile::open(&path).unwrap()
}

/// Unit vectors: the axes, and then all over the sphere.
fn direction(n: usize) -> [f64; 3] {
    match n {
        0..6 => scaled(crate::atlas::vector::AXES[n / 2], [1.0, -1.0][n % 2]),
        _ => unit([2.0_f64, 3.0, 5.0].map(|root| (n as f64 * root.sqrt()).fract() - 0.5)),
    }
}

fn around(sphere: Sphere, reach: f64, n: usize) -> [f64; 3] {
    sum(sphere.center.map(|x| x.hi), scaled(direction(n), reach * sphere.radius.hi))
}

/// All through the domain, and up to 1e-12 from each sphere.
fn inner_points(ball: &Ball, count: usize) -> Vec<[f64; 3]> {
    let (scri, mut points) = (ball.scri(), vec![[0.0; 3]]);
    for n in 0..count {
        let t = (n as f64 * 7.0_f64.sqrt() + 0.5).fract();
        points.extend([around(scri, t, n), around(scri, 1.0 - 1e-12_f64.powf(t), n)]);
        for &(hole, _) in &ball.holes {
            let reaches = [(ball.radius / hole.radius).hi.powf(t), 1.0 + 1e-10_f64.powf(t)];
            points.extend(reaches.map(|reach| around(hole, reach, n)));
        }
    }
    points
        .retain(|&point| scri.reach(point) < 1.0 && ball.holes.iter().all(|hole| hole.0.reach(point) > 1.0));
    points
}

#[track_caller]
fn assert_exact(
    result: &ResultFile,
    points: &[[f64; 3]],
    names: &[&str],
    extension: Extension,
    tolerance: f64,
) {
    for (name, column) in names.iter().zip(result.evaluate_extended(points, names, extension).unwrap()) {
        for (point, value) in points.iter().zip(column) {
            let error = (value / exact(result.ball().unwrap(), name, point.map(Dd::new)) - 1.0).abs();
            assert!(error < tolerance, "{name} is off by {error:e} at {point:?}");
        }
    }
}

#[test]
fn fields_keep_their_relative_accuracy_from_the_holes_to_scri() {
    let cases = [
        (arranged(1e4, &[]), "24x12x48", 1e-13),
        (arranged(1.0, &[([0.0; 3], 1e-4, Boundary::Minimal)]), "24x80x48", 1e-12),
        (arranged(3.0, &[([0.2, -0.3, 0.1], 0.2, Boundary::Scri)]), "32x48x48", 1e-12),
        (binary(), "64x64x32", 1e-8),
    ];
    let names = ["omega", "Omega", "s", "E_xy", "Phi_xy", "h_xx", "gamma_xx", "K_xy", "K_xz"];
    for (ball, grid, tolerance) in cases {
        let result = sampled(&ball, grid, 0.0);
        // Few points are summed over all nodes, and many on refined tables.
        for count in [12, 2000] {
            assert_exact(&result, &inner_points(&ball, count), &names, Extension::default(), tolerance);
        }
        let spheres = ball.holes.iter().map(|hole| hole.0).chain([ball.scri()]);
        let on_spheres: Vec<_> = spheres.flat_map(|one| (0..20).map(move |n| around(one, 1.0, n))).collect();
        assert_exact(&result, &on_spheres, &names[2..6], Extension::default(), tolerance);
        assert_exact(
            &result,
            &on_spheres[on_spheres.len() - 20..],
            &["L_xy"],
            Extension::default(),
            tolerance,
        );
        assert_exact(&result, &on_spheres[..20], &["L_xy"], Extension::default(), 100.0 * tolerance);
    }
}

#[test]
fn fields_continue_past_each_scri_but_physical_ones_do_not() {
    for ball in [arranged(1e4, &[]), arranged(3.0, &[([0.2, -0.3, 0.1], 0.2, Boundary::Scri)])] {
        let result = sampled(&ball, "32x40x48", 0.0);
        let spheres = ball.holes.iter().map(|hole| (hole.0, 0.99)).chain([(ball.scri(), 1.01)]);
        for (sphere, reach) in spheres {
            let points: Vec<_> = (0..50).map(|n| around(sphere, reach, n)).collect();
            assert_exact(&result, &points, &["Omega", "E_xy", "h_xx"], BEYOND, 1e-10);
            let refusal = |point, name, extension| {
                result.evaluate_extended(&[point], &[name], extension).unwrap_err().to_string()
            };
            assert!(refusal(points[7], "Omega", FILLED).contains("beyond scri"));
            assert!(refusal(points[7], "K_xx", BEYOND).contains("beyond scri"));
            assert!(refusal(around(sphere, 1.0, 7), "gamma_xx", BEYOND).contains("on scri"));
        }
    }
}

#[test]
fn shells_that_disagree_leave_no_step() {
    let (ball, mismatch, steps) = (binary(), 1e-3, 4000);
    let result = sampled(&ball, "8x8x8", mismatch);
    let [first, second] = [0, 1].map(|hole| ball.holes[hole].0);
    let ends = [around(first, 1.0, 5), around(second, 1.0, 4), [60.0, 0.0, -8.0]];
    for (leg, expected) in [(0, [1.0, 2.0]), (1, [2.0, 0.0])] {
        let along = |n: i32| scaled(difference(ends[leg + 1], ends[leg]), f64::from(n) / f64::from(steps));
        let line: Vec<_> = (0..=steps).map(|n| sum(ends[leg], along(n))).collect();
        let values = &result.evaluate(&line, &["R"]).unwrap()[0];
        let patches: Vec<f64> = values.iter().map(|value| (value - 1.0) / mismatch).collect();
        assert!((patches[0] - expected[0]).abs() + (patches[steps as usize] - expected[1]).abs() < 1e-9);
        assert!(patches.windows(3).all(|three| (three[0] - 2.0 * three[1] + three[2]).abs() < 2e-3));
    }
}

#[test]
fn a_filled_hole_is_finite_and_its_metric_positive_even_on_a_poor_grid() {
    let thin = arranged(1.0, &[([0.1, 0.0, 0.0], 0.8, Boundary::Horizon)]);
    for (ball, grid) in [(binary(), "24x32x12"), (binary(), "4x5x4"), (thin, "12x100x12")] {
        let result = sampled(&ball, grid, 0.0);
        let names: Vec<String> = result.names(|quantity| quantity.is_physical());
        for (index, &(hole, _)) in ball.holes.iter().enumerate() {
            let mut points: Vec<_> = (0..1000).map(|n| around(hole, n as f64 / 1000.0, n)).collect();
            points.push(ball.patches[ball.patch_of_hole(index)].map.pole.map(|x| x.hi));
            assert!(result.evaluate(&points, &names).unwrap_err().to_string().contains("in hole"));
            let columns = result.evaluate_extended(&points, &names, FILLED).unwrap();
            for metric in (0..points.len()).map(|n| std::array::from_fn(|c| columns[c][n])) {
                let inverse = Symmetric(metric).inverse().0;
                assert!(metric[0] > 0.0 && metric[0] * metric[3] > metric[1].powi(2) && inverse[5] > 0.0);
            }
        }
    }
}

#[test]
fn a_filling_follows_the_field_to_fourth_order() {
    let ball = arranged(3.0, &[([0.2, -0.3, 0.1], 0.2, Boundary::Minimal)]);
    let result = sampled(&ball, "32x40x48", 0.0);
    for depth in [0.004_f64, 0.016, 0.064] {
        let points: Vec<_> = (0..30).map(|n| around(ball.holes[0].0, 1.0 - depth, n)).collect();
        assert_exact(&result, &points, &["gamma_xx", "K_xz", "h_xy", "s"], FILLED, (4.0 * depth).powi(5));
    }
}

#[test]
fn threads_share_a_result_with_any_limit_on_its_cache() {
    let ball = arranged(1.0, &[]);
    for limit in [0, 1 << 20, usize::MAX] {
        let (mut result, points) = (sampled(&ball, "24x12x48", 0.0), inner_points(&ball, 400));
        result.limit_cache(limit);
        std::thread::scope(|scope| {
            for len in [20, 50, 801] {
                let check = |points| assert_exact(&result, points, &["gamma_xx", "E_xy"], BEYOND, 1e-13);
                let chunks = points.chunks(len);
                scope.spawn(move || chunks.for_each(check));
            }
        });
    }
}
