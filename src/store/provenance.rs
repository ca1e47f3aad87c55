//! The attributes that say what was solved.

use crate::atlas::Ball;
use crate::error::Result;
use crate::physics::holes::Throat;
use crate::problem::Problem;
use crate::reader::Stored;
use crate::schema::layout::{patch_group, region_group};

#[derive(Clone)]
pub struct Provenance {
    /// The problem file, and the list of its overrides in JSON.
    pub problem: [String; 2],
    pub ball: Option<(Ball, Vec<Throat>)>,
    /// The unknowns besides φ from which a solve can start.
    pub unknowns: Vec<String>,
    /// Whether the throats are of a stage of the fit that cannot be resumed.
    pub is_provisional: bool,
}

impl Provenance {
    pub fn of(problem: &Problem) -> Self {
        Self {
            problem: [problem.text().to_owned(), serde_json::json!(problem.overrides()).to_string()],
            ball: None,
            unknowns: Vec::new(),
            is_provisional: false,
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
        Ok(Self { problem, ball, unknowns, is_provisional: stored.text("provisional").is_ok() })
    }

    pub(super) fn texts(&self) -> Vec<(&'static str, String)> {
        let mut texts: Vec<_> = ["problem", "overrides"].into_iter().zip(self.problem.clone()).collect();
        texts.extend((!self.unknowns.is_empty()).then(|| ("unknowns", self.unknowns.join(" "))));
        texts.extend(self.is_provisional.then(|| ("provisional", "throats".to_owned())));
        if let Some((ball, throats)) = &self.ball {
            let [ball, throats] =
                [serde_json::json!(ball), serde_json::json!(throats)].map(|value| value.to_string());
            texts.extend([("shape", "ball".to_owned()), ("domain", ball), ("throats", throats)]);
        }
        texts
    }

    /// Where the fields of one of `count` patches are.
    pub(super) fn group(&self, patch: usize, count: usize) -> String {
        if self.ball.is_some() { patch_group(patch) } else { region_group(patch, count) }
    }
}
