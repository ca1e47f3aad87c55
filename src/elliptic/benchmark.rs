//! How close one product with the Jacobian comes to the cost of its transforms.

use super::jacobian::Jacobian;
use super::system::System;
use crate::real::Buffer;
use std::hint::black_box;
use std::time::Instant;

/// The shortest time of a product, and of the same derivatives with nothing done to them.
pub fn time_jacobian(system: &System<f64>, x: &[f64]) -> [f64; 2] {
    let mut jacobian = Jacobian::new(system);
    let (mut linearised, mut product) = (system.blank(), Buffer::zeros(x.len()));
    system.linearise(x, &mut product, &mut linearised);
    let mut shortest = [f64::INFINITY; 2];
    for _ in 0..20 {
        let began = Instant::now();
        jacobian.apply(&linearised, x, black_box(&mut product));
        let (between, derivatives) = (Instant::now(), &mut jacobian.derivatives[0]);
        derivatives.each_chunk::<f64, ()>(&[x], &mut [], 0, |(), chunk, _| _ = black_box(chunk));
        shortest = [
            shortest[0].min((between - began).as_secs_f64()),
            shortest[1].min(between.elapsed().as_secs_f64()),
        ];
    }
    shortest
}
