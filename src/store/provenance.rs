//! The attributes that say what was solved.

use crate::atlas::Ball;
use crate::error::{Error, Result};
use crate::physics::holes::Throat;
use crate::problem::Problem;
use crate::reader::Stored;
use crate::schema::layout::region_group;
use std::path::Path;

#[derive(Clone)]
pub struct Provenance {
    /// The problem file, and the list of its overrides in JSON.
    pub problem: [String; 2],
    pub ball: Option<(Ball, Vec<Throat>)>,
    /// The unknowns besides φ from which a solve can start.
    pub unknowns: Vec<String>,
    /// Λ, which earlier formats cannot hold.
    pub cosmological_constant: f64,
    /// Whether the throats are of a stage of the fit that cannot be resumed.
    pub is_provisional: bool,
}

impl Provenance {
    pub fn of(problem: &Problem) -> Self {
        Self {
            problem: [problem.text().to_owned(), serde_json::json!(problem.overrides()).to_string()],
            ball: None,
            unknowns: Vec::new(),
            cosmological_constant: problem.cosmological_constant().hi,
            is_provisional: false,
        }
    }

    pub(super) fn read(stored: &Stored, path: &Path) -> Result<Self> {
        let problem = ["problem", "overrides"].map(|name| stored.text(name).unwrap_or_default());
        let unknowns =
            stored.text("unknowns").unwrap_or_default().split_whitespace().map(String::from).collect();
        let lambda = stored.text("cosmological_constant").ok().and_then(|text| text.parse().ok());
        let damaged =
            |cause| Error::input(format!("cannot read {}: its domain is damaged: {cause}", path.display()));
        let ball = stored.text("shape").is_ok().then(|| -> Result<_> {
            let ball = serde_json::from_str(&stored.text("domain")?).map_err(damaged)?;
            Ok((ball, serde_json::from_str(&stored.text("throats")?).map_err(damaged)?))
        });
        Ok(Self {
            problem,
            ball: ball.transpose()?,
            unknowns,
            cosmological_constant: lambda.unwrap_or(0.0),
            is_provisional: stored.text("provisional").is_ok(),
        })
    }

    pub(super) fn texts(&self) -> Vec<(&'static str, String)> {
        let mut texts: Vec<_> = ["problem", "overrides"].into_iter().zip(self.problem.clone()).collect();
        texts.extend((!self.unknowns.is_empty()).then(|| ("unknowns", self.unknowns.join(" "))));
        texts.extend(self.is_provisional.then(|| ("provisional", "throats".to_owned())));
        let lambda = Some(self.cosmological_constant).filter(|&lambda| lambda != 0.0);
        texts.extend(lambda.map(|lambda| ("cosmological_constant", lambda.to_string())));
        if let Some((ball, throats)) = &self.ball {
            let [ball, throats] =
                [serde_json::json!(ball), serde_json::json!(throats)].map(|value| value.to_string());
            texts.extend([("shape", "ball".to_owned()), ("domain", ball), ("throats", throats)]);
        }
        texts
    }

    /// Where the fields of one of `count` patches are.
    pub(super) fn group(&self, patch: usize, count: usize) -> String {
        if self.ball.is_some() { format!("/patches/{patch}") } else { region_group(patch, count) }
    }
}
