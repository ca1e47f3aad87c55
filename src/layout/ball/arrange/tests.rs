use super::Obstruction;
use crate::atlas::vector::{cross, difference, length, scaled};
use crate::atlas::{Ball, Boundary, End, Sphere, Subdomain, holder, share_an_axis};
use crate::real::Dd;
use proptest::prelude::*;
use std::f64::consts::{PI, TAU};

fn hole(center: [f64; 3], radius: f64) -> (Sphere, Boundary) {
    (Sphere { center: center.map(Dd::new), radius: Dd::new(radius) }, Boundary::Minimal)
}

fn on_axis(z: f64, radius: f64) -> (Sphere, Boundary) {
    hole([0.0, 0.0, z], radius)
}

/// At one place of each patch: it ends on its sphere and inside another, and its map has its inverse.
fn assert_covers(ball: &Ball, [u, v, w]: [f64; 3]) {
    assert!((length(ball.patches[0].map.point([u, 1.0, w])) / ball.radius.hi - 1.0).abs() < 1e-13);
    for (index, (sphere, _)) in ball.holes.iter().enumerate() {
        let point = ball.patches[ball.patch_of_hole(index)].map.point([u, -1.0, w]);
        assert!((sphere.reach(point) - 1.0).abs() < 1e-9);
    }
    for (index, subdomain) in ball.patches.iter().enumerate() {
        let [theta, radius, phi] = subdomain.map.polar(subdomain.map.point([u, v, w]));
        assert!(length(difference([theta, subdomain.map.height(radius), phi], [u, v, w])) < 1e-9);
        for (_, edge) in subdomain.ends.iter().zip([1.0, -1.0]).filter(|(end, _)| **end == End::Overlap) {
            let point = subdomain.map.point([u, edge, w]);
            let other = &ball.patches[holder(&ball.patches, point, Some(index))].map;
            let [_, radius, turn] = other.polar(point);
            let height = other.height(radius);
            assert!(height.abs() < 1.0 && (turn - w).abs() < 1e-9, "{height}, {turn}");
            assert!(
                length(point) < ball.radius.hi && ball.holes.iter().all(|hole| hole.0.reach(point) > 1.0)
            );
        }
    }
}

#[test]
fn layouts_that_cannot_be_built_name_their_cause() {
    let arrange = |holes: &[_]| Ball::arrange(Dd::new(10.0), holes, None).map(drop);
    let small = on_axis(-1.0, 0.01);
    assert_eq!(arrange(&[small, hole([0.0, 9.0, 0.0], 1.0)]), Err(Obstruction::TouchesScri(1)));
    assert_eq!(arrange(&[small, on_axis(0.0, 1.5)]), Err(Obstruction::HolesOverlap));
    assert_eq!(arrange(&[small, on_axis(0.0, 0.9899999)]), Err(Obstruction::NearOther(1)));
    assert_eq!(arrange(&[on_axis(8.999999, 1.0), small]), Err(Obstruction::NearScri(0)));
}

#[test]
fn small_and_large_holes_are_covered_by_shells_that_share_an_axis() {
    for (z, radius) in [(0.1, 0.015), (0.7, 0.01), (0.95, 1e-3), (0.011, 0.01), (0.33, 0.3), (0.88, 0.1)] {
        let ball = Ball::arrange(Dd::new(1.0), &[on_axis(z, radius), on_axis(-z, radius)], None).unwrap();
        assert!(share_an_axis(&ball.patches));
        (1..300).for_each(|n| assert_covers(&ball, [PI * f64::from(n) / 300.0, 0.4, 2.0]));
    }
}

#[test]
fn ovals_follow_a_small_change_smoothly() {
    let holes = |change: f64| [hole([0.6 + change, 0.1, 0.0], 0.01), hole([-0.3, 0.2, 0.1], 0.04 + change)];
    let first = Ball::arrange(Dd::new(1.0), &holes(0.0), None).unwrap();
    for change in [0.0, 1e-9, 1e-6, 1e-3] {
        let next = Ball::arrange(first.radius, &holes(change), Some(&first)).unwrap();
        for (before, after) in first.patches.iter().zip(&next.patches) {
            let [before, after] = [before, after].map(|subdomain| subdomain.map.point([1.0, 0.3, 2.0]));
            assert!(length(difference(before, after)) < 10.0 * change + 1e-14);
        }
    }
}

#[test]
fn ovals_have_an_inverse_in_extended_precision_and_the_area_of_their_chords() {
    let ball =
        Ball::arrange(Dd::new(1.0), &[hole([0.6, 0.1, 0.0], 0.01), hole([-0.3, 0.2, 0.1], 0.04)], None)
            .unwrap();
    for Subdomain { map, .. } in &ball.patches {
        let place = [0.7, 0.3, 2.0].map(Dd::new);
        let miss = difference(map.exact_place(map.exact_point(place)), place);
        assert!(miss.iter().all(|miss| miss.hi.abs() < 1e-28), "{miss:?}");

        let chord = |[du, dw]: [f64; 2]| {
            let [ahead, behind] =
                [1e-5, -1e-5].map(|step| map.point([0.7 + step * du, 0.3, 2.0 + step * dw]));
            scaled(difference(ahead, behind), 0.5e5)
        };
        let area = length(cross(chord([1.0, 0.0]), chord([0.0, 1.0]))) / 0.7_f64.sin();
        let radius = map.radius(0.3, |value| value.hi, f64::exp);
        assert!((map.area(radius, [0.7, 2.0]) / area - 1.0).abs() < 1e-8);
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn patches_end_on_their_spheres_and_inside_each_other(
        count in 0..3_usize,
        middle in prop::array::uniform3(-20.0..20.0_f64),
        half in prop::array::uniform3(1.0..4.0_f64),
        radii in prop::array::uniform2(1e-4..0.3_f64),
        (u, v, w) in (0.01..PI - 0.01, 0.1..1.0, 0.01..TAU - 0.01),
    ) {
        let holes = [(1.0, radii[0]), (-1.0, radii[1])].map(|(side, radius)| hole([0, 1, 2].map(|a| middle[a] + side * half[a]), radius));
        assert_covers(&Ball::arrange(Dd::new(100.0), &holes[..count], None).unwrap(), [u, v, w]);
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(20))]

    #[test]
    fn holes_anywhere_that_are_well_clear_of_each_other_and_of_scri_are_covered(
        centers in prop::array::uniform2(prop::array::uniform3(-0.55..0.55_f64)),
        shares in prop::array::uniform2(0.01..0.6_f64),
    ) {
        let half = length(difference(centers[0], centers[1])) / 2.0;
        let holes = [0, 1].map(|n| hole(centers[n], shares[n] * half.min(1.0 - length(centers[n]))));
        let ball = Ball::arrange(Dd::new(1.0), &holes, None).unwrap();
        (1..100).for_each(|n| assert_covers(&ball, [PI * f64::from(n) / 100.0, -0.6, 4.0]));
    }
}
