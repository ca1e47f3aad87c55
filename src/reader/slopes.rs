//! The partial derivatives of a field at the nodes of its patch.
//!
//! No node lies on the axis or at the centre, where the grid's coordinates are singular. A Cartesian
//! derivative is as smooth there as any field, so it is taken at the nodes and then interpolated.

use super::evolution::connection;
use super::jet::Jet;
use crate::atlas::Map;
use crate::atlas::slab;
use crate::atlas::tensor::Symmetric;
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

/// `f` of each node, in the order of a field: of the map less its pole, of ρ with dρ/dv, and of the sine and
/// the cosine of θ and of φ.
fn at_nodes<R>(
    map: &Map,
    (topology, size): (Topology, GridSize),
    f: impl Fn(&Map, [f64; 2], [(f64, f64); 2]) -> R,
) -> impl Iterator<Item = R> {
    let map = Map { pole: Default::default(), ..map.clone() };
    let [u, v, w] = Axis::ALL.map(|axis| topology.nodes::<f64>(size, axis));
    let radius = |v: f64| map.radius(Jet::<4>::coordinates([v; 3])[0], |x| Jet::constant(x.hi), Jet::exp);
    let radii: Vec<[f64; 2]> =
        v.into_iter().map(radius).map(|Jet([radius, rate, ..])| [radius, rate]).collect();
    let [theta, phi]: [Vec<_>; 2] = [u, w].map(|angles| angles.into_iter().map(f64::sin_cos).collect());
    (0..size.points()).map(move |node| {
        let row = node / size.row();
        f(&map, radii[node % size.row()], [theta[row / size.nw], phi[row % size.nw]])
    })
}

/// The place of each node less the pole.
pub fn offsets(map: &Map, topology: Topology, size: GridSize) -> impl Iterator<Item = [f64; 3]> {
    at_nodes(map, (topology, size), |map, [radius, _], angles| map.image(radius, angles, |x| x.hi).0)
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
    pub fn is_constant(&self) -> bool {
        self.values.iter().all(|&value| value == self.values[0])
    }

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

    /// On a finer grid: the values of some fields, each with its Cartesian gradient. In a shell, with the distance d,
    /// f = g/dᵖ has dᵖ⁺¹ ∇f = d ∇g − p g ∇d.
    fn in_ball<const M: usize>(
        fields: [&Self; M],
        map: &Map,
    ) -> (GridSize, impl Iterator<Item = [Jet<4>; M]>) {
        let Self { topology, size, falloff, .. } = *fields[0];
        let fine = GridSize {
            nu: fast_size(size.nu + MORE_NODES.nu),
            nv: fast_size(size.nv + MORE_NODES.nv),
            nw: 2 * fast_size((size.nw + MORE_NODES.nw) / 2),
        };
        let along_grid = fields.map(|field| field.along_grid(fine));
        let geometry = at_nodes(map, (topology, fine), |map, radii, angles| {
            (map.image(radii[0], angles, |x| x.hi).0, map.gradients(radii, angles, |x| x.hi).0)
        });
        let jets = move |(node, (offset, [of_u, of_v, of_w])): (usize, ([f64; 3], [[f64; 3]; 3]))| {
            let distance = length(offset);
            along_grid.each_ref().map(|[values, by_u, by_v, by_w]| {
                let mut gradient =
                    [0, 1, 2].map(|a| by_u[node] * of_u[a] + by_v[node] * of_v[a] + by_w[node] * of_w[a]);
                if topology == Topology::Shell {
                    let fall = f64::from(falloff) * values[node] / distance;
                    gradient = difference(scaled(gradient, distance), scaled(offset, fall));
                }
                Jet([values[node], gradient[0], gradient[1], gradient[2]])
            })
        };
        (fine, geometry.enumerate().map(jets))
    }

    /// Along x, y or z.
    pub fn slope_in_ball(&self, map: &Map, axis: usize) -> Self {
        let (fine, jets) = Self::in_ball([self], map);
        self.component(fine, axis, jets.map(|[Jet([_, gradient @ ..])]| gradient))
    }

    /// One component of Γ̃, from those of h. Its three tables spare the eighteen of ∂h.
    pub fn connection(h: [&Self; 6], map: &Map, axis: usize) -> Self {
        let (fine, jets) = Self::in_ball(h, map);
        // Where the terms cancel, what is left is their rounding.
        let mut terms = 0.0_f64;
        let values = jets.map(|h| {
            terms = h.iter().fold(terms, |most, part| most.max(max_abs(&part.0[1..]) / h[0].value()));
            connection(Symmetric(h)).map(Jet::value)
        });
        let nodal = h[0].component(fine, axis, values);
        Self { scale: nodal.scale.max(terms), ..nodal }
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
