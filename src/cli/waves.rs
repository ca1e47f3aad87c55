//! The waves of a problem, in words.

use crate::schema::Wave;
use std::io::{Result, Write};

/// A wave goes one way if less than this fraction goes the other.
const ONE_WAY: f64 = 0.005;

/// Both ends, with two digits of their distance.
fn range([from, to]: [f64; 2]) -> String {
    let decimals = (1.0 - (to - from).log10().floor()).clamp(0.0, 12.0) as usize;
    format!("{from:.decimals$} to {to:.decimals$}")
}

pub fn write_waves(out: &mut dyn Write, waves: &[Wave]) -> Result<()> {
    for (number, wave) in (1..).zip(waves) {
        let [l, m] = wave.mode;
        write!(out, "wave {number:<8}mode ({l}, {m}), linear energy {:.6e}", wave.linear_energy)?;
        if let (Some(outgoing), Some(r), Some(u)) = (wave.outgoing_fraction, wave.r_range, wave.u_range) {
            let way = match outgoing {
                ..ONE_WAY => "comes in".to_owned(),
                _ if outgoing > 1.0 - ONE_WAY => "goes out".to_owned(),
                _ => format!("{:.0}% goes out and the rest comes in", 100.0 * outgoing),
            };
            write!(out, "; {way} at r = {}, and is on scri at u = {}", range(r), range(u))?;
        }
        writeln!(out)?;
    }
    Ok(())
}
