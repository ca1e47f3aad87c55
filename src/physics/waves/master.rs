//! The master function of one multipole on the slice. In Minkowski's T and ρ, the solution of
//! ψ_TT = ψ_ρρ − Lψ/ρ² that is regular at the centre and has the news ḣ on scri is
//!
//! ```text
//! ψ = −∫ ḣ(w) P_l(z) dw        z = (T − w)/ρ, from 1 to −1
//! ```

use super::background::Background;
use super::legendre::{GAUSS, gauss_rule, legendre, powers, with_slope};
use super::slice::Slice;
use crate::expr::{Term, evaluate};
use crate::real::{Dd, Number};
use crate::spectral::Axis;
use crate::spectral::piecewise::{Piecewise, fit, split};
use std::collections::HashMap;

/// A piece beside a peak of the news is at most this many times as wide, so that its nodes see it.
const WIDTHS: f64 = 8.0;

/// ∫ ḣ zᵏ dw for one point of the slice. They are carried outwards from node to node.
#[derive(Clone, Default)]
struct Moments {
    r: Dd,
    /// T, less its value at the centre.
    time: Dd,
    rho: Dd,
    values: Vec<Dd>,
}

impl Moments {
    /// The same integrals, in the z of a point further out.
    fn move_to(&mut self, r: Dd, time: Dd, rho: Dd) {
        let (offset, factor) = ((time - self.time) / rho, self.rho / rho);
        for first in 1..self.values.len() {
            for k in (first..self.values.len()).rev() {
                self.values[k] = factor * self.values[k] + offset * self.values[k - 1];
            }
        }
        (self.r, self.time, self.rho) = (r, time, rho);
    }

    fn add(&mut self, delay: Dd, weighted_news: Dd) {
        let z = (self.time - delay) / self.rho;
        self.values.iter_mut().zip(powers(weighted_news, z)).for_each(|(sum, term)| *sum = *sum + term);
    }
}

/// ψ and its normal derivative Ωπ, with ψ and π divided by r^(l + 1), and the slice on their pieces.
pub struct Master {
    pub l: f64,
    pub psi: Piecewise,
    pub pi: Piecewise,
    pub slice: Slice,
}

impl Master {
    /// For `news` as a profile has it, with these `peaks`, and the `sizes` of h and ḣ. The error is a radius
    /// at which it is not smooth.
    pub fn new(
        background: &Background,
        l: usize,
        news: [Term<'_>; 2],
        peaks: &[[f64; 2]],
        sizes: [f64; 2],
    ) -> Result<Self, f64> {
        let is_wide = |[start, end]: [f64; 2]| {
            let width = end - start;
            peaks.iter().any(|&[x, own]| width > WIDTHS * own && (start - width..end + width).contains(&x))
        };
        let (graph, rule, polynomial) = (news[0].graph, gauss_rule(), legendre(l));
        let rays = background.rays(graph.coordinate(Axis::V));
        let ids = [0, 1].map(|n| [news[n], rays[n].delay, rays[n].speed].map(|term| term.id));
        let mut at_breaks =
            HashMap::from([(0, Moments { values: vec![Dd::default(); l + 1], ..Moments::default() })]);
        // ψ and ψ_T go as r^(l + 1), so for an even l it takes a factor r to make them functions of x.
        let evening = |x: Dd| if l.is_multiple_of(2) { x.square_root() } else { Dd::new(1.0) };

        let sample = |[start, end]: [f64; 2], nodes: &[Dd]| {
            let mut moments = at_breaks[&start.to_bits()].clone();
            let stops: Vec<Dd> = nodes.iter().chain([&Dd::new(end)]).map(|x| x.square_root()).collect();
            let steps = Vec::from_iter([moments.r].into_iter().chain(stops.clone()).zip(stops));
            let points = steps
                .iter()
                .flat_map(|&(from, to)| rule.iter().map(move |[t, _]| from + *t * (to - from)).chain([to]));
            let values = evaluate(graph, ids.as_flattened(), [&[], &Vec::from_iter(points), &[]]);
            // The survey has shown that an expression overflows only where the news has died out.
            let ray = |family: usize, point: usize| {
                let [news, delay, speed] = [0, 1, 2].map(|n| values[3 * family + n][point]);
                (if (news.hi + news.lo).is_finite() { news } else { Dd::default() }, delay, speed)
            };
            let mut found = [Vec::new(), Vec::new()];
            for (step, &(from, to)) in steps.iter().enumerate() {
                let first = step * (GAUSS + 1);
                let [(outgoing, early, _), (incoming, late, _)] =
                    [0, 1].map(|family| ray(family, first + GAUSS));
                moments.move_to(to, (late + early).scaled(0.5), (late - early).scaled(0.5));
                for (n, [_, weight]) in rule.iter().enumerate() {
                    for (news, delay, speed) in [0, 1].map(|family| ray(family, first + n)) {
                        moments.add(delay, news * *weight * (to - from) / speed);
                    }
                }
                if let Some(&x) = nodes.get(step) {
                    let [value, slope] = with_slope(&polynomial, &moments.values);
                    let ends = if l.is_multiple_of(2) { outgoing - incoming } else { outgoing + incoming };
                    let factor = evening(x / Dd::new(end));
                    found[0].push(-value * factor);
                    found[1].push((ends - slope / moments.rho) * factor);
                }
            }
            at_breaks.insert(end.to_bits(), moments);
            found
        };
        let fitted = fit(&split(&background.slice.x.breaks, is_wide), sizes, sample).map_err(f64::sqrt)?;
        let [psi, rate] = fitted.map(|f| f.rescaled(|end| evening(Dd::new(end))).over_zero(0.0, l / 2 + 1));
        let (slice, l) = (background.slice.refined(&psi.breaks), l as f64);
        let pi = (rate + &slice.b * slice.euler(l + 1.0, &psi)) * &slice.inverse_alpha;
        Ok(Self { l, psi, pi, slice })
    }
}
