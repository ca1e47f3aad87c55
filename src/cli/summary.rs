//! A summary for people to read.

use super::output::{print, print_json};
use super::waves::write_waves;
use crate::error::Result;
use crate::schema::{CommonHorizon, Constraints, Hole, Scri, Shape, Summary};
use crate::spectral::GridSize;
use std::io::{self, Write};

/// To the digits that a relative `error` leaves of the `scale`.
fn shown(value: f64, scale: f64, error: f64) -> String {
    let decimals = (-(scale * error.max(1e-13)).log10()).ceil().clamp(3.0, 18.0) as usize;
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { "0".into() } else { text }
}

/// Ends the line of a horizon, with its spin if that shows.
fn write_spin(out: &mut dyn Write, spin: [f64; 3], chi: [f64; 3], mass: f64, error: f64) -> io::Result<()> {
    let [spin, chi] = [(spin, mass * mass), (chi, 1.0)]
        .map(|(vector, scale)| vector.map(|x| shown(x, scale, error.max(1e-9))));
    if chi.iter().any(|component| component != "0") {
        write!(out, ", spin ({}), chi ({})", spin.join(", "), chi.join(", "))?;
    }
    writeln!(out)
}

fn write_hole(out: &mut dyn Write, number: usize, hole: &Hole, error: f64) -> io::Result<()> {
    write!(out, "hole {number}       radius {}, C {}", shown(hole.radius, hole.radius, 1e-9), hole.c as f32)?;
    if let Some((bare, other)) = hole.bare_mass.zip(hole.puncture_mass) {
        write!(
            out,
            ", bare mass {}, puncture mass {}",
            shown(bare, bare, error),
            shown(other, other, error)
        )?;
    }
    let Some((mass, irreducible)) = hole.mass.zip(hole.irreducible_mass) else {
        return writeln!(out, ", no horizon found outside its sphere");
    };
    write!(
        out,
        ", mass {}, irreducible mass {}",
        shown(mass, mass, error),
        shown(irreducible, irreducible, error)
    )?;
    let momentum = hole.momentum.map(|x| shown(x, mass, error.max(1e-9)));
    if momentum.iter().any(|component| component != "0") {
        write!(out, ", momentum ({})", momentum.join(", "))?;
    }
    write_spin(out, hole.spin, hole.chi.unwrap_or_default(), mass, error)
}

fn write_common(out: &mut dyn Write, horizon: CommonHorizon, error: f64) -> io::Result<()> {
    let least = horizon.irreducible_mass;
    write!(out, "common       horizon of irreducible mass {}", shown(least, least, error))?;
    horizon.mass.into_iter().try_for_each(|mass| write!(out, ", mass {}", shown(mass, mass, error)))?;
    write_spin(out, horizon.spin.unwrap_or_default(), horizon.chi.unwrap_or_default(), least, error)
}

fn write_charges(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    let error = summary.relative_error.unwrap_or(0.0);
    if let Some(bondi) = summary.bondi {
        let number = |value: f64| shown(value, bondi.mass.abs().max(1e-3), error);
        let vector = |vector: [f64; 3]| format!("({})", vector.map(number).join(", "));
        write!(out, "Bondi        mass {}", number(bondi.mass))?;
        bondi.energy.into_iter().try_for_each(|energy| write!(out, ", energy {}", number(energy)))?;
        for (name, value) in [("momentum", bondi.momentum), ("angular momentum", bondi.angular_momentum)] {
            value.into_iter().try_for_each(|value| write!(out, ", {name} {}", vector(value)))?;
        }
        writeln!(out)?;
    }
    summary.holes.iter().enumerate().try_for_each(|(index, hole)| write_hole(out, index + 1, hole, error))?;
    write_waves(out, &summary.waves)?;
    match summary.common_horizon {
        Some(horizon) => write_common(out, horizon, error),
        None if summary.holes.len() == 2 => writeln!(out, "common       horizon not found"),
        None => Ok(()),
    }
}

/// The orbit, the Komar mass and the gauge, where there are any.
fn write_equilibrium(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    let error = summary.relative_error.unwrap_or(0.0);
    if let Some(orbit) = summary.orbit {
        let [angular, radial] =
            [orbit.angular_velocity, orbit.radial_velocity].map(|rate| shown(rate, rate.abs(), 1e-7));
        write!(out, "orbit        angular velocity {angular}, radial velocity {radial}")?;
        writeln!(out)?;
        if let Some((tangential, radial)) = orbit.tangential_momentum.zip(orbit.radial_momentum) {
            let [tangential, radial] =
                [tangential, radial].map(|momentum| shown(momentum, momentum.abs(), 1e-7));
            writeln!(out, "             tangential momentum {tangential}, radial momentum {radial}")?;
        }
        let mass = summary.bondi.map_or(1.0, |bondi| bondi.mass.abs());
        for (name, measured, expected, unit) in [
            ("binding energy", orbit.binding_energy, orbit.expected_binding_energy, 1e-2 * mass),
            ("angular momentum", orbit.angular_momentum, orbit.expected_angular_momentum, mass * mass),
        ] {
            let Some(measured) = measured else { continue };
            let theory = expected.map(|value| format!(", post-Newtonian {}", shown(value, unit, 1e-4)));
            writeln!(
                out,
                "             {name} {}{}",
                shown(measured, unit, error),
                theory.unwrap_or_default()
            )?;
        }
    }
    if let Some(mass) = summary.komar_mass {
        writeln!(out, "Komar        mass {}", shown(mass, mass.abs(), error))?;
    }
    summary.gauge.into_iter().try_for_each(|gauge| {
        let (error, least) = (gauge.relative_error, gauge.least_alpha);
        writeln!(out, "gauge        relative error about {error:.1e}, least alpha {least:.3e}")
    })
}

/// Nothing, if none was measured.
fn write_norms(out: &mut dyn Write, label: &str, constraints: Constraints) -> io::Result<()> {
    let norms: Vec<String> = constraints
        .named()
        .into_iter()
        .filter_map(|(name, norm)| Some(format!("{name} {:.1e}", norm?)))
        .collect();
    if norms.is_empty() { Ok(()) } else { writeln!(out, "{label} {}", norms.join(", ")) }
}

pub fn write_scri(out: &mut dyn Write, pieces: &[Scri], is_ball: bool) -> io::Result<()> {
    for (index, scri) in pieces.iter().enumerate() {
        let [least, most] = scri.v_range.map(|v| (v * 1e4).round() / 1e4 + 0.0);
        let place = match scri.shape {
            _ if is_ball => if index == 0 { "outer" } else { "inner" }.to_owned(),
            Shape::Closed => format!("closed, v from {least} to {most}"),
            _ if least == most => format!("v = {most}"),
            _ => format!("v from {least} to {most}"),
        };
        let shear = if scri.umbilic { "umbilic".into() } else { format!("shear {:.3e}", scri.shear) };
        write!(out, "scri         {place}: {shear}")?;
        let sides = match scri.shape {
            Shape::Boundary => [""; 2],
            Shape::Graph => [" above", " below"],
            Shape::Closed => [" outside", " inside"],
        };
        for (side, range) in sides.into_iter().zip([scri.mass_aspect_above, scri.mass_aspect_below]) {
            range.iter().try_for_each(|[least, most]| match is_ball {
                // It falls with the cube of the radius.
                true => write!(out, ", mass aspect {least:.5e} to {most:.5e}"),
                false => write!(out, ", mass aspect{side} {least:.6} to {most:.6}"),
            })?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub fn print_summary(summary: &Summary, as_json: bool) -> Result<()> {
    if as_json {
        return print_json(summary);
    }
    let word = |value: serde_json::Value| value.as_str().unwrap_or_default().to_owned();
    let (precision, method) =
        (word(serde_json::json!(summary.precision)), word(serde_json::json!(summary.method)));
    let verdict = match &summary.refine[..] {
        _ if summary.resolved => "resolved".into(),
        [] => "not resolved".into(),
        axes => format!("not resolved; refine along {}", axes.join(" and ")),
    };
    let is_ball = !summary.patches.is_empty();
    let patches = [&summary.patches[..], &summary.fitted_patches].concat();
    let sizes = if patches.is_empty() { vec![summary.grid] } else { patches };
    let grid = sizes.iter().map(GridSize::to_string).collect::<Vec<_>>().join(" + ");
    let local = summary
        .relative_error
        .filter(|_| is_ball)
        .map(|error| format!(", and at most {error:.1e} of its size anywhere"));
    let threads =
        if summary.threads > 1 { format!(", each with {} threads", summary.threads) } else { String::new() };
    print(|out| {
        writeln!(out, "grid         {grid}, {precision} precision, ranks: {}{threads}", summary.ranks)?;
        let (steps, applications) = (summary.steps, summary.operator_applications);
        writeln!(
            out,
            "converged    {method}, steps: {steps}, operator applications: {applications}, residual {:.1e}",
            summary.residual
        )?;
        writeln!(
            out,
            "error        about {:.1e} in {}, which reaches {:.3e}{}: {verdict}",
            summary.error_estimate,
            summary.estimate_of,
            summary.max_abs,
            local.unwrap_or_default()
        )?;
        write_norms(out, "constraints ", summary.constraints)?;
        write_norms(out, "  over terms", summary.relative_constraints)?;
        write_scri(out, &summary.scri, is_ball)?;
        write_charges(out, summary)?;
        write_equilibrium(out, summary)?;
        summary.left_out.iter().try_for_each(|reason| writeln!(out, "note         {reason}"))?;
        let seconds = summary.seconds.get("total").unwrap_or(&0.0);
        writeln!(
            out,
            "time         {seconds:.2} s, with up to {:.0} MB on a rank",
            summary.peak_memory_bytes as f64 / 1e6
        )
    })
}
