//! What the solver must know of an unknown beyond its equation.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    /// Its error is judged against the largest of all such unknowns, or against `unit` if that is more.
    Any { unit: f64 },
    /// No step halves it. Its error is relative at each point, and it weights its own preconditioner.
    Positive,
    /// Positive, and J stays definite far from the solution. For a residual that falls with a power of it.
    Guarded,
}

#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    /// In checkpoints.
    pub name: &'static str,
    pub sign: Sign,
}

impl Unknown {
    pub fn is_positive(self) -> bool {
        matches!(self.sign, Sign::Positive | Sign::Guarded)
    }
}
