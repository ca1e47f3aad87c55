//! What is known of a ball before any solve.

use super::grids;
use crate::atlas::Boundary;
use crate::error::Result;
use crate::expr::Graph;
use crate::layout::ball::{FreeData, Patch, Symmetry};
use crate::physics::holes::Hole;
use crate::problem::{BallInput, Domain, Problem};
use crate::runtime::Comm;
use crate::schema::Scri;
use crate::solve::resources;
use crate::spectral::GridSize;

/// The free data are checked on this grid, whatever the solve begins with.
const CHECKED: GridSize = GridSize { nu: 32, nv: 40, nw: 24 };

pub struct Inspection {
    pub data: FreeData,
    pub symmetry: Symmetry,
    pub scri: Vec<Scri>,
    /// The given grid for each patch, or the first automatic ones.
    pub sizes: Vec<GridSize>,
}

/// Refuses tables and keys that have no meaning beside each other.
fn check_together(problem: &Problem, input: &BallInput) -> Result<()> {
    let asked = [
        (input.sandwich.is_some(), "the thin sandwich"),
        (input.stationary.is_some(), "the stationary gauge"),
        (input.orbit.is_some(), "[orbit]"),
    ];
    if let Some((key, (_, what))) =
        problem.source_key().zip(asked.into_iter().find(|(is_asked, _)| *is_asked))
    {
        let message = format!(
            "`{key}` does not go with {what}, which is for vacuum with a constant K or a [layer], and no cosmological constant"
        );
        return Err(problem.place(key).error(message, None));
    }
    let inner_scri =
        input.holes.iter().find(|hole| matches!(hole.boundary, Some(Boundary::Scri | Boundary::Puncture)));
    if let Some(hole) = inner_scri
        && input.stationary.is_some()
    {
        let message = "the stationary gauge has no condition for a `boundary` that is scri or a puncture";
        return Err(hole.error("boundary", message, "take another boundary, or the precollapsed gauge"));
    }
    if input.sandwich.is_none() {
        return Ok(());
    }
    let graph = Graph::default();
    let keys = Domain::Ball.metric().into_iter().chain(Domain::Ball.seed());
    let flat = [1.0, 0.0, 0.0, 1.0, 0.0, 1.0].into_iter().chain([0.0; 6]);
    let is_given =
        |&(key, flat): &(&str, f64)| !problem.keyed([key], &graph, |_| graph.number(0.0))[0].is(flat);
    match keys.zip(flat).find(is_given) {
        Some((key, _)) => {
            let message =
                format!("`{key}` has no meaning in a thin sandwich, which has a flat h and finds A itself");
            Err(problem.place(key).error(message, Some("leave it out")))
        }
        None => Ok(()),
    }
}

impl Inspection {
    /// Collective: lays out the patches, checks the free data, and surveys scri. Unless it `trusts_models`, what
    /// only the model of a hole refuses is left for the fit to judge.
    pub(super) fn new(
        comm: &Comm,
        problem: &Problem,
        input: &BallInput,
        size: Option<GridSize>,
        trusts_models: bool,
    ) -> Result<Self> {
        check_together(problem, input)?;
        let mut data = FreeData::new(problem, input, comm)?;
        let is_exact = data.is_schwarzschild();
        let is_sure = |hole: &&Hole| trusts_models || is_exact || !hole.has_free_throat();
        let objection = data.holes.iter().filter(is_sure).find_map(|hole| hole.objection(is_exact));
        if let Some(objection) = objection
            && problem.source_key().is_none()
        {
            return Err(objection);
        }
        data.search();
        data.check_falloff()?;
        let mut symmetry = data.align();
        let size = size.map(|size| grids::checked(size, symmetry)).transpose()?;
        size.map(resources::check_indices).transpose()?;
        let count = data.ball.patches.len();
        data.patches(&vec![CHECKED; count]).iter().try_for_each(Patch::validate)?;
        if size.is_none() {
            data.cut();
        }
        if !data.ball.pieces.is_empty() {
            // The points that were tried on the whole patch may have missed what a piece is for.
            symmetry = data.align();
        }
        let sizes = size.map_or_else(|| grids::first(&data.ball, symmetry), |size| vec![size; count]);
        Ok(Self { scri: data.survey(), data, symmetry, sizes })
    }
}

/// Collective: all that can be known without a solve.
pub fn inspect(
    comm: &Comm,
    problem: &Problem,
    input: &BallInput,
    size: Option<GridSize>,
) -> Result<Inspection> {
    Inspection::new(comm, problem, input, size, true)
}
