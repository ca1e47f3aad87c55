//! The geometry of a patch as terms, to which fields can be added, and their values on its grid.

use super::metric::Metric;
use super::tensor::{Symmetric, Vector};
use crate::atlas::End;
use crate::expr::{Graph, Node, Term};
use crate::grid::{Fault, Grid, Program};
use crate::problem::{Domain, Problem};
use crate::real::{Buffer, Real};
use crate::spectral::{Axis, Band, FULL_BAND};

/// Less than the distance of any inner node from the end of its row.
const END_ZONE: f64 = 1e-9;

/// `None` where the field vanishes identically, as several components do in 2D.
pub type Field<T> = Option<Buffer<T>>;

/// A patch of any shape, on its grid.
pub trait Charted<T> {
    fn domain(&self) -> Domain;
    fn grid(&self) -> &Grid;
    /// The first end of each row, then the last.
    fn ends(&self) -> [End; 2];
    fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T>;
    /// A rough (kω/Ω)², which is |∇ω|² on scri.
    fn guess<'a>(&self, formulas: &Formulas<'a, T>) -> Term<'a>;
    /// Where one of this rank's points is, for a message.
    fn describe(&self, point: usize) -> String;
}

/// Λ, and a massless scalar field.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub cosmological_constant: Term<'a>,
    /// ψ.
    pub scalar: Term<'a>,
    /// P. The physical normal derivative of ψ is Ω³P.
    pub momentum: Term<'a>,
    /// √(k² − Λ/3) on the outer scri: a positive constant.
    pub effective_k: Term<'a>,
}

impl<'a> Sources<'a> {
    pub fn new(problem: &Problem, scalar: Term<'a>, momentum: Term<'a>) -> Self {
        let [cosmological_constant, effective_k] = [problem.cosmological_constant(), problem.effective_k()]
            .map(|value| scalar.graph.constant(value));
        Self { cosmological_constant, scalar, momentum, effective_k }
    }

    pub fn has_scalar_field(self) -> bool {
        !(self.scalar.is(0.0) && self.momentum.is(0.0))
    }
}

/// Evaluating is collective.
pub struct Formulas<'a, T> {
    pub omega: Term<'a>,
    pub metric: Metric<'a>,
    pub seed: Symmetric<'a>,
    /// Whether W = 0 on the holes too.
    pub holds_w: bool,
    /// K/3, which may vary.
    pub k: Term<'a>,
    pub sources: Sources<'a>,
    /// The part of Ω^(−1/2) that is singular at punctures.
    pub singular: Term<'a>,
    /// The distance from the middle of a shell, and otherwise 1. Fields that fall with a power of
    /// it are kept times that power, so that their series are as good far out as near a hole.
    pub scale: Term<'a>,
    /// In a ball, x, y and z in the grid's coordinates.
    pub position: Option<Vector<'a>>,
    pub grid: &'a Grid,
    pub inputs: Vec<&'a [T]>,
    pub bands: Vec<Band>,
}

impl<'a, T: Real> Formulas<'a, T> {
    /// A term for a field, whose derivatives ignore its modes past `band`.
    pub fn banded(&mut self, values: &'a [T], band: Band) -> Term<'a> {
        self.inputs.push(values);
        self.bands.push(band);
        self.omega.graph.input(self.inputs.len() - 1, self.grid.size.axes())
    }

    pub fn field(&mut self, values: &'a [T]) -> Term<'a> {
        self.banded(values, FULL_BAND)
    }

    /// A field that has no values, for writing an equation.
    pub fn unknown(&mut self) -> Term<'a> {
        self.field(&[])
    }

    /// Fields that are kept times a power of [`Self::scale`].
    pub fn bind<const N: usize>(&mut self, fields: &'a [Field<T>; N], power: i32) -> [Term<'a>; N] {
        let (zero, inverse) = (self.omega.graph.number(0.0), (1.0 / self.scale).powi(power));
        fields.each_ref().map(|field| field.as_ref().map_or(zero, |values| self.field(values) * inverse))
    }

    /// 1 on the first point of each row or on the last, and 0 on all others.
    pub fn on_end(&self, end: usize) -> Term<'a> {
        let v = self.omega.graph.coordinate(Axis::V);
        ([v, -v][end] - (1.0 - END_ZONE)).step()
    }

    /// 1 on the points of scri of a patch with these ends, and 0 on all others.
    pub fn on_scri(&self, ends: [End; 2]) -> Term<'a> {
        let scri = (0..2).filter(|&end| ends[end] == End::Scri);
        scri.fold(self.omega.graph.number(0.0), |mask, end| mask + self.on_end(end))
    }

    fn program(&self, terms: &[Term<'a>]) -> Program<T> {
        let Some(position) = self.position else { return Program::new(self.grid, terms, &self.bands) };
        let mapped = |leaf| if let Node::Position(index) = leaf { Some(position[index]) } else { None };
        Program::new(self.grid, &self.omega.graph.rewrite(terms, mapped), &self.bands)
    }

    pub fn evaluate(&self, terms: &[Term<'a>]) -> Vec<Buffer<T>> {
        if terms.is_empty() { Vec::new() } else { self.program(terms).fields(&self.inputs) }
    }

    /// Each term in float64, unless it vanishes.
    pub fn rounded(&self, terms: &[Term<'a>]) -> Vec<Field<f64>> {
        let present: Vec<Term<'a>> = terms.iter().copied().filter(|term| !term.is(0.0)).collect();
        let fields = (!present.is_empty()).then(|| self.program(&present).rounded(&self.inputs));
        let mut fields = fields.into_iter().flatten();
        terms.iter().map(|term| (!term.is(0.0)).then(|| fields.next()).flatten()).collect()
    }

    /// The largest magnitude of each term on all ranks; infinite if it is NaN anywhere.
    pub fn peaks(&self, terms: &[Term<'a>]) -> Vec<f64> {
        let mut peaks = self.program(terms).peaks(&self.inputs);
        self.grid.comm.all_max_each(&mut peaks);
        peaks
    }

    /// See [`Program::first_fault`].
    pub fn first_fault(&self, terms: &[Term<'a>], must_be_positive: &[bool]) -> Option<Fault> {
        self.program(terms).first_fault(&self.inputs, must_be_positive)
    }

    /// Evaluates groups of terms in one pass, each into the fields beside it.
    pub fn fill(&self, groups: Vec<(&mut [Field<T>], Vec<Term<'a>>)>) {
        let pairs = groups.into_iter().flat_map(|(fields, terms)| fields.iter_mut().zip(terms));
        let (fields, terms): (Vec<_>, Vec<_>) = pairs.filter(|(_, term)| !term.is(0.0)).unzip();
        fields.into_iter().zip(self.evaluate(&terms)).for_each(|(field, values)| *field = Some(values));
    }
}
