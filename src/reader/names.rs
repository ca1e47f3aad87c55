//! Which fields a result has, and why it lacks the others.

use super::result::{BALL_AXES, ResultFile, SLAB_AXES};
use crate::error::{Error, Result};
use crate::schema::field::{Column, Field, Quantity};
use crate::spelling::suggest;

/// With its last two letters exchanged, as `K_xy` for `K_yx`.
fn swapped(name: &str) -> String {
    let mut letters: Vec<char> = name.chars().collect();
    let last_two = letters.len().saturating_sub(2);
    letters[last_two..].reverse();
    letters.into_iter().collect()
}

impl ResultFile {
    /// The names of the fields that can be evaluated everywhere, scri included. Each also has the
    /// derivatives `dx_NAME`, `dy_NAME` and `dz_NAME`, or `du_NAME`, `dv_NAME` and `dw_NAME` in a slab,
    /// and second ones such as `dx_dy_NAME`.
    pub fn field_names(&self) -> Vec<String> {
        self.names(|quantity| !quantity.is_physical())
    }

    /// Whether a quantity is given where no fields are named: the conformal data, and the sources
    /// that the file holds.
    pub(crate) fn is_usual(&self, quantity: Quantity) -> bool {
        !quantity.is_physical()
            && !quantity.is_for_evolution()
            && (!quantity.is_source() || self.setting.holds(quantity))
    }

    /// The names of the fields that can be evaluated, of those quantities that pass a test. The usual
    /// ones come first, and `gamma_ab` follows them.
    pub(crate) fn names(&self, passes: impl Fn(Quantity) -> bool) -> Vec<String> {
        let mut quantities = Quantity::NAMED;
        quantities.sort_by_key(|&one| !self.is_usual(one));
        let quantities = quantities.into_iter().filter(|&one| passes(one) && self.lack_of(one).is_none());
        quantities.flat_map(Quantity::components).map(|field| field.name(self.axes())).collect()
    }

    /// Why a quantity is left out, if it is.
    fn lack_of(&self, quantity: Quantity) -> Option<&str> {
        let (setting, left_out) = (&self.setting, self.summary().left_out.as_deref());
        match quantity {
            Quantity::Phi | Quantity::Electric | Quantity::Schouten => left_out,
            Quantity::Magnetic if setting.holds(Quantity::A) => left_out,
            _ if quantity.is_for_evolution() && setting.ball.is_none() => Some(
                "The lapse, the shift and the z4c_ fields are built on the empty slice of a ball, and this result is a slab",
            ),
            Quantity::Z4cLapse if setting.holds(Quantity::Alpha) && setting.inner_scris().count() > 0 => {
                Some("In this gauge it is infinite on a hole whose boundary is scri; `alpha` is finite there")
            }
            _ => None,
        }
    }

    /// Whether a quantity is left out of some regions of a slab, and not of others.
    pub(crate) fn is_partial(&self, quantity: Quantity) -> bool {
        self.lack_of(quantity).is_some()
            && !quantity.is_for_evolution()
            && self.ball().is_none()
            && (0..self.stored.regions).any(|patch| self.has_weyl(patch))
    }

    /// Whether a patch of a slab has Φ and E, as the mass aspect on the upper scri of its region shows.
    pub(super) fn has_weyl(&self, patch: usize) -> bool {
        let region = self.subdomain(patch).region;
        let own = (0..self.stored.regions)
            .map(|other| self.subdomain(other))
            .filter(|other| other.region == region);
        own.filter_map(|other| self.summary().scri.get(other.scri[0]?))
            .any(|scri| scri.mass_aspect_below.is_some())
    }

    fn help_with(&self, name: &str) -> String {
        let (known, axes) = (self.names(|_| true), self.axes());
        let stem = Column::split(Column::split(name, axes).1, axes).1;
        let prefix = &name[..name.len() - stem.len()];
        let other_axes = if self.ball().is_some() { SLAB_AXES } else { BALL_AXES };
        let (foreign, rest) = Column::split(stem, other_axes);
        if Column::split(stem, axes).0.is_some() {
            "only first and second derivatives are given".into()
        } else if foreign.is_some() || Field::parse(rest, other_axes).is_some() {
            format!("the indices of this result are {}", axes.join(", "))
        } else if known.contains(&swapped(stem)) {
            format!("did you mean `{prefix}{}`?", swapped(stem))
        } else {
            let all = format!(
                "the fields are {}, and d{a}_NAME, d{a}_d{b}_NAME and their like",
                known.join(", "),
                a = axes[0],
                b = axes[1]
            );
            let candidates: Vec<String> = known.iter().map(|known| format!("{prefix}{known}")).collect();
            suggest(name, candidates.iter().map(String::as_str), &all)
        }
    }

    pub(crate) fn find(&self, name: &str) -> Result<Column> {
        let column = Column::parse(name, self.axes());
        // A slab lacks `shift_x` for a better reason than its index.
        let lack =
            column.or(Column::parse(name, BALL_AXES)).and_then(|column| self.lack_of(column.field.quantity));
        match (column, lack) {
            (Some(column), _) if self.is_partial(column.field.quantity) => Ok(column),
            (_, Some(reason)) => Err(Error::input(format!("there is no field `{name}`. {reason}"))),
            (Some(column), _) => Ok(column),
            _ => Err(Error::input(format!("there is no field `{name}`; {}", self.help_with(name)))),
        }
    }
}
