//! The fields of a result, and their names.

/// The indices of the components of a symmetric tensor, in their stored order.
pub const PAIRS: [[usize; 2]; 6] = [[0, 0], [0, 1], [0, 2], [1, 1], [1, 2], [2, 2]];

/// A scalar, vector or symmetric tensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// The boundary function ω.
    Boundary,
    /// φ.
    Unknown,
    Omega,
    S,
    Metric,
    Phi,
    Electric,
    Schouten,
    Gradient,
    Curvature,
    A,
    Magnetic,
    /// L_a.
    MixedSchouten,
    PhysicalMetric,
    PhysicalCurvature,
    /// Ω on a slab, with its relative accuracy kept up to scri. It has no name.
    SharpOmega,
    /// v on the lower edge of a region. It has no name.
    LowerEdge,
}

use Quantity::*;

impl Quantity {
    /// Those with a name, in the order of the columns of `eval`.
    pub const NAMED: [Self; 15] = [
        Boundary,
        Unknown,
        Omega,
        S,
        Metric,
        Phi,
        Electric,
        Schouten,
        Gradient,
        Curvature,
        A,
        Magnetic,
        MixedSchouten,
        PhysicalMetric,
        PhysicalCurvature,
    ];

    /// The name without indices, and the number of these.
    fn symbol(self) -> (&'static str, usize) {
        match self {
            Boundary => ("omega", 0),
            Unknown => ("phi", 0),
            Omega | SharpOmega => ("Omega", 0),
            S => ("s", 0),
            Metric => ("h", 2),
            Phi => ("Phi", 2),
            Electric => ("E", 2),
            Schouten => ("L", 2),
            Gradient => ("Omega", 1),
            Curvature => ("R", 0),
            A => ("A", 2),
            Magnetic => ("B", 2),
            MixedSchouten => ("L", 1),
            PhysicalMetric => ("gamma", 2),
            PhysicalCurvature => ("K", 2),
            LowerEdge => (super::layout::EDGES[1], 0),
        }
    }

    pub fn component(self, component: usize) -> Field {
        Field { quantity: self, component }
    }

    pub fn components(self) -> impl Iterator<Item = Field> {
        (0..[1, 3, 6][self.symbol().1]).map(move |component| self.component(component))
    }

    /// Whether it is infinite on scri.
    pub fn is_physical(self) -> bool {
        matches!(self, PhysicalMetric | PhysicalCurvature)
    }

    /// Whether it is zero, and not stored, where A is zero.
    pub fn vanishes_with_a(self) -> bool {
        matches!(self, A | Magnetic | MixedSchouten)
    }

    /// The p with which it falls as 1/rᵖ from a hole.
    pub fn falloff(self) -> i32 {
        match self {
            Electric | Magnetic | A => 3,
            Phi | MixedSchouten => 2,
            S => 1,
            _ => 0,
        }
    }

    /// The size that its dimensions give it on a scri of this radius, with k = K/3.
    pub fn natural_size(self, k: f64, radius: f64) -> f64 {
        match self {
            Boundary => radius,
            Unknown => k.powf(-0.5),
            Gradient => k,
            S => k / radius,
            Phi | Curvature | MixedSchouten => radius.powi(-2),
            Electric | Magnetic => radius.powi(-3) / k,
            A => radius.powi(-3) / (k * k),
            _ => 1.0,
        }
    }
}

/// One component of a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub quantity: Quantity,
    pub component: usize,
}

impl From<Quantity> for Field {
    fn from(scalar: Quantity) -> Self {
        scalar.component(0)
    }
}

impl Field {
    fn indices(self, axes: [&'static str; 3]) -> [&'static str; 3] {
        match self.quantity.symbol().1 {
            0 => [""; 3],
            1 => ["_", axes[self.component], ""],
            _ => ["_", axes[PAIRS[self.component][0]], axes[PAIRS[self.component][1]]],
        }
    }

    /// `axes` are the names of the coordinates.
    pub fn name(self, axes: [&'static str; 3]) -> String {
        self.quantity.symbol().0.to_owned() + &self.indices(axes).concat()
    }

    pub fn parse(name: &str, axes: [&'static str; 3]) -> Option<Self> {
        Quantity::NAMED.into_iter().find_map(|quantity| {
            let rest = name.strip_prefix(quantity.symbol().0)?;
            quantity.components().find(|field| {
                field.indices(axes).iter().try_fold(rest, |rest, index| rest.strip_prefix(index)) == Some("")
            })
        })
    }
}
