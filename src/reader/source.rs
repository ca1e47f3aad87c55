//! One stored field of one patch, made ready for interpolation.
//!
//! The rounding errors of a sum are relative to its largest terms. So a field that falls by many
//! orders from a hole, or to zero on scri, is divided by a known function that does the same, and
//! multiplied by it again at each point.

use super::ResultFile;
use super::cache::Key;
use crate::atlas::{Cover, End};
use crate::error::Result;
use crate::real::{Buffer, Dd, elementary};
use crate::schema::field::{Field, Quantity};
use crate::spectral::{Axis, Envelope, GridSize, Table, Topology};
use std::sync::Arc;

/// The known functions at one point.
#[derive(Clone, Copy)]
pub struct Profile {
    /// From the pole of a shell; elsewhere 1.
    pub distance: f64,
    /// Has a simple zero on each scri that bounds the patch: 1 − y² in a slab, and a product of
    /// 1 − ρ²/outer² and 1 − inner²/ρ² in a ball.
    pub gap: f64,
}

#[derive(Clone)]
pub enum Values {
    Constant(f64),
    Table(Arc<Table>),
}

#[derive(Clone)]
pub struct Source {
    pub values: Values,
    /// Of the rows, if they are series.
    pub envelope: Option<Arc<Envelope>>,
    /// The mean of the stored values at v = −1.
    pub inner_mean: f64,
    /// The table is the field times distanceᵖ with this p, and over the gap if `has_gap`.
    falloff: i32,
    has_gap: bool,
}

impl Source {
    /// What the table is multiplied by.
    pub fn factor(&self, profile: Profile) -> f64 {
        let gap = if self.has_gap { profile.gap } else { 1.0 };
        (0..self.falloff).fold(gap, |factor, _| factor / profile.distance)
    }

    pub fn table(&self) -> Option<&Arc<Table>> {
        match &self.values {
            Values::Constant(_) => None,
            Values::Table(table) => Some(table),
        }
    }

    pub fn bytes(&self) -> usize {
        self.table().map_or(0, |table| table.form.bytes())
    }

    /// The size of the refined table, if so many points repay it.
    pub fn refined_bytes(&self, points: usize) -> Option<usize> {
        let form = self.table()?.form;
        form.repays_refining(points).then(|| form.refined().bytes())
    }

    pub fn refined(self) -> Self {
        let refined = self.table().map(|table| Values::Table(Arc::new(table.refined())));
        Self { values: refined.unwrap_or(self.values), ..self }
    }
}

/// The profile at each node of a patch of a ball, in the order of a field.
fn ball_profiles(cover: &Cover, size: GridSize) -> impl Iterator<Item = Profile> {
    let (map, topology) = (&cover.map, cover.topology());
    let radius = |v: Dd| map.radius(v, |value| value, elementary::exp);
    let below_one = |ratio: Dd| (Dd::new(1.0) - ratio * ratio).hi;
    let radial = |v: Dd| {
        let gaps = [below_one(radius(v) / map.outer), below_one(radius(Dd::new(-1.0)) / radius(v))];
        let on_scri = gaps.into_iter().zip(cover.ends).filter(|(_, end)| *end == End::Scri);
        (radius(v).hi, on_scri.map(|(gap, _)| gap).product::<f64>())
    };
    let rows: Vec<(f64, f64)> = topology.nodes(size, Axis::V).into_iter().map(radial).collect();
    let [theta, phi]: [Vec<(f64, f64)>; 2] =
        [Axis::U, Axis::W].map(|axis| topology.nodes(size, axis).into_iter().map(f64::sin_cos).collect());
    (0..size.points()).map(move |node| {
        let ((radius, gap), row) = (rows[node % size.row()], node / size.row());
        let divisor = map.image(radius, [theta[row / size.nw], phi[row % size.nw]], |value| value.hi).1;
        Profile { distance: radius / divisor.sqrt(), gap }
    })
}

fn slab_profiles(size: GridSize) -> impl Iterator<Item = Profile> {
    let profile = |y: Dd| Profile { distance: 1.0, gap: (Dd::new(1.0) - y * y).hi };
    Topology::Slab.nodes(size, Axis::V).into_iter().map(profile).collect::<Vec<_>>().into_iter().cycle()
}

impl ResultFile {
    /// For use at so many points.
    pub(super) fn source(&self, key: Key, points: usize) -> Result<Source> {
        self.cache.get(key, points, || self.load(key))
    }

    fn load(&self, Key { patch, field, is_series }: Key) -> Result<Source> {
        let cover = self.ball().map(|ball| &ball.patches[patch]);
        let topology = cover.map_or(Topology::Slab, Cover::topology);
        let (size, mut values) = self.whole(patch, field)?;
        let inner_mean =
            values.chunks(size.row()).map(|row| row[size.nv]).sum::<f64>() / (size.nu * size.nw) as f64;
        let scri_ends = match (cover, field.quantity) {
            (Some(cover), Quantity::Boundary) => cover.ends.map(|end| matches!(end, End::Scri | End::Centre)),
            (_, quantity) => [quantity == Quantity::SharpOmega; 2],
        };
        let is_constant = !scri_ends.contains(&true) && values.iter().all(|&value| value == values[0]);
        let mut source = Source {
            values: Values::Constant(values[0] + 0.0),
            envelope: None,
            inner_mean,
            falloff: if topology == Topology::Shell && !is_constant { field.quantity.falloff() } else { 0 },
            has_gap: scri_ends.contains(&true),
        };
        if is_constant {
            return Ok(source);
        }
        if source.falloff > 0 || source.has_gap {
            let divide = |(value, profile): (&mut f64, Profile)| *value /= source.factor(profile);
            match cover {
                Some(cover) => values.iter_mut().zip(ball_profiles(cover, size)).for_each(divide),
                None => values.iter_mut().zip(slab_profiles(size)).for_each(divide),
            }
        }
        let mut table = Table::new(topology, size, &values);
        table.extrapolate_ends(scri_ends);
        if is_series {
            let (series, envelope) = table.into_series();
            (table, source.envelope) = (series, Some(Arc::new(envelope)));
        }
        source.values = Values::Table(Arc::new(table));
        Ok(source)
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
