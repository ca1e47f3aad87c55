//! Makes sources from the datasets of a file.

use super::cache::Key;
use super::jet::{Jet, axes_of};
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
        let (size, mut values) = self.whole(patch, field)?;
        let in_slab = self.subdomain(patch);
        let has_gap = field.quantity == Quantity::SharpOmega && part == 0 && in_slab.scri != [None; 2];
        if !has_gap && values.iter().all(|&value| value == values[0]) {
            return Ok(Source::constant(if part == 0 { values[0] + 0.0 } else { 0.0 }));
        }
        let falloff = if topology == Topology::Shell { field.quantity.falloff() } else { 0 };
        if let Some(subdomain) = subdomain
            && falloff > 0
        {
            for (value, offset) in values.iter_mut().zip(offsets::<1>(&subdomain.map, topology, size)) {
                *value *= length(offset.map(Jet::value)).powi(falloff);
            }
        }
        if has_gap {
            let gaps: Vec<f64> = topology
                .nodes::<Dd>(size, Axis::V)
                .into_iter()
                .map(|y| in_slab.gap(y, Dd::new(1.0)).hi)
                .collect();
            values.iter_mut().zip(gaps.iter().cycle()).for_each(|(value, gap)| *value /= gap);
        }
        let mut nodal = Nodal { topology, size, values, falloff, scale: 0.0 };
        for &axis in axes_of(part) {
            nodal = match subdomain {
                Some(subdomain) => nodal.slope_in_ball(&subdomain.map, axis),
                None => nodal.slope_in_slab(in_slab.lines, self.edges(patch, &(0..size.nu))?.as_ref(), axis),
            };
            // A derivative has nv² times the rounding errors, which a further one must not carry past scri.
            if is_series && axes_of(part).len() > 1 {
                nodal.scale *= size.nv.pow(2) as f64;
            }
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

    /// A field at all nodes of a patch, with its grid.
    fn whole(&self, patch: usize, field: Field) -> Result<(GridSize, Buffer<f64>)> {
        let size = self.patch_size(patch);
        if field.quantity != Quantity::LowerEdge {
            return Ok((size, self.field(patch, field, &(0..size.nu))?));
        }
        // An edge is a field that is constant along rows, for which two nodes do.
        let [_, lower] = self.edges(patch, &(0..size.nu))?.unwrap_or_default();
        Ok((GridSize { nv: 1, ..size }, lower.iter().flat_map(|&v| [v, v]).collect::<Vec<_>>().into()))
    }
}
