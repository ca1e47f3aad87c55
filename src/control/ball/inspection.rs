//! What is known of a ball before any solve, and what it takes from `--start`.

use super::grids;
use super::holes;
use super::holes::{Neighbour, Placement, Wanted};
use crate::atlas::{Ball, Boundary};
use crate::control::start;
use crate::error::Result;
use crate::expr::Graph;
use crate::layout::ball::{FreeData, Patch, Symmetry};
use crate::problem::{BallInput, Domain, Problem};
use crate::runtime::Team;
use crate::schema::Scri;
use crate::solve::resources;
use crate::solve::state::Run;
use crate::spectral::GridSize;
use crate::store::checkpoint;

/// The free data are checked on this grid, whatever the solve begins with.
const CHECKED: GridSize = GridSize { nu: 32, nv: 40, nw: 24 };

pub struct Inspection {
    pub data: FreeData,
    pub symmetry: Symmetry,
    pub scri: Vec<Scri>,
    /// The given grid for each patch, or the first automatic ones.
    pub sizes: Vec<GridSize>,
    /// The least sizes of any grids after those.
    pub(super) later: Vec<GridSize>,
    pub(super) wanted: Vec<Wanted>,
    pub(super) placement: Option<Placement>,
    pub(super) neighbour: Option<Neighbour>,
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
            "`{key}` does not go with {what}, which is for vacuum with a constant K and no cosmological constant"
        );
        return Err(problem.place(key).error(message, None));
    }
    let inner_scri = input.holes.iter().find(|hole| hole.boundary == Boundary::Scri);
    if let Some(hole) = inner_scri.filter(|_| input.stationary.is_some()) {
        let message = "the stationary gauge has no condition for a `boundary` that is scri";
        return Err(hole.error("boundary", message, "take another boundary, or the precollapsed gauge"));
    }
    let graph = Graph::default();
    let keys = Domain::Ball.metric().into_iter().chain(Domain::Ball.seed());
    let flat = [1.0, 0.0, 0.0, 1.0, 0.0, 1.0].into_iter().chain([0.0; 6]);
    let is_given =
        |&(key, flat): &(&str, f64)| !problem.keyed([key], &graph, |_| graph.number(0.0))[0].is(flat);
    match keys.zip(flat).filter(|_| input.sandwich.is_some()).find(is_given) {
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
        team: &Team,
        problem: &Problem,
        input: &BallInput,
        size: Option<GridSize>,
        trusts_models: bool,
    ) -> Result<Self> {
        check_together(problem, input)?;
        let (placed, placement) = Placement::of(problem, input)?;
        let (mut data, wanted) = holes::first(problem, &placed, team)?;
        let is_sure = |hole: &&Wanted| {
            trusts_models || hole.is_exact || hole.is_pinned || hole.input.boundary != Boundary::Minimal
        };
        let doubt = wanted.iter().filter(is_sure).find_map(Wanted::doubt);
        doubt.filter(|_| problem.source_key().is_none()).map_or(Ok(()), Err)?;
        data.search();
        data.check_falloff()?;
        let symmetry = data.align();
        let size = size.map(|size| grids::checked(size, symmetry)).transpose()?;
        size.map(resources::check_indices).transpose()?;
        let count = data.ball.patches.len();
        data.patches(&vec![CHECKED; count]).iter().try_for_each(Patch::validate)?;
        if size.is_none() {
            data.focus();
        }
        let sizes = size.map_or_else(|| grids::first(&data.ball, symmetry), |size| vec![size; count]);
        Ok(Self {
            scri: data.survey(),
            data,
            symmetry,
            later: sizes.clone(),
            sizes,
            wanted,
            placement,
            neighbour: None,
        })
    }

    /// Collective: takes the unknowns from the file of `--start`; and its throats and its grids, where they
    /// are to be found. Returns whether the file is of this very problem.
    pub(super) fn resume(&mut self, run: &mut Run<'_>, is_automatic: bool) -> Result<bool> {
        let topologies = |ball: &Ball| ball.patches.iter().map(|cover| cover.topology()).collect::<Vec<_>>();
        run.latest.state = self.sizes.iter().map(|_| Default::default()).collect();
        run.latest.provenance.ball = Some((self.data.ball.clone(), self.data.throats.clone()));
        let Some(path) = &run.options.start else { return Ok(false) };
        let (state, provenance) = checkpoint::read(run.team, path)?;
        let unused = |reason: &str| {
            run.journal.warn(format!("{} {reason}, so it is not used", path.display()));
            Ok(false)
        };
        let Some((stored, throats)) =
            provenance.ball.filter(|(ball, _)| topologies(ball) == topologies(&self.data.ball))
        else {
            return unused("holds a slab or another number of holes");
        };
        let is_same = provenance.problem == run.latest.provenance.problem
            && throats.len() == self.data.throats.len()
            && !provenance.is_provisional;
        if is_same {
            self.data.ball = stored;
            self.data = self.data.with(throats.clone())?;
        }
        let charts = self.data.patches(&grids::first(&self.data.ball, self.symmetry));
        let mut pairs =
            charts.iter().zip(&state).filter_map(|(chart, part)| Some((chart, part.get(checkpoint::PHI)?)));
        if !is_same && !pairs.all(|(chart, phi)| start::is_plausible(chart, phi)) {
            return unused(start::TOO_FAR);
        }
        if !is_same && !provenance.is_provisional && !self.wanted.is_empty() {
            let (own, may_tilt) = ((&self.data, &self.wanted[..]), self.symmetry == Symmetry::None);
            self.neighbour = Neighbour::new(&provenance.problem, &throats, own, may_tilt);
        }
        let earlier: Option<Vec<GridSize>> =
            state.iter().map(|part| Some(part.get(checkpoint::PHI)?.0.size)).collect();
        // Another pair is best fitted on the first grids, and then goes on to the earlier ones.
        let sizes = if is_same || self.sizes.len() == 1 { &mut self.sizes } else { &mut self.later };
        for (size, earlier) in sizes.iter_mut().zip(earlier.into_iter().flatten()).filter(|_| is_automatic) {
            *size = grids::largest(&[*size, earlier]);
        }
        run.latest.state = state;
        Ok(is_same)
    }
}

/// Collective: all that can be known without a solve.
pub fn inspect(
    team: &Team,
    problem: &Problem,
    input: &BallInput,
    size: Option<GridSize>,
) -> Result<Inspection> {
    Inspection::new(team, problem, input, size, true)
}
