//! The memory and the disk that a solve takes. The figures are rounded up from `scripts/memory.py`.

use crate::expr::Graph;
use crate::layout::ball::FreeData;
use crate::layout::slab::Survey;
use crate::problem::Problem;
use crate::schema::{Method, Precision};
use crate::spectral::{Axis, GridSize};
use crate::store::view_bytes;

/// What MPI, PETSc and the program take before any field, and the probes of the free data.
const BYTES_PER_RANK: u64 = 70 << 20;
/// Transforms hold sixteen whole lines several times over, and more for a prime length.
const BYTES_PER_ENTRY_OF_A_LINE: u64 = 5000;
/// The assembled matrix of Richardson's method, and the longer restart of its solver.
const RICHARDSON_BYTES: u64 = 550;
const METADATA_BYTES: u64 = 96 << 10;

/// In bytes.
#[derive(Clone, Copy)]
pub struct Needs {
    /// Divided among the ranks. Each also takes [`bytes_per_rank`].
    pub memory: u64,
    pub disk: u64,
    /// At each point, in the largest system.
    pub unknowns: usize,
}

/// What does not shrink with more ranks.
pub fn bytes_per_rank(size: GridSize) -> u64 {
    BYTES_PER_RANK + BYTES_PER_ENTRY_OF_A_LINE * size.nu.max(2 * size.nv).max(size.nw) as u64
}

/// What decides the bytes of each point.
#[derive(Clone, Copy)]
pub struct Load {
    precision: Precision,
    method: Method,
    /// Whether A, and so B and L_a, may differ from zero.
    has_curvature: bool,
    /// Whether the data are other than those of Bowen and York.
    is_curved: bool,
    is_sandwich: bool,
    is_stationary: bool,
    /// Whether K varies, so that both constraints are one system.
    is_coupled: bool,
    has_source_fields: bool,
}

impl Load {
    pub fn of_slab(problem: &Problem, precision: Precision, method: Method) -> Self {
        let graph = Graph::default();
        let has_seed = problem.seed(&graph, |_| graph.coordinate(Axis::V)).iter().any(|term| !term.is(0.0));
        Self::new(problem, precision, method, has_seed, true)
    }

    pub fn of_ball(data: &FreeData, precision: Precision, method: Method) -> Self {
        let graph = Graph::default();
        let has_seed = !data.tensors(&graph)[1].is_zero();
        Self::new(&data.problem, precision, method, has_seed, !data.is_bowen_york())
    }

    /// `has_seed` and `is_curved` count the holes too.
    fn new(problem: &Problem, precision: Precision, method: Method, has_seed: bool, is_curved: bool) -> Self {
        let (graph, ball, has_source_fields) =
            (Graph::default(), problem.ball(), problem.has_source_fields());
        let is_sandwich = ball.is_some_and(|ball| ball.sandwich.is_some());
        Self {
            precision,
            method,
            has_curvature: has_seed || has_source_fields || is_sandwich,
            is_curved,
            is_sandwich,
            is_stationary: ball.is_some_and(|ball| ball.stationary.is_some()),
            is_coupled: problem.sources(&graph, |_| graph.coordinate(Axis::V))[0].value().is_none(),
            has_source_fields,
        }
    }

    fn of_precision(self, extended: u64, double: u64) -> u64 {
        let richardson = if self.method == Method::Richardson { RICHARDSON_BYTES } else { 0 };
        richardson + if self.precision == Precision::Extended { extended } else { double }
    }

    fn unknowns(self) -> usize {
        if self.is_sandwich {
            5
        } else if self.is_stationary || (self.has_curvature && self.is_curved) {
            4
        } else {
            1
        }
    }

    /// The datasets of a slab. A ball has x, y and z too.
    fn fields(self) -> u64 {
        let optional = [
            (self.is_sandwich, 7),
            (self.is_stationary, 4),
            (self.has_source_fields, 3),
            (self.has_curvature, 15),
        ];
        26 + optional.iter().filter(|(is_stored, _)| *is_stored).map(|(_, count)| count).sum::<u64>()
    }

    /// The regions are solved one after another, and the fields of all are kept.
    pub fn on_slab(self, survey: &Survey, sizes: &[GridSize]) -> Needs {
        let (size, sizes) = (GridSize::largest(sizes), survey.sizes(sizes));
        let per_point = match (self.has_curvature, size.nw > 1) {
            (_, false) if self.is_coupled => self.of_precision(4400, 2500),
            (_, true) if self.is_coupled => self.of_precision(6000, 3200),
            (false, false) => self.of_precision(700, 450),
            (false, true) => self.of_precision(900, 600),
            (true, false) => self.of_precision(2400, 1500),
            (true, true) => self.of_precision(3400, 1900),
        };
        let points_of = |patches: &[GridSize]| patches.iter().map(|size| size.points() as u64).sum::<u64>();
        let regions = (0..survey.regions()).map(|region| points_of(&sizes[survey.patches_of(region)]));
        let (points, all, count) = (size.points() as u64, points_of(&sizes), sizes.len() as u64);
        let largest = regions.max().unwrap_or(0);
        let (copies, stored) = if count == 1 { (1, points) } else { (count + 1, all + points) };
        let lattice = if size.nw > 1 { 3 } else { 2 };
        let surfaces = 4 * count * (size.nu * size.nw) as u64;
        let coordinates = (size.nu + size.nw + size.row()) as u64;
        Needs {
            unknowns: self.unknowns(),
            memory: largest * per_point + (all - largest) * (8 * self.fields() + 16),
            disk: 8 * (self.fields() * stored + lattice * points + surfaces + copies * coordinates)
                + copies * METADATA_BYTES,
        }
    }

    /// All patches are solved together, and then their fields are derived one patch at a time.
    pub fn on_ball(self, sizes: &[GridSize]) -> Needs {
        let [of_all, of_largest] = match (self.is_curved, self.has_curvature) {
            _ if self.is_sandwich => [self.of_precision(8000, 5200), 0],
            _ if self.is_coupled => [self.of_precision(6000, 3200), 0],
            (true, _) if self.is_stationary => [self.of_precision(3400, 2700), 0],
            _ if self.is_stationary => [self.of_precision(2400, 2400), 0],
            (false, _) => [self.of_precision(600, 450), self.of_precision(700, 330)],
            (true, false) => [self.of_precision(1600, 850), 0],
            (true, true) => [self.of_precision(3400, 1900), 0],
        };
        let (points, fields) = (sizes.iter().map(|size| size.points() as u64), self.fields() + 3);
        let disk = |&size: &GridSize| {
            8 * fields * size.points() as u64 + view_bytes(size, fields) + 2 * METADATA_BYTES
        };
        Needs {
            unknowns: self.unknowns(),
            memory: of_all * points.clone().sum::<u64>() + of_largest * points.max().unwrap_or(0),
            disk: sizes.iter().map(disk).sum(),
        }
    }
}
