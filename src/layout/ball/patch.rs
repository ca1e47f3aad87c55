//! One patch of a ball on one grid.

use super::chart::mapped;
use super::free_data::FreeData;
use crate::atlas::ball::describe;
use crate::atlas::vector::dot;
use crate::atlas::{End, Subdomain};
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Field, Formulas, Metric, Sources, Symmetric};
use crate::grid::Grid;
use crate::problem::Domain;
use crate::real::Real;
use crate::spectral::{GridSize, Topology};
use std::any::Any;
use std::cell::OnceCell;

/// The powers of the distance by which what the holes add to h and to the seed falls off.
const FALLOFF: [i32; 2] = [1, 3];

pub struct Patch<'d> {
    pub data: &'d FreeData,
    pub subdomain: &'d Subdomain,
    pub grid: Grid,
    /// The [`Self::holes_on_grid`], in float64 and in double-double.
    values: [OnceCell<Box<dyn Any>>; 2],
}

impl FreeData {
    /// With a size for each.
    pub fn patches(&self, sizes: &[GridSize]) -> Vec<Patch<'_>> {
        let patch = |(subdomain, &size)| Patch {
            data: self,
            subdomain,
            grid: Grid::with_topology(size, Subdomain::topology(subdomain), &self.comm),
            values: Default::default(),
        };
        self.ball.patches.iter().zip(sizes).map(patch).collect()
    }
}

impl Patch<'_> {
    /// One of this rank's points.
    pub fn point(&self, point: usize) -> [f64; 3] {
        self.subdomain.map.point(self.grid.place(point))
    }

    fn with_tensors<'a, T>(&'a self, graph: &'a Graph, [h, seed]: [Symmetric<'a>; 2]) -> Formulas<'a, T> {
        let (position, chart) = mapped(&self.subdomain.map, graph);
        let offset = FreeData::offset(graph, self.subdomain.map.pole);
        let [curvature, scalar, momentum] = self.data.sources(graph);
        Formulas {
            omega: self.data.omega(graph),
            metric: Metric::new(h, chart),
            seed,
            holds_w: self.data.has_own_seed() && !self.data.problem.has_source_fields(),
            k: curvature / 3.0,
            sources: Sources::new(&self.data.problem, scalar, momentum),
            scale: if self.grid.topology == Topology::Core {
                graph.number(1.0)
            } else {
                dot(offset, offset).sqrt()
            },
            singular: self.data.singular(graph),
            position: Some(position),
            grid: &self.grid,
            inputs: Vec::new(),
            bands: Vec::new(),
        }
    }

    /// What the holes add to h and to the seed, at this rank's points.
    fn holes_on_grid<T: Real>(&self) -> &[[Field<T>; 6]; 2] {
        let evaluate = || -> Box<dyn Any> {
            let (graph, mut values) = (Graph::default(), <[[Field<T>; 6]; 2]>::default());
            let formulas = self.with_tensors::<T>(&graph, self.data.own_tensors(&graph));
            let tensors = self.data.of_holes(&graph).into_iter().zip(FALLOFF);
            let weighted = tensors.map(|(tensor, power)| (tensor * formulas.scale.powi(power)).0.to_vec());
            formulas.fill(values.iter_mut().map(|fields| &mut fields[..]).zip(weighted).collect());
            Box::new(values)
        };
        self.values[usize::from(T::EXTENDED)]
            .get_or_init(evaluate)
            .downcast_ref()
            .expect("one type for each precision")
    }
}

impl<T: Real> Charted<T> for Patch<'_> {
    fn domain(&self) -> Domain {
        Domain::Ball
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn ends(&self) -> [End; 2] {
        self.subdomain.ends
    }

    fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        if !self.data.has_long_formulas {
            return self.with_tensors(graph, self.data.tensors(graph));
        }
        let [h, seed] = self.data.own_tensors(graph);
        let (mut formulas, values) = (self.with_tensors(graph, [h, seed]), self.holes_on_grid::<T>());
        let [departure, curvature] = [0, 1].map(|n| Symmetric(formulas.bind(&values[n], FALLOFF[n])));
        Formulas { metric: formulas.metric.with(h + departure), seed: seed + curvature, ..formulas }
    }

    /// Exact for a flat ball with no holes.
    fn guess<'a>(&self, &Formulas { omega, metric, .. }: &Formulas<'a, T>) -> Term<'a> {
        // Around a tiny scri φ is its image charge alone, out from the sphere. It spans so many decades there that
        // any less smooth guess would have more noise than Newton's method can bear.
        let omega = self.data.omega_without(omega.graph, 1e-3);
        let layer = self
            .data
            .ball
            .empty
            .factor
            .at(1.0 - 2.0 * omega / self.data.ball.radius.hi, |x| omega.graph.number(x));
        let inside = 2.0 * omega / self.data.ball.radius.hi + self.data.stretching(omega * layer);
        let slope = metric.inner(metric.gradient(omega), metric.gradient(omega));
        (slope + inside * crate::geometry::sum(|a| metric.inverse[(a, a)]) / 3.0) / (layer * layer)
    }

    fn describe(&self, point: usize) -> String {
        describe(self.point(point))
    }
}
