//! What to do when a fit loses a horizon or a radius collapses: find a C that works, or say which do.

use super::fit::{COLLAPSED, Fit, Trouble};
use super::wanted::{SHARE, Wanted, between};
use crate::atlas::Boundary;
use crate::atlas::vector::length;
use crate::control::ball::grids;
use crate::error::{Error, ErrorKind, Result};
use crate::layout::ball::FreeData;
use crate::physics::holes::Throat;
use crate::problem::Kind;
use crate::real::Dd;
use crate::solve::state::Run;
use crate::spectral::GridSize;

/// Once the shares of the window for C that may still work span less than this, the radius is pinned instead.
const NARROW: f64 = 0.06;
/// The times that one cure is applied to one hole.
const TRIES: usize = 3;
/// The logarithms of the radii, over the model's widest throat, between which the least C is sought,
const WIDE: [f64; 2] = [-2.0, 0.1];
/// the halvings of that interval, and the accuracy of each fit.
const HALVINGS: usize = 5;
const PROBE_GOAL: f64 = 1e-5;
/// Those that are tried in turn if the narrowest throat has no horizon.
const SHALLOW: [f64; 5] = [-0.3, -0.1, -0.6, -1.0, -1.5];
/// A C this much above the model's surely has its horizon on the grid.
const SAFE_STRENGTH: f64 = 1.1;
/// A hole that spins faster than this is blamed for a fit that fails.
const FAST: f64 = 0.7;

/// What has been tried for one hole.
#[derive(Clone, Copy)]
struct Tried {
    /// The bounds and the present value of its share of the window for C.
    shares: [f64; 3],
    cures: usize,
}

impl Wanted {
    fn has_free_throat(&self) -> bool {
        self.input.kind == Kind::BowenYork
            && self.input.boundary == Boundary::Minimal
            && self.input.radius().is_none()
    }

    /// Pins it at the model's widest throat times e^`depth`.
    fn pin(&mut self, throat: &mut Throat, depth: f64) {
        let radius = self.modelled(self.window[0])[0] * depth.exp();
        (throat.radius, throat.strength) = (Dd::new(radius), Dd::new(SAFE_STRENGTH * self.pinned(radius)[0]));
        self.is_pinned = true;
    }

    /// When all cures have failed.
    fn hopeless(&self, data: &FreeData, trouble: Trouble) -> Error {
        let (input, is_lone) = (&self.input, data.throats.len() == 1);
        let message = "no horizon of this `mass` was found";
        match trouble {
            _ if length(self.chi()) > FAST => self.too_much_spin(),
            Trouble::NoHorizon(_) if input.radius().is_some() => self.too_wide(""),
            Trouble::Collapsed(_) if input.strength.is_some() => self.refuse_strength(false, ", or lower it"),
            // In a pair, the search for a range has tried other values of C in vain.
            Trouble::NoHorizon(_) if !is_lone && self.has_free_throat() && !input.has("momentum") => {
                let help = "no C that was tried gives it a horizon of its own; move the holes apart, or give `radius`";
                input.error("mass", message, help)
            }
            Trouble::NoHorizon(_) if input.strength.is_some() && input.boundary == Boundary::Minimal => {
                self.refuse_strength(true, ", or raise it")
            }
            Trouble::Stalled(_) => Error::new(
                ErrorKind::NotConverged,
                format!("the fit of the mass and the spin of hole {} has stalled", self.hole + 1),
            ),
            _ if length(input.momentum).hi > 0.0 && input.has("momentum") => {
                let help = "lower `momentum`, which counts for mean_curvature*radius/6 times a puncture's; or give `radius` and `C`";
                input.error("momentum", message, help)
            }
            _ if is_lone => {
                let ratio = data.throats[0].radius.hi / data.ball.radius.hi;
                let help = format!(
                    "its sphere has {ratio:.0e} of the radius of scri; take another `mass`, or give `radius`"
                );
                input.error("mass", message, &help)
            }
            _ => input.error("mass", message, "move the holes apart, or give `radius` and `C`"),
        }
    }
}

/// Collective: the throat that gives hole `n` its mass at a `depth`, if there is one. The other hole is held well inside its range.
fn probe(
    run: &mut Run<'_>,
    wanted: &[Wanted],
    data: &FreeData,
    like: GridSize,
    (n, depth): (usize, f64),
) -> Result<Option<Throat>> {
    let (mut wanted, mut throats) = (wanted.to_vec(), data.throats.clone());
    for (m, hole) in wanted.iter_mut().enumerate().filter(|(_, hole)| hole.has_free_throat()) {
        hole.pin(&mut throats[hole.hole], if m == n { depth } else { WIDE[0] });
    }
    let (hole, Ok(mut data)) = (wanted[n].hole, data.with(throats)) else { return Ok(None) };
    let sizes: Vec<GridSize> =
        data.ball.patches.iter().map(|cover| GridSize { nv: grids::first_degree(cover), ..like }).collect();
    run.latest.forget();
    match Fit::new(wanted, &data).rounds(run, &mut data, &sizes, PROBE_GOAL) {
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        outcome => Ok(matches!(outcome, Ok(None)).then_some(data.throats[hole])),
    }
}

/// Collective: a radius for the given C of hole `n`, or its refusal with the range of C that works.
fn radius_for_given(
    run: &mut Run<'_>,
    wanted: &[Wanted],
    data: &FreeData,
    like: GridSize,
    n: usize,
) -> Result<Option<Dd>> {
    let (hole, given) = (&wanted[n], data.throats[wanted[n].hole].strength.hi);
    // Just short of the radius that counts as collapsed for a C near the critical one.
    let deepest =
        (hole.modelled(hole.strength_at(0.97))[0] / hole.modelled(hole.window[0])[0]).ln() - 0.9 * COLLAPSED;
    let mut found = Vec::new();
    let mut works = |depth: f64| {
        let throat = probe(run, wanted, data, like, (n, depth))?;
        found.extend(throat);
        Ok::<_, Error>(throat.is_some())
    };
    // Each search lies between a depth that works and one that does not.
    let (is_critical, mut searches) = (works(deepest)?, Vec::new());
    searches.extend(is_critical.then_some(WIDE));
    for depth in SHALLOW {
        if searches.is_empty() && works(depth)? {
            searches = vec![[depth, WIDE[1]], [depth, WIDE[0]]];
        }
    }
    for mut bounds in searches {
        for _ in 0..HALVINGS {
            let middle = (bounds[0] + bounds[1]) / 2.0;
            bounds[usize::from(!works(middle)?)] = middle;
        }
    }
    run.latest.forget();
    found.sort_by(|a, b| a.radius.hi.total_cmp(&b.radius.hi));
    let [narrowest, .., widest] = found[..] else { return Ok(None) };
    let range = [widest.strength.hi, narrowest.strength.hi];
    let advice = format!(", or take it {}", between(range, 4));
    if given > range[1] && !is_critical {
        let message =
            "with this C the other hole is too close for a horizon of this `mass` to form around this one";
        return Err(hole.input.error("C", message, &format!("leave `C` out{advice}")));
    } else if !(range[0]..=range[1]).contains(&given) {
        return Err(hole.refuse_strength(given < range[0], &advice));
    }
    Ok(found.iter().rfind(|throat| throat.strength.hi >= given).map(|throat| throat.radius))
}

/// Collective: changes the throat of the hole in trouble. Returns whether there was anything left to try.
fn cure(
    run: &mut Run<'_>,
    wanted: &mut [Wanted],
    data: &mut FreeData,
    like: GridSize,
    (trouble, tried): (Trouble, &mut Tried),
) -> Result<bool> {
    let (Trouble::NoHorizon(n) | Trouble::Collapsed(n) | Trouble::Stalled(n)) = trouble;
    let (is_too_small, mut throats) = (matches!(trouble, Trouble::NoHorizon(_)), data.throats.clone());
    let (throat, [low, share, high]) = (&mut throats[wanted[n].hole], tried.shares);
    let [low, high] = if is_too_small { [share, high] } else { [low, share] };
    let (is_free, is_given) = (wanted[n].has_free_throat(), wanted[n].input.strength.is_some());
    if is_free && !is_given && !wanted[n].is_pinned && high - low >= NARROW {
        tried.shares = [low, (low + high) / 2.0, high];
        let strength = wanted[n].strength_at((low + high) / 2.0);
        (throat.radius, throat.strength) = (Dd::new(wanted[n].modelled(strength)[0]), Dd::new(strength));
    } else {
        tried.cures += 1;
        let has_throat = wanted[n].input.boundary == Boundary::Minimal;
        match () {
            _ if tried.cures > TRIES => return Ok(false),
            _ if is_free && is_given => {
                let radius =
                    (tried.cures == 1).then(|| radius_for_given(run, wanted, data, like, n)).transpose()?;
                let Some(radius) = radius.flatten() else { return Ok(false) };
                throat.radius = radius;
            }
            _ if is_free => wanted[n].pin(throat, -1.5 * tried.cures as f64),
            _ if !is_too_small || (has_throat && is_given) => return Ok(false),
            _ if wanted[n].is_pinned => throat.strength = Dd::new(SAFE_STRENGTH * throat.strength.hi),
            _ if has_throat => {
                throat.strength = Dd::new(2.0 * throat.strength.hi - wanted[n].least_strength())
            }
            _ => throat.radius = Dd::new(throat.radius.hi / 2.0),
        }
    }
    *data = data.with(throats)?;
    Ok(true)
}

/// Collective: moves the throats until the holes are as right as these grids can tell.
pub fn adjust(
    run: &mut Run<'_>,
    fit: &mut Fit,
    data: &mut FreeData,
    sizes: &[GridSize],
    goal: f64,
) -> Result<()> {
    let mut tried = [Tried { shares: [0.0, SHARE, 1.2], cures: 0 }; 2];
    while let Some(trouble) = fit.rounds(run, data, sizes, goal)? {
        let (Trouble::NoHorizon(n) | Trouble::Collapsed(n) | Trouble::Stalled(n)) = trouble;
        let mut wanted = fit.wanted.clone();
        if !cure(run, &mut wanted, data, grids::largest(sizes), (trouble, &mut tried[n]))? {
            return Err(wanted[n].hopeless(data, trouble));
        }
        *fit = Fit::new(wanted, data);
        fit.is_cured = true;
    }
    Ok(())
}
