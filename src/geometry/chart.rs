//! How the grid lies in the user's coordinates. Tensor components and partial derivatives are
//! always the user's: those of (u, v, w) in a slab, and of (x, y, z) in a ball.

use super::tensor::{Symmetric, Vector, sum};
use crate::atlas::vector::dot;
use crate::expr::{Graph, Term};
use crate::spectral::Axis;

#[derive(Clone, Copy)]
pub enum Chart<'g> {
    /// The grid's Chebyshev coordinate y ∈ [−1, 1] covers one region, v = middle + y·half, where
    /// middle and half depend on u and w. With no inner scri, y is v and the chain rule folds away.
    Slab { height: Term<'g> },
    /// A patch of a slab at a closed scri. These are ∂_u and ∂_v of the grid's angle and of its y.
    Polar { gradients: [[Term<'g>; 2]; 2] },
    /// The free data are terms in the position, and fields depend on the grid's coordinates qⁱ, which are
    /// orthogonal. These are ∇qⁱ, |∇qⁱ|² and Δqⁱ in flat space.
    Ball { gradients: [Vector<'g>; 3], squares: Vector<'g>, laplacians: Vector<'g> },
}

impl<'g> Chart<'g> {
    /// From u and v in the grid's coordinates.
    pub fn polar(point: [Term<'g>; 2]) -> Self {
        let [[u_angle, u_y], [v_angle, v_y]] =
            point.map(|x| [Axis::U, Axis::V].map(|axis| x.derivative(axis)));
        let inverse = 1.0 / (u_angle * v_y - u_y * v_angle);
        Self::Polar {
            gradients: [[v_y, -u_y], [-v_angle, u_angle]].map(|row| row.map(|entry| entry * inverse)),
        }
    }

    /// Of a ball, from ∇qⁱ in the grid's coordinates, whose squares are `factor`² times the `reduced` ones. With
    /// L_ij = ∂_j log |∇qⁱ| and the unit vectors e_j,
    ///
    /// ∇∇qⁱ = Σ_j L_ij (∇qⁱ ∇qʲ + ∇qʲ ∇qⁱ) − |∇qⁱ|² Σ_j L_ji e_j e_j.
    pub fn orthogonal(gradients: [Vector<'g>; 3], factor: Term<'g>, reduced: Vector<'g>) -> Self {
        let (squares, inverse) = (reduced.map(|square| square * factor.powi(2)), 1.0 / factor);
        let rate =
            |f: Term<'g>, axis: Axis| f.derivative(axis) * (0.5 / f) + factor.derivative(axis) * inverse;
        let rates = reduced.map(|square| Axis::ALL.map(|axis| rate(square, axis)));
        let projectors = [0, 1, 2].map(|j| {
            let dual = gradients[j].map(|component| component * (2.0 * (0.5 / reduced[j]) * inverse.powi(2)));
            Symmetric::from_fn(|a, b| dual[a] * gradients[j][b])
        });
        for (i, own) in gradients.into_iter().enumerate() {
            let growth = [0, 1, 2].map(|a| sum(|j| rates[i][j] * gradients[j][a]));
            let hessian = Symmetric::from_fn(|a, b| {
                own[a] * growth[b] + growth[a] * own[b]
                    - sum(|j| (squares[i] * rates[j][i]) * projectors[j][(a, b)])
            });
            for (a, b) in (0..9).map(|pair| (pair / 3, pair % 3)) {
                own[b].declare_along(a, gradients.map(|gradient| gradient[a]), hessian[(a, b)]);
            }
        }
        let laplacians =
            [0, 1, 2].map(|i| squares[i] * (rates[i][i] - rates[(i + 1) % 3][i] - rates[(i + 2) % 3][i]));
        Self::Ball { gradients, squares, laplacians }
    }

    /// Of a ball, for terms that hold no field.
    pub fn gridless(graph: &'g Graph) -> Self {
        let none = [graph.number(0.0); 3];
        Self::Ball { gradients: [none; 3], squares: none, laplacians: none }
    }

    /// Σ_a ∂_a∂_a f. In a ball it has no mixed derivative of a field, whose factor would be zero but for rounding.
    pub fn flat_laplacian(self, f: Term<'g>) -> Term<'g> {
        let Self::Ball { gradients, squares, laplacians } = self else {
            return sum(|a| self.second(f, a, a));
        };
        let position = |a: usize| f.graph.position(a);
        let explicit = [0, 1, 2].map(|a| f.derivative_by(position(a)));
        sum(|a| explicit[a].derivative_by(position(a)))
            + sum(|i| {
                let (axis, slope) = (Axis::ALL[i], f.derivative(Axis::ALL[i]));
                squares[i] * slope.derivative(axis)
                    + laplacians[i] * slope
                    + 2.0 * dot(gradients[i], explicit.map(|part| part.derivative(axis)))
            })
    }

    /// ∂f/∂xᵃ with the user's other two coordinates fixed.
    pub fn partial(self, f: Term<'g>, a: usize) -> Term<'g> {
        let height = match self {
            Self::Slab { height } => height,
            Self::Polar { .. } if a == 2 => return f.derivative(Axis::W),
            Self::Polar { gradients: [angle, y] } => {
                return angle[a] * f.derivative(Axis::U) + y[a] * f.derivative(Axis::V);
            }
            Self::Ball { gradients, .. } => return f.along(a, gradients.map(|gradient| gradient[a])),
        };
        let along_v = f.derivative(Axis::V) * (1.0 / height.derivative(Axis::V));
        match Axis::ALL[a] {
            Axis::V => along_v,
            axis => f.derivative(axis) - height.derivative(axis) * along_v,
        }
    }

    /// ∂_a∂_b f, in one order only, so that both orders are one term.
    pub fn second(self, f: Term<'g>, a: usize, b: usize) -> Term<'g> {
        self.partial(self.partial(f, a.min(b)), a.max(b))
    }

    pub fn gradient(self, f: Term<'g>) -> Vector<'g> {
        [0, 1, 2].map(|a| self.partial(f, a))
    }
}
