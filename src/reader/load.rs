//! Makes sources from the datasets of a file.

use super::cache::Key;
use super::jet::axes_of;
use super::result::ResultFile;
use super::slopes::{Nodal, offsets};
use super::source::{Source, Values};
use crate::atlas::Subdomain;
use crate::atlas::vector::length;
use crate::error::Result;
use crate::real::{Buffer, Dd};
use crate::schema::field::{Field, Quantity};
use crate::spectral::{Axis, GridSize, Table, Topology};
use std::sync::Arc;

impl ResultFile {
    /// For use at so many points.
    pub(super) fn source(&self, key: Key, points: usize) -> Result<Source> {
        self.cache.get(key, points, || self.load(key))
    }

    fn load(&self, Key { patch, field, part, is_series }: Key) -> Result<Source> {
        // The points that would get this are refused, or masked.
        if self.is_partial(field.quantity) && !self.has_weyl(patch) {
            return Ok(Source::constant(0.0));
        }
        let subdomain = self.ball().map(|ball| &ball.patches[patch]);
        let topology = subdomain.map_or(Topology::Slab, Subdomain::topology);
        let in_slab = self.subdomain(patch);
        let has_gap = field.quantity == Quantity::SharpOmega && part == 0 && in_slab.scri != [None; 2];
        let mut nodal = self.nodal(patch, field, topology)?;
        if !has_gap && nodal.is_constant() {
            return Ok(Source::constant(if part == 0 { nodal.values[0] + 0.0 } else { 0.0 }));
        }
        let size = nodal.size;
        if let (Some(subdomain), Topology::Shell, falloff @ 1..) =
            (subdomain, topology, field.quantity.falloff())
        {
            for (value, offset) in nodal.values.iter_mut().zip(offsets(&subdomain.map, topology, size)) {
                *value *= length(offset).powi(falloff);
            }
            nodal.falloff = falloff;
        }
        if has_gap {
            let gaps: Vec<f64> = topology
                .nodes::<Dd>(size, Axis::V)
                .into_iter()
                .map(|y| in_slab.gap(y, Dd::new(1.0)).hi)
                .collect();
            nodal.values.iter_mut().zip(gaps.iter().cycle()).for_each(|(value, gap)| *value /= gap);
        }
        // A derivative has nv² times the rounding errors, which a further one must not carry past scri.
        let is_gamma = field.quantity == Quantity::Z4cGamma;
        let is_second = is_series && axes_of(part).len() + usize::from(is_gamma) > 1;
        let growth = if is_second { size.nv.pow(2) as f64 } else { 1.0 };
        // In a shell, each derivative comes with a power of the distance.
        let unit = self.ball().filter(|_| topology != Topology::Shell).map_or(1.0, |ball| ball.radius.hi);
        for &axis in axes_of(part) {
            // The terms of Γ̃ may cancel, and leave their rounding to its derivatives.
            let terms = if is_gamma { nodal.scale / unit } else { 0.0 };
            nodal = match subdomain {
                Some(subdomain) => nodal.slope_in_ball(&subdomain.map, axis),
                None => nodal.slope_in_slab(in_slab.lines, self.edges(patch, &(0..size.nu))?.as_ref(), axis),
            };
            nodal.scale = nodal.scale.max(terms) * growth;
        }
        let offset = if is_series { 2.0 * nodal.scale } else { 0.0 };
        nodal.values.iter_mut().for_each(|value| *value += offset);
        let (mut table, mut envelope) = (Table::new(topology, nodal.size, &nodal.values), None);
        if has_gap {
            table.extrapolate_ends();
        }
        if is_series {
            let (series, spectrum) = table.into_series();
            (table, envelope) = (series, Some(Arc::new(spectrum)));
        }
        Ok(Source {
            values: Values::Table(Arc::new(table)),
            envelope,
            falloff: nodal.falloff,
            has_gap,
            offset,
        })
    }

    /// A field at all nodes of a patch.
    fn nodal(&self, patch: usize, field: Field, topology: Topology) -> Result<Nodal> {
        let size = self.patch_size(patch);
        let plain =
            |size: GridSize, values: Buffer<f64>| Nodal { topology, size, values, falloff: 0, scale: 0.0 };
        match (field.quantity, self.ball()) {
            // An edge is a field that is constant along rows, for which two nodes do.
            (Quantity::LowerEdge, _) => {
                let [_, lower] = self.edges(patch, &(0..size.nu))?.unwrap_or_default();
                Ok(plain(
                    GridSize { nv: 1, ..size },
                    lower.iter().flat_map(|&v| [v, v]).collect::<Vec<_>>().into(),
                ))
            }
            (Quantity::Z4cGamma, Some(ball)) => {
                let h = Quantity::Metric.components().map(|field| self.nodal(patch, field, topology));
                let h: Vec<Nodal> = h.collect::<Result<_>>()?;
                if h.iter().all(Nodal::is_constant) {
                    return Ok(plain(size, Buffer::zeros(size.points())));
                }
                Ok(Nodal::connection(
                    std::array::from_fn(|n| &h[n]),
                    &ball.patches[patch].map,
                    field.component,
                ))
            }
            _ => Ok(plain(size, self.field(patch, field, &(0..size.nu))?)),
        }
    }
}
