//! `hyperboloid check`.

use super::output::{print, print_json};
use super::solve::ProblemArguments;
use super::summary::write_scri;
use super::waves::write_waves;
use crate::control::ball;
use crate::control::ball::Inspection;
use crate::control::slab::inspect;
use crate::error::Result;
use crate::grid::Grid;
use crate::layout::ball::{Patch, Symmetry, why_left_out};
use crate::layout::slab::check_on_grid;
use crate::problem::{BallInput, Problem};
use crate::runtime::Comm;
use crate::schema::{Method, Precision, Scri, Wave};
use crate::solve::needs::{Load, Needs, bytes_per_rank};
use crate::solve::resources;
use crate::spectral::{Axis, GridSize};

/// Larger grids would take too long on one process; the solve checks their every point.
const MOST_POINTS_CHECKED: usize = 1 << 24;

/// Validate a problem, report each scri, and estimate the memory of a solve
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperboloid check ripples-3d.toml --grid 192x192x192")]
pub struct Check {
    #[command(flatten)]
    input: ProblemArguments,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
}

/// What slab and ball both have to report.
struct Report {
    grid: Option<GridSize>,
    depends_on: Vec<&'static str>,
    regions: usize,
    patches: usize,
    scri: Vec<Scri>,
    left_out: Option<String>,
    needs: Option<Needs>,
    /// For a ball: the sphere and the C with which each hole begins.
    throats: Option<Vec<[f64; 2]>>,
    waves: Vec<Wave>,
}

fn of_slab(problem: &Problem, grid: Option<GridSize>, input: &ProblemArguments) -> Result<Report> {
    let comm = Comm::alone();
    let (data, axes, survey) = inspect(&comm, problem, grid, input.single_grid)?;
    if let Some(size) = grid.filter(|size| size.points() <= MOST_POINTS_CHECKED) {
        check_on_grid(&data, &Grid::new(size, &comm), false)?;
    }
    let needs =
        grid.map(|size| Load::of_slab(problem, input.precision, Method::Newton).on_slab(&survey, &[size]));
    Ok(Report {
        grid,
        depends_on: Axis::ALL.into_iter().filter(|&axis| axes[axis as usize]).map(Axis::name).collect(),
        regions: survey.regions(),
        patches: survey.subdomains.len(),
        left_out: survey.obstacle(),
        scri: survey.scri,
        needs,
        throats: None,
        waves: Vec::new(),
    })
}

fn of_ball(
    problem: &Problem,
    input: &BallInput,
    grid: Option<GridSize>,
    precision: Precision,
) -> Result<Report> {
    let Inspection { data, symmetry, scri, sizes } = ball::inspect(&Comm::alone(), problem, input, grid)?;
    if sizes[0].points() <= MOST_POINTS_CHECKED {
        data.patches(&sizes).iter().try_for_each(Patch::validate)?;
    }
    data.waves.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(Report {
        grid: grid.map(|_| sizes[0]),
        depends_on: match symmetry {
            Symmetry::Spherical => vec!["v"],
            Symmetry::Axial => vec!["u", "v"],
            Symmetry::None => vec!["u", "v", "w"],
        },
        regions: 1,
        patches: sizes.len(),
        left_out: why_left_out(&scri),
        scri,
        needs: grid.map(|_| Load::of_ball(&data, precision, Method::Newton).on_ball(&sizes)),
        throats: Some(
            data.holes.iter().map(|hole| [hole.parameters.radius.hi, hole.parameters.c.hi]).collect(),
        ),
        waves: data.waves.summaries.clone(),
    })
}

impl Report {
    /// The memory of a solve on one rank, what each further rank adds, and the disk.
    fn bytes(&self) -> Option<[u64; 3]> {
        let (needs, each) = (self.needs?, bytes_per_rank(self.grid?));
        Some([needs.memory + each, each, needs.disk])
    }

    fn print_json(&self) -> Result<()> {
        let holes =
            self.throats.iter().flatten().map(|[radius, c]| serde_json::json!({"radius": radius, "C": c}));
        print_json(&serde_json::json!({
            "valid": true, "grid": self.grid, "depends_on": self.depends_on, "regions": self.regions, "scri": self.scri,
            "left_out": self.left_out, "memory_bytes": self.bytes().map(|bytes| bytes[0]),
            "memory_bytes_per_further_rank": self.bytes().map(|bytes| bytes[1]),
            "file_bytes": self.bytes().map(|bytes| bytes[2]), "holes": holes.collect::<Vec<_>>(),
            "waves": self.waves,
        }))
    }

    fn write(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        match (&self.throats, self.depends_on.len()) {
            (None, _) => writeln!(out, "valid        the data depend on {}", self.depends_on.join(", "))?,
            (_, 1) => writeln!(out, "valid        the data are spherical")?,
            (_, 2) => writeln!(out, "valid        the data have an axis of symmetry")?,
            _ => writeln!(out, "valid        the data depend on all three coordinates")?,
        }
        let grid = self.grid.map_or("auto".into(), |size| size.to_string());
        match &self.throats {
            Some(_) => writeln!(out, "grid         {grid}, patches: {}", self.patches)?,
            None if self.patches > self.regions => {
                writeln!(out, "grid         {grid}, regions: {}, patches: {}", self.regions, self.patches)?;
            }
            None => writeln!(out, "grid         {grid}, regions: {}", self.regions)?,
        }
        write_scri(out, &self.scri, self.throats.is_some())?;
        for (index, &[radius, c]) in self.throats.iter().flatten().enumerate() {
            writeln!(out, "hole {}       begins with radius {}, C {}", index + 1, radius as f32, c as f32)?;
        }
        write_waves(out, &self.waves)?;
        self.bytes().map(|bytes| bytes.map(resources::readable)).into_iter().try_for_each(
            |[memory, each, file]| {
                writeln!(out, "memory       about {memory}, and {each} for each further rank; {file} of disk")
            },
        )
    }
}

impl Check {
    pub fn run(self) -> Result<()> {
        let problem = Problem::load_with(&self.input.problem, &self.input.set)?;
        let (grid, precision) = (self.input.grid.unwrap_or_default().fixed(&problem), self.input.precision);
        let report = match problem.ball() {
            Some(input) => of_ball(&problem, input, grid, precision)?,
            None => of_slab(&problem, grid, &self.input)?,
        };
        report.left_out.iter().for_each(|reason| log::warn!("{reason}"));
        if self.json { report.print_json() } else { print(|out| report.write(out)) }
    }
}
