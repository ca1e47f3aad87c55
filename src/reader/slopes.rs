//! The partial derivatives of a field at the nodes of its patch.
//!
//! No node lies on the axis or at the centre, where the grid's coordinates are singular. A Cartesian
//! derivative is as smooth there as any field, so it is taken at the nodes and then interpolated.

use super::jet::Jet;
use crate::atlas::Map;
use crate::atlas::slab;
use crate::atlas::vector::{difference, length, scaled, solve};
use crate::real::{Buffer, max_abs};
use crate::spectral::chebyshev::{Chebyshev, differentiate};
use crate::spectral::fourier::{Fourier, Resampler};
use crate::spectral::lines::Lines;
use crate::spectral::{Axis, Envelope, GridSize, Table, Topology, fast_size};

/// The chain rule multiplies by functions of the place, whose modes need so many more nodes.
const MORE_NODES: GridSize = GridSize { nu: 4, nv: 12, nw: 4 };

/// A field at the nodes of a grid.
pub struct Nodal {
    pub topology: Topology,
    pub size: GridSize,
    pub values: Buffer<f64>,
    /// The values are the field times the distance from the pole of a shell to this power.
    pub falloff: i32,
    /// Their rounding errors are relative to this size, if it is more than their own.
    pub scale: f64,
}

/// The place of each node less the pole, as a function of (u, v, w), in the order of a field.
pub fn offsets<const N: usize>(
    map: &Map,
    topology: Topology,
    size: GridSize,
) -> impl Iterator<Item = [Jet<N>; 3]> {
    let (map, lift) =
        (Map { pole: Default::default(), ..map.clone() }, |x: crate::real::Dd| Jet::constant(x.hi));
    let [u, v, w]: [Vec<Jet<N>>; 3] = Axis::ALL.map(|axis| {
        topology
            .nodes::<f64>(size, axis)
            .into_iter()
            .map(|x| Jet::coordinates([x; 3])[axis as usize])
            .collect()
    });
    let radii: Vec<_> = v.into_iter().map(|v| map.radius(v, lift, Jet::exp)).collect();
    let [theta, phi]: [Vec<_>; 2] = [u, w].map(|angles| angles.into_iter().map(Jet::sin_cos).collect());
    (0..size.points()).map(move |node| {
        let row = node / size.row();
        map.image(radii[node % size.row()], [theta[row / size.nw], phi[row % size.nw]], lift).0
    })
}

/// The derivative along periodic lines, whose `len` values lie `stride` apart.
fn periodic_slope(source: &[f64], len: usize, stride: usize) -> Buffer<f64> {
    let (mut slope, mut lines) = (Buffer::zeros(source.len()), Lines::new(move || Fourier::<f64>::new(len)));
    if len > 1 {
        lines.along_columns(source, [len; 2], stride, &mut [&mut slope], &|fourier, batch, emit| {
            fourier.analyse(batch);
            emit(0, fourier.derivative(&batch[..len], 1, len));
        });
    }
    slope
}

impl Nodal {
    /// Its whole lines, with the angles of a finer grid.
    fn at_angles_of(&self, fine: GridSize) -> Buffer<f64> {
        let table = Table::new(self.topology, self.size, &self.values);
        if fine == self.size {
            return Buffer::mapped(table.entries(), |value| value);
        }
        let resampled = |source: &[f64], axis: Axis, stride: usize| {
            let (sizes, topology) = ([self.size, fine], self.topology);
            let (lens, offset) = (sizes.map(|size| topology.line(size, axis)), topology.offset(sizes, axis));
            let mut target = Buffer::blank(source.len() / lens[0] * lens[1]);
            let mut lines = Lines::new(move || Resampler::<f64>::new(lens, offset));
            lines.along_columns(source, lens, stride, &mut [&mut target], &|line, batch, emit| {
                emit(0, line.values(batch, usize::MAX));
            });
            target
        };
        let row = table.form.len(Axis::V);
        resampled(&resampled(table.entries(), Axis::W, row), Axis::U, row * fine.nw)
    }

    /// The values, and their derivatives along u, v and w, on the grid `fine`. Each row is rid of the
    /// modes that hold only rounding errors, which would otherwise grow past scri.
    fn along_grid(&self, fine: GridSize) -> [Buffer<f64>; 4] {
        let values = self.at_angles_of(fine);
        let [from, to] = [self.size, fine].map(|size| self.topology.line(size, Axis::V));
        let mut envelope = Envelope::of_rows(&values, from + 1);
        envelope.0[0] = envelope.0[0].max(self.scale);
        let band = envelope.cut(f64::EPSILON).0;
        let mut lines = Lines::new(move || [from, to].map(Chebyshev::<f64>::new));
        let mut in_rows = |source: &[f64], is_slope: bool| {
            let (own, mut target) = (&source[..fine.nu * fine.nw * (from + 1)], Buffer::blank(fine.points()));
            lines.along_rows(
                own,
                [from + 1, fine.row()],
                &mut [&mut target],
                &|[coarse, finer], batch, emit| {
                    coarse.analyse(batch, band);
                    if is_slope {
                        differentiate::<f64>(&mut batch[..=from]);
                    }
                    emit(0, &finer.values(&batch[..=from])[..fine.row()]);
                },
            );
            target
        };
        [
            in_rows(&values, false),
            in_rows(&periodic_slope(&values, self.topology.line(fine, Axis::U), fine.nw * (from + 1)), false),
            in_rows(&values, true),
            in_rows(&periodic_slope(&values, fine.nw, from + 1), false),
        ]
    }

    /// One component of a gradient that is given at each node.
    fn component(&self, size: GridSize, axis: usize, gradients: impl Iterator<Item = [f64; 3]>) -> Self {
        let (mut values, mut scale) = (Buffer::blank(size.points()), 0.0_f64);
        for (value, gradient) in values.iter_mut().zip(gradients) {
            (*value, scale) = (gradient[axis], scale.max(max_abs(&gradient)));
        }
        let falloff = if self.topology == Topology::Shell { self.falloff + 1 } else { self.falloff };
        Self { topology: self.topology, size, values, falloff, scale }
    }

    /// Along x, y or z. In a shell, with the distance d, f = g/dᵖ has dᵖ⁺¹ ∇f = d ∇g − p g ∇d.
    pub fn slope_in_ball(&self, map: &Map, axis: usize) -> Self {
        let fine = GridSize {
            nu: fast_size(self.size.nu + MORE_NODES.nu),
            nv: fast_size(self.size.nv + MORE_NODES.nv),
            nw: 2 * fast_size((self.size.nw + MORE_NODES.nw) / 2),
        };
        let [values, slopes @ ..] = self.along_grid(fine);
        let gradient = |(node, offset): (usize, [Jet<4>; 3])| {
            let tangents = [1, 2, 3].map(|part| offset.map(|x| x.0[part]));
            let gradient = solve(tangents, slopes.each_ref().map(|slope| slope[node]));
            if self.topology != Topology::Shell {
                return gradient;
            }
            let offset = offset.map(Jet::value);
            let distance = length(offset);
            difference(
                scaled(gradient, distance),
                scaled(offset, f64::from(self.falloff) * values[node] / distance),
            )
        };
        self.component(fine, axis, offsets(map, self.topology, fine).enumerate().map(gradient))
    }

    /// Along u, v or w. A patch has the heights of its upper and its lower edge for each row.
    pub fn slope_in_slab(&self, lines: slab::Lines, edges: Option<&[Vec<f64>; 2]>, axis: usize) -> Self {
        let size = self.size;
        let heights = edges.map(|[upper, lower]| {
            let nodes = self.topology.nodes::<f64>(size, Axis::V);
            let row = |(&upper, &lower): (&f64, &f64)| {
                nodes.iter().map(move |y| (upper + lower) / 2.0 + y * (upper - lower) / 2.0)
            };
            let values = upper.iter().zip(lower).flat_map(row).collect::<Vec<_>>().into();
            Self { values, scale: 1.0, ..*self }.along_grid(size)
        });
        let (slopes, angles) = (self.along_grid(size), self.topology.nodes::<f64>(size, Axis::U));
        let gradient = |node: usize| {
            let [_, f_u, f_y, f_w] = slopes.each_ref().map(|part| part[node]);
            let Some(heights) = &heights else { return [f_u, f_y, f_w] };
            let own = [
                Jet([angles[node / size.plane()], 1.0, 0.0, 0.0]),
                Jet(heights.each_ref().map(|part| part[node])),
            ];
            let [u, v] = lines.point(own, Jet::constant, (Jet::exp, Jet::sin_cos));
            let tangents = [1, 2, 3].map(|part| [u.0[part], v.0[part], if part == 3 { 1.0 } else { 0.0 }]);
            solve(tangents, [f_u, f_y, f_w])
        };
        self.component(size, axis, (0..size.points()).map(gradient))
    }
}
