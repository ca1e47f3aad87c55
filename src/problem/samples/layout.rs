//! Which dimension of a dataset is which axis, and on which nodes.

use super::coordinates::Description;
use super::nodes::{Coordinate, Nodes};
use super::variable::Variable;
use crate::reader::dataset::Reading;
use crate::spectral::Axis;

const ADVICE: &str = "attach datasets u, v and w to it as dimension scales";

pub struct Layout {
    /// For u, v and w: the dimension, unless the samples do not depend on that axis.
    pub dimensions: [Option<usize>; 3],
    pub nodes: [Nodes; 3],
    pub warnings: Vec<String>,
}

/// One dimension of more than one point, taken for an axis.
#[derive(Clone, Copy)]
struct Role<'a> {
    dimension: usize,
    axis: Axis,
    coordinate: Option<&'a Coordinate>,
    /// Whether the file gives that axis's name.
    is_named: bool,
}

/// A role for each such dimension.
type Order<'a> = Vec<Role<'a>>;

impl Role<'_> {
    fn is_stated(&self) -> bool {
        self.is_named || self.coordinate.is_some()
    }
}

fn axes(order: &Order<'_>) -> Vec<Axis> {
    order.iter().map(|role| role.axis).collect()
}

fn spelled(order: &Order<'_>) -> String {
    format!("{:?}", order.iter().map(|role| role.axis.name()).collect::<Vec<_>>())
}

/// Every way to give `count` dimensions different axes.
fn arrangements(count: usize) -> Vec<Vec<Axis>> {
    let longer = |start: Vec<Axis>| {
        let unused = [Axis::U, Axis::W, Axis::V].into_iter().filter(|axis| !start.contains(axis));
        unused.map(|axis| [&start[..], &[axis]].concat()).collect::<Vec<_>>()
    };
    (0..count).fold(vec![Vec::new()], |shorter, _| shorter.into_iter().flat_map(longer).collect())
}

struct Evidence<'a> {
    samples: &'a Variable,
    description: &'a Description,
    /// The dimensions of more than one point.
    long: Vec<usize>,
    /// Their axes in a result's field, if that can have this shape.
    standard: Option<Vec<Axis>>,
}

impl<'a> Evidence<'a> {
    fn new(samples: &'a Variable, description: &'a Description) -> Self {
        let long: Vec<usize> =
            (0..samples.shape.len()).filter(|&dimension| samples.shape[dimension] > 1).collect();
        let all: Option<&[Axis]> = match samples.shape[..] {
            [_, (2..)] => Some(&[Axis::U, Axis::V]),
            [_, _, (2..)] => Some(&[Axis::U, Axis::W, Axis::V]),
            _ => None,
        };
        let standard = all.map(|all| long.iter().map(|&dimension| all[dimension]).collect());
        Self { samples, description, long, standard }
    }

    fn about_shape(&self, fault: &str) -> String {
        format!("{} has the shape {:?}, {fault}", self.samples.name(), self.samples.shape)
    }

    fn is_standard(&self, order: &Order<'_>) -> bool {
        self.standard == Some(axes(order))
    }

    /// Fails with what in the file speaks against it.
    fn role(&self, dimension: usize, axis: Axis) -> Reading<Role<'a>> {
        let (attached, len) = (&self.description.dimensions[dimension], self.samples.shape[dimension]);
        if let Some(other) = attached.axis.filter(|&other| other != axis) {
            return Err(self.about_shape(&format!("and more than one dimension is called {}", other.name())));
        }
        let named =
            if attached.scale.is_none() { self.description.named[axis as usize].as_ref() } else { None };
        let is_named = attached.axis.is_some() || named.is_some();
        let coordinate = match attached.scale.as_ref().or(named) {
            Some(coordinate) if !coordinate.fits(dimension, len) => {
                let count = coordinate.values.len();
                return Err(self.about_shape(&format!(
                    "which its coordinate {} of {count} values does not fit",
                    coordinate.path
                )));
            }
            Some(coordinate) if !is_named => Nodes::of(coordinate, axis).map(|_| Some(coordinate))?,
            Some(coordinate) => Some(coordinate),
            None => self.unnamed(dimension, axis)?,
        };
        Ok(Role { dimension, axis, coordinate, is_named })
    }

    /// A coordinate of the right length whose values suit the axis.
    fn unnamed(&self, dimension: usize, axis: Axis) -> Reading<Option<&'a Coordinate>> {
        let fitting = self
            .description
            .others
            .iter()
            .filter(|other| other.fits(dimension, self.samples.shape[dimension]));
        let (suited, unsuited): (Vec<&Coordinate>, Vec<_>) =
            fitting.partition(|other| Nodes::of(other, axis).is_ok());
        match (&suited[..], unsuited.first()) {
            ([first, rest @ ..], _) => {
                match rest.iter().find(|other| other.values != first.values) {
                    Some(other) => Err(self
                        .about_shape(&format!("which both {} and {} fit; {ADVICE}", first.path, other.path))),
                    None => Ok(Some(first)),
                }
            }
            ([], Some(other)) => Nodes::of(other, axis).map(|_| None),
            ([], None) => Ok(None),
        }
    }

    /// Fails with the number of dimensions that do not fit, and one cause.
    fn order(&self, axes: &[Axis]) -> Result<Order<'a>, (usize, String)> {
        let roles: Vec<_> =
            self.long.iter().zip(axes).map(|(&dimension, &axis)| self.role(dimension, axis)).collect();
        let faults = roles.iter().filter(|role| role.is_err()).count();
        roles.into_iter().collect::<Reading<_>>().map_err(|cause| (faults, cause))
    }

    /// The orders that agree with the file, and use the most of what it says.
    fn best_orders(&self) -> Reading<Vec<Order<'a>>> {
        // Samples depend on v, and on u sooner than on w, unless the file says otherwise.
        let expected = self
            .standard
            .clone()
            .unwrap_or([Axis::V, Axis::U, Axis::W].into_iter().take(self.long.len()).collect());
        let is_expected = |axes: &[Axis]| expected.iter().all(|axis| axes.contains(axis));
        let (mut orders, mut faults) = (Vec::new(), Vec::new());
        for axes in arrangements(self.long.len()) {
            match self.order(&axes) {
                Ok(order) if is_expected(&axes) || order.iter().all(|role| role.is_named) => {
                    orders.push(order)
                }
                Err(fault) if is_expected(&axes) => faults.push(fault),
                _ => {}
            }
        }
        let merit = |order: &Order<'_>| {
            (order.iter().filter(|role| role.is_stated()).count(), is_expected(&axes(order)))
        };
        let best = orders.iter().map(merit).max();
        orders.retain(|order| Some(merit(order)) == best);
        if best.is_some_and(|(stated, _)| stated == 0) {
            orders.retain(|order| self.is_standard(order));
        }
        if !orders.is_empty() {
            return Ok(orders);
        }
        let nearest = faults.into_iter().min_by_key(|&(count, _)| count);
        Err(nearest.map_or_else(
            || self.about_shape("not [nu, nv + 1] or [nu, nw, nv + 1]; name its dimensions with `axes`"),
            |(_, cause)| cause,
        ))
    }

    /// The one order that the file leaves. Where it says nothing of u and w, that of a result holds.
    fn only_order(&self) -> Reading<Order<'a>> {
        let mut orders = self.best_orders()?;
        let is_silent = |order: &Order<'_>| {
            axes(order).last() == Some(&Axis::V)
                && order.iter().all(|role| role.axis == Axis::V || !role.is_stated())
        };
        if orders.iter().all(is_silent) && orders.iter().any(|order| self.is_standard(order)) {
            orders.retain(|order| self.is_standard(order));
        }
        if orders.len() == 1 {
            return Ok(orders.remove(0));
        }
        let choices: Vec<String> = orders.iter().map(|order| format!("axes = {}", spelled(order))).collect();
        Err(self.about_shape(&format!(
            "so the order of its axes is ambiguous; beside `dataset`, write {}",
            choices.join(" or ")
        )))
    }
}

impl Layout {
    pub fn find(samples: &Variable, description: &Description) -> Reading<Self> {
        let order = Evidence::new(samples, description).only_order()?;
        let mut layout =
            Self { dimensions: [None; 3], nodes: Axis::ALL.map(Nodes::absent), warnings: Vec::new() };
        for role in order {
            let nodes = match role.coordinate {
                Some(coordinate) => Nodes::of(coordinate, role.axis)?,
                None => Nodes::standard(samples.shape[role.dimension]),
            };
            layout.warnings.extend(role.coordinate.zip(nodes.misfit).map(
                |(Coordinate { path, .. }, misfit)| {
                    format!("{path} lies up to {misfit:.0e} from the nodes that it is taken for")
                },
            ));
            layout.dimensions[role.axis as usize] = Some(role.dimension);
            layout.nodes[role.axis as usize] = nodes;
        }
        Ok(layout)
    }
}
