//! The problem file: reading it, checking its names, and turning it into terms.

mod ball;
mod definitions;
mod entries;
mod examples;
mod file;
mod keys;
mod report;
pub mod samples;
mod sources;
pub mod text;

pub use ball::*;
pub use examples::EXAMPLES;
pub use keys::{DATA_KEYS, Domain, SOURCE_KEYS};
pub use report::{Place, suggest};

use crate::error::{Error, Result};
use crate::expr::{Graph, Term};
use crate::real::Dd;
use crate::spectral::GridSize;
use definitions::{Definition, Definitions, Value};
use samples::SampleFile;
use sources::Sources;
use std::path::{Path, PathBuf};

/// The largest problem file, in bytes.
pub const MOST_BYTES: u64 = 1 << 20;

/// A domain and the free data on it, as a problem file gives them.
#[derive(Clone, Debug)]
pub struct Problem {
    text: String,
    path: Option<PathBuf>,
    grid: Option<GridSize>,
    definitions: Definitions,
    overrides: Vec<String>,
    sources: Sources,
    ball: Option<BallInput>,
}

impl Problem {
    /// Reads a problem file.
    ///
    /// # Errors
    /// If it cannot be read or has a mistake; the message shows the line.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &[])
    }

    /// Reads a problem file and replaces some of its names. Each override is `NAME=EXPRESSION`.
    ///
    /// # Errors
    /// As [`Problem::load`], and if an override is malformed or names nothing in the file.
    pub fn load_with(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self> {
        let path = path.as_ref();
        Self::from_text(text::read(path, MOST_BYTES)?, Some(path), overrides)
    }

    /// Parses the text of a problem file. Paths in it are relative to the working directory.
    ///
    /// # Errors
    /// If it has a mistake; the message shows the line.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_text(text.to_owned(), None, &[])
    }

    pub(crate) fn from_text(text: String, path: Option<&Path>, overrides: &[String]) -> Result<Self> {
        if text.len() as u64 > MOST_BYTES {
            return Err(Error::input(format!("a problem file may have at most {MOST_BYTES} bytes")));
        }
        let (grid, mut definitions, holes) = file::parse(&text, path)?;
        overrides.iter().try_for_each(|assignment| definitions.replace(assignment))?;
        let mut numbers = definitions.resolve()?;
        let mut ball = None;
        if definitions.domain == Domain::Ball {
            let mut input = ball::complete(&definitions, holes.clone(), &numbers)?;
            if let Some(layer) = &input.layer
                && definitions.is_default(keys::MEAN_CURVATURE)
            {
                definitions.replace(&format!("{}={:e}", keys::MEAN_CURVATURE, layer.unit_curvature()))?;
                // Other numbers may follow from it.
                let earlier = std::mem::replace(&mut numbers, definitions.resolve()?);
                if earlier != numbers {
                    input = ball::complete(&definitions, holes, &numbers)?;
                }
            }
            ball = Some(input);
        }
        let radius = ball.as_ref().map(|ball| ball.radius);
        let sources = Sources::new(&definitions, numbers[keys::COSMOLOGICAL_CONSTANT], radius)?;
        let (path, overrides) = (path.map(Path::to_owned), overrides.to_vec());
        let problem = Self { text, path, grid, definitions, overrides, sources, ball };
        let key = if problem.cosmological_constant().hi == 0.0 {
            problem.source_key()
        } else {
            Some(keys::COSMOLOGICAL_CONSTANT)
        };
        if let (Some(_), Some(key @ (keys::MEAN_CURVATURE | keys::COSMOLOGICAL_CONSTANT))) =
            (problem.layer(), key)
        {
            let message = "a [layer] needs a constant `mean_curvature`, which is K on scri, and no `cosmological_constant`";
            return Err(problem.definitions.get(key).place.error(message, None));
        }
        Ok(problem)
    }

    /// The grid that the file asks for, if it has one.
    pub fn grid(&self) -> Option<GridSize> {
        self.grid
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn overrides(&self) -> &[String] {
        &self.overrides
    }

    /// The files that the problem is read from.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.path.as_deref().into_iter().chain(self.samples().map(|(file, _)| file.path.as_path()))
    }

    /// The sampled data, in the order of the numbers that [`Problem::terms`] gives them.
    pub(crate) fn samples(&self) -> impl Iterator<Item = (&SampleFile, &Place)> {
        self.definitions.needed().filter_map(|Definition { value, place, .. }| match value {
            Value::Samples(file) => Some((file, place)),
            Value::Formula(_) => None,
        })
    }

    /// K on the outer scri; in a slab, at v = 1. It may be 0 if Λ < 0.
    pub(crate) fn mean_curvature(&self) -> Dd {
        self.sources.mean_curvature
    }

    /// Λ.
    pub(crate) fn cosmological_constant(&self) -> Dd {
        self.sources.cosmological_constant
    }

    /// √(k² − Λ/3) on the outer scri, which is the slope of Ω there, and positive.
    pub(crate) fn effective_k(&self) -> Dd {
        self.sources.effective_k()
    }

    /// The first key that makes the data other than vacuum with Λ = 0, and a constant K or a layer.
    pub(crate) fn source_key(&self) -> Option<&'static str> {
        let graph = Graph::default();
        let [curvature, scalar, momentum] =
            self.keyed(SOURCE_KEYS, &graph, |number| graph.input(number, [true; 3]));
        let is_given = [curvature.value().is_none(), !scalar.is(0.0), !momentum.is(0.0)];
        let lambda = (self.cosmological_constant().hi != 0.0).then_some(keys::COSMOLOGICAL_CONSTANT);
        is_given.iter().position(|&is| is).map(|source| SOURCE_KEYS[source]).or(lambda)
    }

    /// Whether K varies or there is a scalar field, so that A may have a divergence.
    pub(crate) fn has_source_fields(&self) -> bool {
        self.layer().is_some() || self.source_key().is_some_and(|key| key != keys::COSMOLOGICAL_CONSTANT)
    }

    /// Refuses a `value` of K on a piece of scri with which the slice cannot end there. `size` is the largest K.
    pub(crate) fn check_reaches_scri(&self, value: f64, size: f64) -> Result<()> {
        self.sources.check_reaches_scri(&self.definitions, value, size)
    }

    /// The radius and the holes, unless the domain is a slab.
    pub(crate) fn ball(&self) -> Option<&BallInput> {
        self.ball.as_ref()
    }

    pub(crate) fn domain(&self) -> Domain {
        self.definitions.domain
    }

    /// Some keys of `[data]`, with `sampled(n)` for the n-th samples.
    pub(crate) fn keyed<'g, const N: usize>(
        &self,
        keys: [&str; N],
        graph: &'g Graph,
        sampled: impl Fn(usize) -> Term<'g>,
    ) -> [Term<'g>; N] {
        let terms = self.definitions.build(graph, sampled);
        keys.map(|key| terms[&*self.definitions.get(key).name])
    }

    /// A slab's ω and h, in the order of [`DATA_KEYS`].
    pub(crate) fn terms<'g>(&self, graph: &'g Graph, sampled: impl Fn(usize) -> Term<'g>) -> [Term<'g>; 7] {
        self.keyed(DATA_KEYS, graph, sampled)
    }

    /// The seed of A, without the terms of the holes.
    pub(crate) fn seed<'g>(&self, graph: &'g Graph, sampled: impl Fn(usize) -> Term<'g>) -> [Term<'g>; 6] {
        self.keyed(self.domain().seed(), graph, sampled)
    }

    /// K, ψ and P, in the order of [`SOURCE_KEYS`].
    pub(crate) fn sources<'g>(&self, graph: &'g Graph, sampled: impl Fn(usize) -> Term<'g>) -> [Term<'g>; 3] {
        let mut sources = self.keyed(SOURCE_KEYS, graph, sampled);
        if let Some(profile) = self.profile(graph) {
            sources[0] = sources[0] * profile;
        }
        sources
    }

    pub(crate) fn layer(&self) -> Option<&Layer> {
        self.ball.as_ref()?.layer.as_ref()
    }

    /// That of the layer, as a term in the position.
    pub(crate) fn profile<'g>(&self, graph: &'g Graph) -> Option<Term<'g>> {
        Some(self.layer()?.term(&self.definitions, graph))
    }

    /// The parts of a wave's strain that are given, by their keys, as terms in the coordinate u. For a shell
    /// that stands for r.
    pub(crate) fn strain<'g>(&self, wave: &WaveInput, graph: &'g Graph) -> Vec<(&'static str, Term<'g>)> {
        wave.strain(&self.definitions, graph)
    }

    /// Where a key of `[data]` is given.
    pub(crate) fn place(&self, key: &str) -> &Place {
        match self.layer() {
            Some(layer) if key == keys::MEAN_CURVATURE => &layer.place,
            _ => &self.definitions.get(key).place,
        }
    }
}
