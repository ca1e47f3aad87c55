//! The stored fields of a ball's patch, as terms for a further equation or an integral.

use crate::expr::Term;
use crate::geometry::{Formulas, Symmetric, Vector};
use crate::physics::fields::stored::NamedField;

/// A field that is not among them vanishes.
#[derive(Clone, Copy)]
pub struct Known<'f>(pub &'f [NamedField]);

impl<'f> Known<'f> {
    pub fn values(self, name: &str) -> Option<&'f [f64]> {
        self.0.iter().find(|(known, _)| known == name).and_then(|(_, field)| field.as_deref())
    }

    pub fn scalar<'a>(self, formulas: &mut Formulas<'a, f64>, name: &str) -> Term<'a>
    where
        'f: 'a,
    {
        self.values(name).map_or(formulas.omega.graph.number(0.0), |values| formulas.field(values))
    }

    pub fn vector<'a>(self, formulas: &mut Formulas<'a, f64>, stem: &str) -> Vector<'a>
    where
        'f: 'a,
    {
        ["x", "y", "z"].map(|index| self.scalar(formulas, &format!("{stem}_{index}")))
    }

    pub fn tensor<'a>(self, formulas: &mut Formulas<'a, f64>, stem: &str) -> Symmetric<'a>
    where
        'f: 'a,
    {
        Symmetric(
            ["xx", "xy", "xz", "yy", "yz", "zz"].map(|pair| self.scalar(formulas, &format!("{stem}_{pair}"))),
        )
    }
}
