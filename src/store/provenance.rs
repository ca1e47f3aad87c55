//! The attributes that say what was solved.

use crate::atlas::{Ball, slab};
use crate::error::Result;
use crate::physics::holes::Parameters;
use crate::problem::Problem;
use crate::reader::Stored;
use crate::schema::layout::{patch_group, region_group};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Provenance {
    /// The problem file, and the list of its overrides in JSON.
    pub problem: [String; 2],
    pub ball: Option<(Ball, Vec<Parameters>)>,
    /// The patches of a slab, if they are fitted to a closed scri.
    pub fitted: Option<Vec<slab::Subdomain>>,
    /// The unknowns besides φ from which a solve can start.
    pub unknowns: Vec<String>,
    /// How far the fit has moved each of its parameters from the first guess.
    pub fit: BTreeMap<String, f64>,
}

impl Provenance {
    pub fn of(problem: &Problem) -> Self {
        Self {
            problem: [problem.text().to_owned(), serde_json::json!(problem.overrides()).to_string()],
            ball: None,
            fitted: None,
            unknowns: Vec::new(),
            fit: BTreeMap::new(),
        }
    }

    pub(super) fn read(stored: &Stored) -> Result<Self> {
        let problem = ["problem", "overrides"].map(|name| stored.text(name).unwrap_or_default());
        let unknowns =
            stored.text("unknowns").unwrap_or_default().split_whitespace().map(String::from).collect();
        let ball = match stored.ball()? {
            Some(ball) => Some((ball, stored.json("throats")?)),
            None => None,
        };
        let fit = if stored.text("fit").is_ok() { stored.json("fit")? } else { BTreeMap::new() };
        Ok(Self { problem, ball, fitted: stored.fitted()?, unknowns, fit })
    }

    pub(super) fn texts(&self) -> Vec<(&'static str, String)> {
        let mut texts: Vec<_> = ["problem", "overrides"].into_iter().zip(self.problem.clone()).collect();
        texts.extend((!self.unknowns.is_empty()).then(|| ("unknowns", self.unknowns.join(" "))));
        texts.extend((!self.fit.is_empty()).then(|| ("fit", serde_json::json!(self.fit).to_string())));
        texts.extend(self.fitted.iter().map(|patches| ("patches", serde_json::json!(patches).to_string())));
        if let Some((ball, throats)) = &self.ball {
            let [ball, throats] =
                [serde_json::json!(ball), serde_json::json!(throats)].map(|value| value.to_string());
            texts.extend([("shape", "ball".to_owned()), ("domain", ball), ("throats", throats)]);
        }
        texts
    }

    /// Where the fields of one of `count` patches are.
    pub(super) fn group(&self, patch: usize, count: usize) -> String {
        if self.ball.is_some() || self.fitted.is_some() {
            patch_group(patch)
        } else {
            region_group(patch, count)
        }
    }
}
