//! The fields of a result at any points. `eval`, `export` of a ball and all readers come here.

use super::continuation::Continuation;
use super::derived::Columns;
use super::zone::Refusal;
use super::{Extension, ResultFile};
use crate::error::{Error, Result};
use crate::real::release_spare_memory;
use crate::schema::field::{Field, Quantity};

/// A block of points has about so many values of inputs and fields, and at most so many points.
const BLOCK_VALUES: usize = 6 << 20;
const BLOCK_POINTS: usize = 1 << 18;
/// On a scri that the regions of a slab do not follow, |Ω|/k is below this.
pub const ROUNDED_ZERO: f64 = 1e-14;
/// A value past this comes from Chebyshev polynomials that have overflowed.
const OVERFLOW: f64 = 1e200;

/// Some fields of a result, at one block of points after another.
pub struct Evaluation<'a> {
    result: &'a ResultFile,
    fields: Vec<Field>,
    inputs: Vec<Field>,
    extension: Extension,
    is_physical: bool,
    pub continuation: Continuation,
}

/// The values of each field in a block, or else the index of a point that has none.
pub type Block = std::result::Result<Vec<Vec<f64>>, (usize, Refusal)>;

impl<'a> Evaluation<'a> {
    pub fn new(result: &'a ResultFile, names: &[impl AsRef<str>], extension: Extension) -> Result<Self> {
        let fields = names.iter().map(|name| result.find(name.as_ref())).collect::<Result<Vec<_>>>()?;
        let mut inputs = result.formulas.inputs(&fields);
        let fills = extension.fill_holes && result.ball().is_some_and(|ball| !ball.holes.is_empty());
        if fills && inputs.iter().any(|input| input.quantity == Quantity::Metric) {
            inputs.retain(|input| input.quantity != Quantity::Metric);
            inputs.extend(Quantity::Metric.components());
        }
        let is_physical = fields.iter().any(|field| field.quantity.is_physical());
        Ok(Self { result, fields, inputs, extension, is_physical, continuation: Continuation::default() })
    }

    /// The most points that a block should have.
    pub fn block_len(&self) -> usize {
        (BLOCK_VALUES / (self.inputs.len() + self.fields.len()).max(1)).clamp(1, BLOCK_POINTS)
    }

    /// What can be told from the point alone.
    pub fn refusal(&self, point: [f64; 3]) -> Option<Refusal> {
        self.result.refusal(point, self.extension, self.is_physical)
    }

    fn columns(&mut self, points: &[[f64; 3]]) -> Result<Columns> {
        let values = self.result.stored_at(&self.inputs, points, &mut self.continuation);
        release_spare_memory();
        let inputs = self.inputs.iter().copied().zip(values?).collect();
        Ok(Columns::new(self.result.formulas, points.len(), inputs))
    }

    /// Of points that have no [`Self::refusal`].
    pub fn block(&mut self, points: &[[f64; 3]]) -> Result<Block> {
        let columns = self.columns(points)?;
        if self.is_physical && self.result.ball().is_none() {
            let least =
                if self.result.stored.regions == 1 { ROUNDED_ZERO * self.result.formulas.k } else { 0.0 };
            let has_inner_scri = self.result.summary().scri.len() > 2;
            let is_zero = |omega: &f64| has_inner_scri && omega.abs() <= least;
            if let Some(index) = columns.sharp_omega().iter().position(is_zero) {
                return Ok(Err((index, Refusal::not_physical("on scri"))));
            }
        }
        let values: Vec<Vec<f64>> = self.fields.iter().map(|&field| columns.field(field)).collect();
        let overflow = values
            .iter()
            .filter_map(|column| column.iter().position(|value| !(-OVERFLOW..OVERFLOW).contains(value)))
            .min();
        let reason = "is so far beyond scri that the series overflows";
        Ok(overflow.map_or(Ok(values), |index| Err((index, Refusal { reason: reason.into(), option: None }))))
    }

    /// Passes on the index of each block's first point, and its values. An error names a point by
    /// its index, counted from `origin`, and ends with `hint` of the option that would allow it.
    pub fn run(
        &mut self,
        points: &[[f64; 3]],
        (origin, hint): (usize, fn(&str) -> String),
        mut take: impl FnMut(usize, Vec<Vec<f64>>),
    ) -> Result<()> {
        let result = self.result;
        let refuse = |index: usize, Refusal { reason, option }| {
            let (point, hint) = (result.describe(points[index]), option.map_or(String::new(), hint));
            Error::input(format!("point {}, {point}, {reason}{hint}", index + origin))
        };
        if let Some((index, refusal)) = (0..points.len()).find_map(|n| Some((n, self.refusal(points[n])?))) {
            return Err(refuse(index, refusal));
        }
        let len = self.block_len();
        for (first, block) in (0..).step_by(len).zip(points.chunks(len)) {
            take(first, self.block(block)?.map_err(|(index, refusal)| refuse(first + index, refusal))?);
        }
        Ok(())
    }
}

impl ResultFile {
    /// Interpolates spectrally: for each of `fields`, its values at the `points`, which are
    /// (u, v, w) in a slab and (x, y, z) in a ball. Many threads may call this at once.
    ///
    /// The fields are those of [`ResultFile::field_names`], and inside scri also the physical metric
    /// `gamma_ab` and extrinsic curvature `K_ab`.
    ///
    /// # Errors
    /// If there is no such field, or a point is not finite, lies beyond scri or lies in a hole.
    pub fn evaluate(&self, points: &[[f64; 3]], fields: &[impl AsRef<str>]) -> Result<Vec<Vec<f64>>> {
        self.evaluate_extended(points, fields, Extension::default())
    }

    /// As [`ResultFile::evaluate`], with [`Extension::beyond_scri`].
    ///
    /// # Errors
    /// As [`ResultFile::evaluate_extended`].
    pub fn evaluate_beyond_scri(
        &self,
        points: &[[f64; 3]],
        fields: &[impl AsRef<str>],
    ) -> Result<Vec<Vec<f64>>> {
        self.evaluate_extended(points, fields, Extension { beyond_scri: true, fill_holes: false })
    }

    /// As [`ResultFile::evaluate`], also at the points that `extension` allows.
    ///
    /// # Errors
    /// If there is no such field, a point is not allowed, or a point or a value is not finite.
    pub fn evaluate_extended(
        &self,
        points: &[[f64; 3]],
        fields: &[impl AsRef<str>],
        extension: Extension,
    ) -> Result<Vec<Vec<f64>>> {
        let mut evaluation = Evaluation::new(self, fields, extension)?;
        let mut columns: Vec<Vec<f64>> = fields.iter().map(|_| Vec::with_capacity(points.len())).collect();
        evaluation.run(points, (1, |_| String::new()), |_, block| {
            columns.iter_mut().zip(block).for_each(|(column, values)| column.extend(values));
        })?;
        evaluation.continuation.warn();
        Ok(columns)
    }

    /// With every digit.
    pub(crate) fn describe(&self, [a, b, c]: [f64; 3]) -> String {
        format!("({}) = ({a:?}, {b:?}, {c:?})", self.axes().join(", "))
    }
}
