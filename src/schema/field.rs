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
    /// K = 3k.
    MeanCurvature,
    /// The scalar field ψ.
    Scalar,
    /// Its P.
    ScalarMomentum,
    /// The physical one.
    Lapse,
    /// Ω times the lapse.
    Alpha,
    Shift,
    Z4cChi,
    Z4cMetric,
    Z4cA,
    Z4cK,
    Z4cGamma,
    Z4cLapse,
    /// Ω₀, of the empty slice.
    EmptyOmega,
    /// Ω on a slab, with its relative accuracy kept up to scri. It has no name.
    SharpOmega,
    /// v on the lower edge of a region. It has no name.
    LowerEdge,
}

use Quantity::*;

impl Quantity {
    /// Those with a name, in the order of the columns of `eval`.
    pub const NAMED: [Self; 28] = [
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
        MeanCurvature,
        Scalar,
        ScalarMomentum,
        Lapse,
        Alpha,
        Shift,
        Z4cChi,
        Z4cMetric,
        Z4cA,
        Z4cK,
        Z4cGamma,
        Z4cLapse,
        EmptyOmega,
    ];

    /// Those that only some files hold. B and L_a come with A, and the shift with α.
    pub const OPTIONAL: [Self; 5] = [A, MeanCurvature, Scalar, ScalarMomentum, Alpha];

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
            MeanCurvature => ("mean_curvature", 0),
            Scalar => ("scalar", 0),
            ScalarMomentum => ("scalar_momentum", 0),
            Lapse => ("lapse", 0),
            Alpha => ("alpha", 0),
            Shift => ("shift", 1),
            Z4cChi => ("z4c_chi", 0),
            Z4cMetric => ("z4c_g", 2),
            Z4cA => ("z4c_A", 2),
            Z4cK => ("z4c_K", 0),
            Z4cGamma => ("z4c_Gamma", 1),
            Z4cLapse => ("z4c_lapse", 0),
            EmptyOmega => ("Omega0", 0),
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
        matches!(self, PhysicalMetric | PhysicalCurvature | Lapse)
    }

    /// Whether it belongs to the gauge, or to the variables of BSSN and Z4c.
    pub fn is_for_evolution(self) -> bool {
        matches!(
            self,
            Lapse | Alpha | Shift | Z4cChi | Z4cMetric | Z4cA | Z4cK | Z4cGamma | Z4cLapse | EmptyOmega
        )
    }

    /// Whether it is constant in vacuum data of constant mean curvature.
    pub fn is_source(self) -> bool {
        matches!(self, MeanCurvature | Scalar | ScalarMomentum)
    }

    /// Of those that are stored.
    pub fn is_trace_free(self) -> bool {
        matches!(self, A | Phi | Electric | Magnetic)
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

    /// The size that its dimensions give it on a scri of this radius, on which |∇Ω| = k.
    pub fn natural_size(self, k: f64, radius: f64) -> f64 {
        match self {
            Boundary => radius,
            Unknown => k.powf(-0.5),
            Gradient | MeanCurvature => k,
            Alpha | Shift => k * radius,
            S => k / radius,
            Z4cGamma => 1.0 / radius,
            Phi | Curvature | MixedSchouten => radius.powi(-2),
            Electric | Magnetic => radius.powi(-3) / k,
            A | ScalarMomentum => radius.powi(-3) / (k * k),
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

/// What a reader is asked for: a field, or its partial derivative along an axis, and perhaps `again`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    pub field: Field,
    pub along: Option<usize>,
    pub again: Option<usize>,
}

impl Column {
    /// The axis of a prefix such as `dx_`, and the rest of the name.
    pub fn split<'a>(name: &'a str, axes: [&str; 3]) -> (Option<usize>, &'a str) {
        let rest = |axis: usize| name.strip_prefix('d')?.strip_prefix(axes[axis])?.strip_prefix('_');
        (0..3).find_map(|axis| Some((Some(axis), rest(axis)?))).unwrap_or((None, name))
    }

    pub fn parse(name: &str, axes: [&'static str; 3]) -> Option<Self> {
        let (along, stem) = Self::split(name, axes);
        let (again, stem) = Self::split(stem, axes);
        Some(Self { field: Field::parse(stem, axes)?, along, again })
    }

    pub fn name(self, axes: [&'static str; 3]) -> String {
        let prefixes = self.along.into_iter().chain(self.again).map(|axis| format!("d{}_", axes[axis]));
        prefixes.collect::<String>() + &self.field.name(axes)
    }
}
