//! A ball: checks → for each set of grids: the radii, A, φ, the data, their checks → charges and
//! horizons → result file.

mod accuracy;
mod derived;
pub mod geometry;
mod masses;
mod measures;
mod refine;
mod solution;
mod throats;

use crate::accuracy::axes_to_refine;
use crate::error::Result;
use crate::expr::Witnesses;
use crate::job::report::{Findings, unresolved};
use crate::job::resources;
use crate::job::state::Run;
use crate::problem::{BallInput, Problem};
use crate::real::Real;
use crate::runtime::Team;
use crate::schema::{Scri, Summary};
use crate::spectral::GridSize;
use crate::store::ball;
use crate::store::ball::Contents;
use crate::store::checkpoint;
use accuracy::grids;
use derived::Derived;
use geometry::{FreeData, Patch, Symmetry, obstacle};
use masses::Fit;
use measures::Measures;
use throats::Wanted;

/// What is known of a ball before any solve.
pub struct Inspection {
    pub data: FreeData,
    pub symmetry: Symmetry,
    pub scri: Vec<Scri>,
    /// The given grid for each patch, or the first automatic ones.
    pub sizes: Vec<GridSize>,
    wanted: Vec<Wanted>,
}

/// Collective: lays out the patches, checks the free data, and surveys scri.
pub fn inspect(
    team: &Team,
    problem: &Problem,
    input: &BallInput,
    size: Option<GridSize>,
) -> Result<Inspection> {
    let (mut data, wanted) = throats::first(problem, input, team)?;
    data.search();
    let symmetry = data.align();
    let size = size.map(|size| grids::checked(size, symmetry)).transpose()?;
    size.map(resources::check_indices).transpose()?;
    let count = data.ball.patches.len();
    data.patches(&vec![GridSize { nu: 32, nv: 40, nw: 24 }; count]).iter().try_for_each(Patch::validate)?;
    let sizes = size.map_or_else(|| grids::first(&data.ball, symmetry), |size| vec![size; count]);
    Ok(Inspection { scri: data.survey(), data, symmetry, sizes, wanted })
}

pub fn solve<T: Real>(run: &mut Run<'_>, input: &BallInput) -> Result<Summary> {
    let (journal, fixed) = (run.journal, run.options.grid.fixed(run.problem));
    let checks = journal.phase("checks")?;
    let mut inspection = inspect(run.team, run.problem, input, fixed)?;
    resume(run, &mut inspection, fixed.is_none())?;
    let Inspection { mut data, symmetry, scri, sizes, wanted } = inspection;
    refine::check_room(run, &data, &sizes)?;
    drop(checks);
    let left_out = obstacle(&scri);
    if data.witnesses.is_cut_short {
        journal.warn(Witnesses::CUT_SHORT.into());
    }
    left_out.iter().for_each(|reason| journal.warn(reason.clone()));
    fixed.into_iter().for_each(|size| run.note_idle_ranks(size.nu));

    let mut fit = Fit::new(wanted, &data);
    let derived = refine::until_resolved::<T>(run, &mut data, &mut fit, symmetry, sizes, left_out.is_none())?;
    let phase = journal.phase("horizons")?;
    let mut measures =
        Measures::new(run, &data, &derived.patches, &derived.slice, derived.relative().total());
    drop(phase);
    for wanted in &fit.wanted {
        let found = measures.holes[wanted.hole].irreducible_mass;
        let misfit = found.map_or(1.0, |mass| (mass / wanted.irreducible_mass() - 1.0).abs());
        if misfit > run.options.tolerance {
            journal.warn(format!(
                "not resolved: the mass of the horizon of hole {} may be off by {misfit:.1e}, relative; raise nu and nw",
                wanted.hole + 1
            ));
        }
        measures.error = measures.error.max(misfit);
    }
    run.safe_point()?;
    run.latest.state.clear();

    let (relative, tolerance) = (derived.relative(), run.options.tolerance);
    let scri = with_mass_aspects(&data, scri, &derived);
    let sizes: Vec<GridSize> = derived.patches.iter().map(|patch| patch.grid.size).collect();
    let findings = Findings {
        grid: grids::largest(&sizes),
        regions: 1,
        whole: derived.whole,
        relative_error: relative.total().max(measures.error),
        refine: axes_to_refine(relative, tolerance),
        scri,
        left_out,
    };
    if relative.total() > tolerance {
        let field = format!("{}, relative to its size there,", findings.judged());
        journal.warn(unresolved(relative, &field, &findings.refine, run.options));
    }
    let contents = Contents {
        patches: &derived.patches,
        scri: data.scri_spheres().into_iter().map(|(_, patch, end)| (patch, end)).collect(),
        horizons: &measures.outlines,
        history: &findings.whole.steps,
    };
    let writing = journal.phase("output")?;
    ball::write(&run.destination, &run.latest.provenance, &contents, || {
        drop(writing);
        let (bondi, holes, common_horizon) = (measures.bondi, measures.holes.clone(), measures.common);
        Summary { patches: sizes, bondi, holes, common_horizon, ..run.summary(&findings) }
    })
}

/// Takes φ from the file of `--start`; and its throats and its grids, where they are to be found.
fn resume(run: &mut Run<'_>, inspection: &mut Inspection, is_automatic: bool) -> Result<()> {
    let topologies =
        |ball: &crate::atlas::Ball| ball.patches.iter().map(|cover| cover.topology()).collect::<Vec<_>>();
    run.latest.state = inspection.sizes.iter().map(|_| Default::default()).collect();
    run.latest.provenance.ball = Some((inspection.data.ball.clone(), inspection.data.throats.clone()));
    let Some(path) = &run.options.start else { return Ok(()) };
    let (state, provenance) = checkpoint::read(run.team, path)?;
    let Some((_, throats)) =
        provenance.ball.filter(|(ball, _)| topologies(ball) == topologies(&inspection.data.ball))
    else {
        run.journal
            .warn(format!("{} holds a slab or another number of holes, so it is not used", path.display()));
        return Ok(());
    };
    let is_same = provenance.problem == run.latest.provenance.problem;
    if is_same && throats.len() == inspection.data.throats.len() {
        inspection.data = inspection.data.with(throats)?;
    }
    let earlier: Option<Vec<GridSize>> =
        state.iter().map(|part| Some(part.get(checkpoint::PHI)?.0.size)).collect();
    if let Some(earlier) = earlier.filter(|_| is_automatic) {
        let nw = grids::largest(&[&earlier[..], &inspection.sizes].concat()).nw;
        let sizes = inspection.sizes.iter_mut().zip(earlier);
        sizes.for_each(|(size, earlier)| *size = GridSize { nw, ..grids::largest(&[*size, earlier]) });
    }
    run.latest.state = state;
    Ok(())
}

/// Collective. Below the outer scri lies the ball, and above an inner one.
fn with_mass_aspects(data: &FreeData, mut scri: Vec<Scri>, derived: &Derived) -> Vec<Scri> {
    for (piece, (_, patch, end)) in scri.iter_mut().zip(data.scri_spheres()) {
        let range =
            derived.patches[patch].mass_aspect.as_ref().map(|aspect| data.team.all_range(&aspect[end]));
        *[&mut piece.mass_aspect_below, &mut piece.mass_aspect_above][end] = range;
    }
    scri
}
