//! A result on a uniform grid with ghost points past scri, for a finite-difference evolution.

mod ball;
mod request;
mod slab;

use super::layout::{Layout, Table};
use super::writer::Writer;
use super::{Destination, xdmf};
use crate::error::Result;
use crate::reader::ResultFile;
use crate::reader::continuation::Continuation;
use crate::runtime::Comm;
use crate::schema::field::Quantity;
use crate::spectral::GridSize;

pub use request::Request;

enum Target<'a> {
    Slab(slab::Uniform<'a>),
    Ball(ball::Cartesian<'a>),
}

/// A request that suits its result.
pub struct Plan<'a> {
    result: &'a ResultFile,
    names: Vec<String>,
    target: Target<'a>,
}

impl<'a> Plan<'a> {
    pub fn new(result: &'a ResultFile, request: Request) -> Result<Self> {
        let is_usual = |one: Quantity| result.is_usual(one) && result.setting.holds(one);
        let (mut names, mut fields) = (Vec::new(), Vec::new());
        for name in request.names.clone().unwrap_or_else(|| result.names(is_usual)) {
            if !names.contains(&name) {
                fields.push(result.find(&name)?);
                names.push(name);
            }
        }
        let target = match result.ball() {
            Some(ball) => Target::Ball(ball::Cartesian::new(result, ball, &request, fields)?),
            None => Target::Slab(slab::Uniform::new(result, &request, fields)?),
        };
        Ok(Self { result, names, target })
    }

    /// The largest grid that is held, and the bytes that all ranks need.
    pub fn memory(&self, comm: &Comm) -> (GridSize, u64) {
        match &self.target {
            Target::Slab(uniform) => uniform.memory(comm),
            Target::Ball(cartesian) => cartesian.memory(comm),
        }
    }

    /// Collective.
    pub fn write(&self, comm: &Comm, destination: &Destination) -> Result<()> {
        let table: Table = match &self.target {
            Target::Slab(uniform) => uniform.table(comm, self.names.clone()),
            Target::Ball(cartesian) => cartesian.table(comm, self.names.clone()),
        };
        let mut texts = Vec::new();
        let of_ball = self.result.ball().map(|_| ["shape", "domain"]);
        for name in ["problem", "overrides", "summary"].into_iter().chain(of_ball.into_iter().flatten()) {
            texts.push((name, comm.all_agree(self.result.stored.text(name))?));
        }
        let layout = Layout { kind: "export", regions: 1, texts, lists: Vec::new(), tables: vec![table] };
        let writer = Writer::create(comm, destination, &layout)?;
        let write = |name: &str, values: &[f64]| writer.write(&format!("/fields/{name}"), values);
        let continuation = match &self.target {
            Target::Slab(uniform) => uniform.write(comm, write)?,
            Target::Ball(cartesian) => cartesian.write(comm, write)?,
        };
        writer.finish(None)?;
        xdmf::write_beside(comm, destination, &layout.tables[0]);
        warn_of_worst(comm, continuation);
        Ok(())
    }
}

/// Collective.
fn warn_of_worst(comm: &Comm, continuation: Continuation) {
    let is_worst = continuation.severity() == comm.all_max(continuation.severity());
    let own = if is_worst { continuation.warning().map(|message| message + "\n") } else { None };
    let all = comm.all_gather(own.unwrap_or_default().as_bytes());
    String::from_utf8_lossy(&all).lines().take(1).for_each(|message| log::warn!("{message}"));
}
