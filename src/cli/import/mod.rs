//! `hyperboloid import`.

mod settings;
mod tokens;
mod two_punctures;
mod value;

use super::output::print;
use crate::atlas::vector::length;
use crate::error::{Error, Result};
use crate::problem::{MOST_BYTES, text};
use std::path::PathBuf;
use two_punctures::Puncture;

/// The default radius, in total masses.
const MASSES: f64 = 1000.0;
/// Within this part of the radius, K is below 1e-5 of its value on scri.
const MIDDLE: f64 = 0.2;

/// Print the problem for the TwoPunctures parameters of an Einstein Toolkit file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperboloid import qc0.par --radius 1e4 > qc0.toml")]
pub struct Import {
    /// The parameter file
    file: PathBuf,
    /// Where scri is, in the file's units [default: 1000 total masses]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    radius: Option<f64>,
}

impl Import {
    fn radius(&self, punctures: &[Puncture]) -> Result<f64> {
        let mass: f64 = punctures.iter().map(|puncture| puncture.mass).sum();
        let reach =
            punctures.iter().map(|puncture| length(puncture.center) + puncture.mass).fold(0.0, f64::max);
        let ample = (MASSES * mass).max(2.0 * reach / MIDDLE);
        let radius = self.radius.unwrap_or(format!("{ample:.1e}").parse().unwrap_or(ample));
        if !(radius > reach && radius.is_finite()) {
            let message = format!("--radius must be finite, and beyond the holes, which reach to {reach:.3}");
            return Err(Error::input(message));
        }
        if reach > MIDDLE * radius {
            log::warn!(
                "the holes lie where the slice bends; a radius above {:.3} avoids that",
                reach / MIDDLE
            );
        }
        Ok(radius)
    }

    pub fn run(self) -> Result<()> {
        let path = self.file.display().to_string();
        let text = text::plain_punctuation(&text::unix_lines(&text::read(&self.file, MOST_BYTES)?));
        let punctures =
            two_punctures::punctures(&path, &settings::read(&path, &text, two_punctures::default)?)?;
        let radius = self.radius(&punctures)?;
        print(|out| {
            // The escapes keep any name within its comment.
            writeln!(out, "# The punctures of {path:?}.\n")?;
            writeln!(out, "[domain]\nshape = \"ball\"\nradius = {radius:?}\n\n[layer]")?;
            for Puncture { side, mass_key, mass, center, momentum, spin } in punctures {
                writeln!(out, "\n[[hole]] # {side}\nboundary = \"puncture\"\n{mass_key} = {mass:?}")?;
                for (key, vector) in [("center", center), ("momentum", momentum), ("spin", spin)] {
                    writeln!(out, "{key} = {:?}", vector.map(|x| x + 0.0))?;
                }
            }
            Ok(())
        })
    }
}
