use super::vector::{difference, length};
use super::*;
use crate::real::Dd;
use proptest::prelude::*;
use std::f64::consts::{PI, TAU};

fn hole(center: [f64; 3], radius: f64) -> (Sphere, Boundary) {
    (Sphere { center: center.map(Dd::new), radius: Dd::new(radius) }, Boundary::Minimal)
}

#[test]
fn layouts_that_cannot_be_built_name_their_cause() {
    let arrange = |holes: &[_]| Ball::arrange(Dd::new(10.0), holes).map(drop);
    let small = hole([0.0, 0.0, -1.0], 0.01);
    assert_eq!(arrange(&[small, hole([0.0, 9.0, 0.0], 1.0)]), Err(Obstruction::TouchesScri(1)));
    assert_eq!(arrange(&[small, hole([0.0, 0.0, 0.0], 1.5)]), Err(Obstruction::HolesOverlap));
    assert_eq!(arrange(&[small, hole([0.0, 0.0, 0.0], 0.8)]), Err(Obstruction::TooLarge(1)));
    assert_eq!(
        arrange(&[hole([0.0, 0.0, 5.0], 0.1), hole([0.0, 0.0, -5.0], 0.1)]),
        Err(Obstruction::ScriTooNear)
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn patches_end_on_their_spheres_and_inside_each_other(
        count in 0..3_usize,
        middle in prop::array::uniform3(-20.0..20.0_f64),
        half in prop::array::uniform3(1.0..4.0_f64),
        radii in prop::array::uniform2(1e-4..0.3_f64),
        (u, v, w) in (0.01..PI - 0.01, 0.1..1.0, 0.01..TAU - 0.01),
    ) {
        let holes = [(1.0, radii[0]), (-1.0, radii[1])].map(|(side, radius)| hole([0, 1, 2].map(|a| middle[a] + side * half[a]), radius));
        let ball = Ball::arrange(Dd::new(100.0), &holes[..count]).unwrap();
        prop_assert!((length(ball.patches[0].map.point([u, 1.0, w])) - 100.0).abs() < 1e-12);
        for (index, (sphere, _)) in ball.holes.iter().enumerate() {
            let point = ball.patches[ball.patch_of_hole(index)].map.point([u, -1.0, w]);
            prop_assert!((sphere.reach(point) - 1.0).abs() < 1e-9);
        }
        for (index, cover) in ball.patches.iter().enumerate() {
            let [theta, radius, phi] = cover.map.polar(cover.map.point([u, v, w]));
prop_assert!(length(difference([theta, cover.map.height(radius), phi], [u, v, w])) < 1e-9);
            for (_, edge) in cover.ends.iter().zip([1.0, -1.0]).filter(|(end, _)| **end == End::Overlap) {
                let point = cover.map.point([u, edge, w]);
                let other = &ball.patches[ball.holder(point, Some(index))].map;
let [_, radius, turn] = other.polar(point);
let height = other.height(radius);
                prop_assert!(height.abs() < 1.0 && (turn - w).abs() < 1e-10, "{height}, {turn}");
            }
        }
    }
}
