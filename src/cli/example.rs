//! `hyperboloid example`.

use super::output::print;
use crate::error::{Error, Result};
use crate::problem::{EXAMPLES, suggest};

/// List the built-in problems, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hyperboloid example two-scri > two-scri.toml")]
pub struct Example {
    /// The problem to print
    name: Option<String>,
}

impl Example {
    pub fn run(self) -> Result<()> {
        let Some(name) = self.name else {
            let about = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
            return print(|out| {
                EXAMPLES.iter().try_for_each(|(name, text)| writeln!(out, "{name:14}{}", about(text)))
            });
        };
        let name = name.trim_end_matches(".toml");
        let (_, text) = EXAMPLES.iter().find(|(known, _)| *known == name).ok_or_else(|| {
            let names = EXAMPLES.iter().map(|&(name, _)| name).collect::<Vec<_>>();
            Error::input(format!(
                "there is no example `{name}`; {}",
                suggest(name, names.clone(), &format!("there are {}", names.join(", ")))
            ))
        })?;
        print(|out| out.write_all(text.as_bytes()))
    }
}
