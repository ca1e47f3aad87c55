//! Tensors whose components are terms.

// The alias below hides the type that this brings in, and leaves its constructor.
pub use crate::atlas::tensor::*;
use crate::expr::{Graph, Term};

pub type Vector<'g> = [Term<'g>; 3];
pub type Symmetric<'g> = crate::atlas::tensor::Symmetric<Term<'g>>;

impl<'g> Symmetric<'g> {
    pub fn zero(graph: &'g Graph) -> Self {
        Self([graph.number(0.0); 6])
    }

    pub fn is_zero(self) -> bool {
        self.0.iter().all(|component| component.is(0.0))
    }
}
