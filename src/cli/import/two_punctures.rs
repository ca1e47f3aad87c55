//! What the parameters of the Einstein Toolkit's thorn TwoPunctures mean, by its `param.ccl` and its source.

use super::settings::{Setting, Settings};
use super::value::Value;
use crate::error::{Error, Result};
use crate::problem::suggest;

/// The second is its name beside CarpetX.
const THORNS: [&str; 2] = ["twopunctures", "twopuncturesx"];
/// With their defaults.
const NUMBERS: [(&str, f64); 5] = [
    ("par_b", 1.0),
    ("par_m_plus", 1.0),
    ("par_m_minus", 1.0),
    ("target_m_plus", 0.5),
    ("target_m_minus", 0.5),
];
const VECTORS: [&str; 5] = ["par_p_plus", "par_p_minus", "par_s_plus", "par_s_minus", "center_offset"];
const SWITCHES: [&str; 2] = ["give_bare_mass", "swap_xz"];
/// They are off by default, and bring in matter.
const REFUSED: [&str; 2] = ["use_sources", "solve_momentum_constraint"];
/// Lengths over which a puncture is smoothed, each with the part of its mass up to which that stays in the horizon.
const SMOOTHING: [(&str, f64); 3] = [("tp_epsilon", 0.05), ("tp_tiny", 0.5), ("tp_extend_radius", 0.5)];
/// Of the thorn's solver, its output and its lapse.
const IGNORED: [&str; 16] = [
    "adm_tol",
    "do_initial_debug_output",
    "do_residuum_debug_output",
    "grid_setup_method",
    "initial_lapse_psi_exponent",
    "keep_u_around",
    "multiply_old_lapse",
    "newton_maxit",
    "newton_tol",
    "npoints_a",
    "npoints_b",
    "npoints_phi",
    "rescale_sources",
    "schedule_in_admbase_initialdata",
    "use_external_initial_guess",
    "verbose",
];

pub struct Puncture {
    /// `plus` or `minus`.
    pub side: &'static str,
    /// `bare_mass` or `puncture_mass`.
    pub mass_key: &'static str,
    pub mass: f64,
    pub center: [f64; 3],
    pub momentum: [f64; 3],
    pub spin: [f64; 3],
}

fn own(name: &str) -> Option<&str> {
    name.split_once("::").filter(|(thorn, _)| THORNS.contains(thorn)).map(|(_, parameter)| parameter)
}

fn default_number(parameter: &str) -> Option<f64> {
    let is_entry = |vector: &&str| matches!(parameter.strip_prefix(*vector), Some("[0]" | "[1]" | "[2]"));
    let number = NUMBERS.iter().find(|(name, _)| *name == parameter).map(|&(_, default)| default);
    number.or(VECTORS.iter().any(is_entry).then_some(0.0))
}

pub fn default(name: &str) -> Option<Value> {
    default_number(own(name)?).map(Value::Real)
}

/// Refuses a setting that may change the data in a way that is not followed here.
fn check(name: &str, setting: &Setting) -> Result<()> {
    let others = || SWITCHES.into_iter().chain(REFUSED).chain(SMOOTHING.map(|(name, _)| name)).chain(IGNORED);
    match (own(name), name) {
        (Some(parameter), _) if REFUSED.contains(&parameter) && setting.read(Value::boolean)? => {
            Err(setting.error("is for data with matter, and only vacuum is imported", ""))
        }
        (Some(parameter), _)
            if default_number(parameter).is_none() && !others().any(|one| one == parameter) =>
        {
            let stem = parameter.split('[').next().unwrap_or_default();
            if VECTORS.contains(&stem) {
                return Err(setting.error("is a vector, with the indices [0], [1] and [2]", ""));
            }
            let known = NUMBERS.map(|(name, _)| name).into_iter().chain(VECTORS).chain(others());
            let help = suggest(stem, known, "take it out, if it does not");
            Err(setting.error("is not known, and may change the data", &help))
        }
        (None, "admbase::initial_data" | "admbasex::initial_data") => {
            match setting.read(|value| Ok(value.clone()))? {
                Value::Text(kind) if THORNS.contains(&kind.as_str()) => Ok(()),
                _ => Err(setting.error("is not \"twopunctures\", and only those data are imported", "")),
            }
        }
        (None, "noise::apply_id_noise") if setting.read(Value::boolean)? => {
            Err(setting.error("adds noise to the data", "take it out, to import them without"))
        }
        // A misspelling of the thorn, or a variant of it.
        (None, _) if name.split_once("::").is_some_and(|(thorn, _)| is_like_the_thorn(thorn)) => {
            Err(setting.error("is not of the thorn TwoPunctures, and may change the data", ""))
        }
        _ => Ok(()),
    }
}

fn is_like_the_thorn(thorn: &str) -> bool {
    (thorn.starts_with("two") && thorn.contains("puncture")) || strsim::osa_distance(thorn, THORNS[0]) <= 2
}

struct Thorn<'a>(&'a Settings);

impl Thorn<'_> {
    fn get(&self, parameter: &str) -> Option<&Setting> {
        THORNS.iter().find_map(|thorn| self.0.get(&format!("{thorn}::{parameter}")))
    }

    fn number(&self, parameter: &str) -> Result<f64> {
        let default = default_number(parameter).unwrap_or_default();
        self.get(parameter).map_or(Ok(default), |setting| setting.read(Value::number))
    }

    fn vector(&self, parameter: &str) -> Result<[f64; 3]> {
        let [x, y, z] = [0, 1, 2].map(|a| self.number(&format!("{parameter}[{a}]")));
        Ok([x?, y?, z?])
    }

    fn switch(&self, parameter: &str, default: bool) -> Result<bool> {
        self.get(parameter).map_or(Ok(default), |setting| setting.read(Value::boolean))
    }

    /// No default is at fault, so a parameter that is not set passes.
    fn require(&self, parameter: &str, holds: bool, fault: &str) -> Result<()> {
        self.get(parameter).filter(|_| !holds).map_or(Ok(()), |setting| Err(setting.error(fault, "")))
    }

    /// None if it has no mass, which is how the thorn is asked for a lone hole.
    fn puncture(&self, side: &'static str, sign: f64) -> Result<Option<Puncture>> {
        let (mass_key, parameter) = match self.switch("give_bare_mass", true)? {
            true => ("bare_mass", format!("par_m_{side}")),
            false => ("puncture_mass", format!("target_m_{side}")),
        };
        let (mass, b) = (self.number(&parameter)?, self.number("par_b")?);
        let (mut momentum, mut spin) =
            (self.vector(&format!("par_p_{side}"))?, self.vector(&format!("par_s_{side}"))?);
        self.require("par_b", b > 0.0, "must be positive")?;
        self.require(&parameter, mass >= 0.0, "must not be negative")?;
        if mass == 0.0 {
            let fault = "is 0, but that puncture has a momentum or a spin";
            return self.require(&parameter, [momentum, spin] == [[0.0; 3]; 2], fault).map(|()| None);
        }
        for (length, most) in SMOOTHING {
            self.require(
                length,
                self.number(length)? <= most * mass,
                "would change the data outside a horizon",
            )?;
        }
        let mut center = self.vector("center_offset")?;
        // The swap is a reflection of the whole solution, about the offset. It turns an axial vector round.
        let is_swapped = self.switch("swap_xz", false)?;
        center[if is_swapped { 2 } else { 0 }] += sign * b;
        if is_swapped {
            momentum.reverse();
            spin = [-spin[2], -spin[1], -spin[0]];
        }
        Ok(Some(Puncture { side, mass_key, mass, center, momentum, spin }))
    }
}

pub fn punctures(path: &str, settings: &Settings) -> Result<Vec<Puncture>> {
    settings.iter().try_for_each(|(name, setting)| check(name, setting))?;
    if !settings.keys().any(|name| own(name).is_some() || name.ends_with("::initial_data")) {
        return Err(Error::input(format!("{path} sets no parameter of TwoPunctures")));
    }
    let thorn = Thorn(settings);
    if let Some(target) = thorn.get("target_m_plus").or(thorn.get("target_m_minus"))
        && thorn.get("give_bare_mass").is_none()
    {
        log::warn!("`{}` has no effect, as in TwoPunctures, unless give_bare_mass = no", target.typed);
    }
    let punctures: Vec<_> =
        [thorn.puncture("plus", 1.0)?, thorn.puncture("minus", -1.0)?].into_iter().flatten().collect();
    if punctures.is_empty() {
        return Err(Error::input(format!("neither puncture of {path} has a mass")));
    }
    Ok(punctures)
}
