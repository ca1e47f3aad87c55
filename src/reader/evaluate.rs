//! The fields of a result at any points. `eval`, `export` of a ball and all readers come here.

use super::columns::Input;
use super::continuation::Continuation;
use super::jet::PARTS;
use super::result::ResultFile;
use super::zone::{Extension, Mask, Refusal, Zone};
use crate::error::{Error, Result};
use crate::real::release_spare_memory;
use crate::schema::field::{Column, Quantity};

/// A block of points has about so many values of inputs and fields, and at most so many points.
const BLOCK_VALUES: usize = 6 << 20;
const BLOCK_POINTS: usize = 1 << 18;
/// On a scri that the regions of a slab do not follow, |Ω|/κ is below this.
pub const ROUNDED_ZERO: f64 = 1e-14;
/// A value past this comes from Chebyshev polynomials that have overflowed.
const OVERFLOW: f64 = 1e200;

/// Some fields of a result, at one block of points after another.
pub struct Evaluation<'a> {
    result: &'a ResultFile,
    fields: Vec<Column>,
    inputs: Vec<Input>,
    extension: Extension,
    is_physical: bool,
    pub continuation: Continuation,
}

/// The values of each field in a block, or else the index of a point that has none.
pub type Block = std::result::Result<Vec<Vec<f64>>, (usize, Refusal)>;
/// The values of each field, and what each point holds.
pub type Masked = (Vec<Vec<f64>>, Vec<Mask>);

fn overflows(value: f64) -> bool {
    !(-OVERFLOW..OVERFLOW).contains(&value)
}

impl<'a> Evaluation<'a> {
    pub fn new(result: &'a ResultFile, names: &[impl AsRef<str>], extension: Extension) -> Result<Self> {
        let fields = names.iter().map(|name| result.find(name.as_ref())).collect::<Result<Vec<_>>>()?;
        let quantities = || fields.iter().map(|column| column.field.quantity);
        if quantities().any(|one| matches!(one, Quantity::Lapse | Quantity::Alpha | Quantity::Z4cLapse)) {
            result.survey_chi()?;
        }
        let (inputs, is_physical) = (result.setting.inputs(&fields), quantities().any(Quantity::is_physical));
        let continuation =
            Continuation::new(if extension.fill_holes { result.filling_warning() } else { None });
        Ok(Self { result, fields, inputs, extension, is_physical, continuation })
    }

    /// The most points that a block should have.
    pub fn block_len(&self) -> usize {
        let parts: usize = self.inputs.iter().map(|input| PARTS[input.order]).sum();
        (BLOCK_VALUES / (parts + self.fields.len()).max(1)).clamp(1, BLOCK_POINTS)
    }

    /// What can be told from the point alone.
    pub fn refusal(&self, point: [f64; 3]) -> Option<Refusal> {
        self.result.refusal(point, self.extension, self.is_physical)
    }

    /// Each field, and the indices of the points that a physical one finds on an inner scri of a slab.
    fn values(&mut self, points: &[[f64; 3]]) -> Result<(Vec<Vec<f64>>, Vec<usize>)> {
        let (result, setting) = (self.result, &self.result.setting);
        let columns =
            result.interpolated(&self.inputs, points, &mut self.continuation).and_then(|mut columns| {
                result.ball().map_or(Ok(()), |ball| result.fill(ball, &self.inputs, points, &mut columns))?;
                Ok(columns)
            });
        release_spare_memory();
        let (columns, mut on_scri) = (columns?, Vec::new());
        if self.is_physical && result.ball().is_none() && result.summary().scri.len() > 2 {
            let least = if result.stored.regions == 1 { ROUNDED_ZERO * setting.kappa } else { 0.0 };
            let omega = |index: usize| columns.jet::<1>(Quantity::SharpOmega.into(), index).value();
            on_scri.extend((0..points.len()).filter(|&index| omega(index).abs() <= least));
        }
        Ok((columns.derive(setting, &self.fields, points), on_scri))
    }

    /// Whether each point lies in a region that lacks some of the fields.
    fn lacking(&self, points: &[[f64; 3]]) -> Result<Vec<bool>> {
        let (result, mut lacking) = (self.result, vec![false; points.len()]);
        if self.fields.iter().any(|column| result.is_partial(column.field.quantity)) {
            for ((patch, _), samples) in result.locate(points)? {
                samples.iter().for_each(|sample| lacking[sample.point] = !result.has_weyl(patch));
            }
        }
        Ok(lacking)
    }

    /// Of points that have no [`Self::refusal`].
    pub fn block(&mut self, points: &[[f64; 3]]) -> Result<Block> {
        if let Some(index) = self.lacking(points)?.iter().position(|&lacks| lacks) {
            let reason = "lies in a region whose scri has shear, where Phi, L, E and B do not exist";
            return Ok(Err((index, Refusal { reason: reason.into(), option: None })));
        }
        let (values, on_scri) = self.values(points)?;
        if let Some(&index) = on_scri.first() {
            return Ok(Err((index, Refusal::not_physical("on scri"))));
        }
        let overflow =
            values.iter().filter_map(|column| column.iter().position(|&value| overflows(value))).min();
        let reason = "is so far beyond scri that the series overflows";
        Ok(overflow.map_or(Ok(values), |index| Err((index, Refusal { reason: reason.into(), option: None }))))
    }

    /// Of any points. A value that does not exist is NaN.
    pub fn masked_block(&mut self, points: &[[f64; 3]]) -> Result<Masked> {
        let result = self.result;
        let mut masks: Vec<Mask> = points.iter().map(|&point| result.mask(point, self.extension)).collect();
        let has_others = self.fields.iter().any(|column| !column.field.quantity.is_physical());
        let is_physical = |index: usize| matches!(result.zone(points[index]), Zone::Inside | Zone::Hole(_));
        let (indices, allowed): (Vec<usize>, Vec<[f64; 3]>) = (0..points.len())
            .filter(|&index| masks[index] != Mask::Missing && (has_others || is_physical(index)))
            .map(|index| (index, points[index]))
            .unzip();
        let ((values, on_scri), lacking) = (self.values(&allowed)?, self.lacking(&allowed)?);
        let mut columns = vec![vec![f64::NAN; points.len()]; self.fields.len()];
        for (n, &index) in indices.iter().enumerate() {
            let has_physical = is_physical(index) && on_scri.binary_search(&n).is_err();
            let existing = || {
                (0..values.len()).filter(|&f| {
                    let quantity = self.fields[f].field.quantity;
                    (has_physical || !quantity.is_physical()) && !(lacking[n] && result.is_partial(quantity))
                })
            };
            if existing().any(|f| overflows(values[f][n])) {
                masks[index] = Mask::Missing;
            } else {
                existing().for_each(|f| columns[f][index] = values[f][n]);
            }
        }
        Ok((columns, masks))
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

    /// As [`Self::run`], but no point is an error. It returns the mask of each.
    pub fn run_masked(
        &mut self,
        points: &[[f64; 3]],
        mut take: impl FnMut(usize, Vec<Vec<f64>>),
    ) -> Result<Vec<Mask>> {
        let mut all = Vec::with_capacity(points.len());
        for block in points.chunks(self.block_len()) {
            let (values, masks) = self.masked_block(block)?;
            take(all.len(), values);
            all.extend(masks);
        }
        Ok(all)
    }
}

fn append(columns: &mut [Vec<f64>], block: Vec<Vec<f64>>) {
    columns.iter_mut().zip(block).for_each(|(column, values)| column.extend(values));
}

impl ResultFile {
    /// Interpolates spectrally: for each of `fields`, its values at the `points`, which are
    /// (u, v, w) in a slab and (x, y, z) in a ball. Many threads may call this at once.
    ///
    /// The fields are those of [`ResultFile::field_names`], and inside scri also the physical metric
    /// `gamma_ab`, extrinsic curvature `K_ab` and `lapse`; and the first and second derivatives of all these.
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
        evaluation.run(points, (1, |_| String::new()), |_, block| append(&mut columns, block))?;
        evaluation.continuation.warn();
        Ok(columns)
    }

    /// As [`ResultFile::evaluate_extended`], but no point is an error: each has a [`Mask`], and the
    /// values that do not exist are NaN. Those include the physical fields on and past scri.
    ///
    /// # Errors
    /// If there is no such field, or the file is damaged.
    pub fn evaluate_masked(
        &self,
        points: &[[f64; 3]],
        fields: &[impl AsRef<str>],
        extension: Extension,
    ) -> Result<(Vec<Vec<f64>>, Vec<Mask>)> {
        let mut evaluation = Evaluation::new(self, fields, extension)?;
        let mut columns: Vec<Vec<f64>> = fields.iter().map(|_| Vec::with_capacity(points.len())).collect();
        let masks = evaluation.run_masked(points, |_, block| append(&mut columns, block))?;
        evaluation.continuation.warn();
        Ok((columns, masks))
    }

    /// With every digit.
    pub(crate) fn describe(&self, [a, b, c]: [f64; 3]) -> String {
        format!("({}) = ({a:?}, {b:?}, {c:?})", self.axes().join(", "))
    }
}
