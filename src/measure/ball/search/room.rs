//! How far a surface may move before it meets a hole or scri.

use crate::atlas::vector::{difference, length};
use crate::atlas::{Ball, Sphere};
use crate::measure::ball::surface::{Surface, Vector};

/// The most of its distance from a sphere that a point covers in one step.
const APPROACH: f64 = 0.7;
/// How far a surface may dip into a hole and come back, in [`unit`]s. A series holds a little way
/// past its interval.
const DIP: f64 = 1e-3;
const NUDGE: f64 = 1e-6;

/// The scale of distances from a hole, in log r. It is 1 unless the hole nearly fills the ball.
pub fn unit(ball: &Ball, hole: usize) -> f64 {
    let Sphere { center, radius } = ball.holes[hole].0;
    ((ball.radius.hi - length(center).hi) / radius.hi).ln().min(1.0)
}

pub struct Room {
    /// The largest step down and up at each point.
    steps: Vec<[f64; 2]>,
    /// The least and the greatest height above the sphere of each hole, in log r over its [`unit`].
    pub clearances: Vec<[f64; 2]>,
    pub is_inside_scri: bool,
}

impl Room {
    pub fn new(ball: &Ball, surface: &Surface, stride: f64) -> Self {
        let (here, there) = (surface.offsets(0.0), surface.offsets(NUDGE));
        let mut steps = vec![[stride; 2]; here.len()];
        let mut keep_off = |sphere: Sphere, scale: f64, dip: f64| {
            let center = surface.chart.center(sphere);
            let height = |x: Vector| (length(difference(x, center)) / sphere.radius.hi).ln() / scale;
            let mut range = [f64::MAX, f64::MIN];
            for ((&here, &there), steps) in here.iter().zip(&there).zip(&mut steps) {
                let (clearance, rate) = (height(here), (height(there) - height(here)) / NUDGE);
                let towards = &mut steps[usize::from(rate < 0.0)];
                *towards = towards.min((APPROACH * clearance.max(0.0) + dip) / rate.abs());
                range = [range[0].min(clearance), range[1].max(clearance)];
            }
            range
        };
        let is_inside_scri = keep_off(ball.scri(), -1.0, 0.0)[0] > 0.0;
        let holes = ball.holes.iter().enumerate();
        let clearances = holes.map(|(hole, &(sphere, _))| keep_off(sphere, unit(ball, hole), DIP)).collect();
        Self { steps, clearances, is_inside_scri }
    }

    /// The hole into which the surface has sunk.
    pub fn sunk(&self) -> Option<usize> {
        self.clearances.iter().position(|&[least, _]| least < -DIP)
    }

    /// Whether a surface cuts no hole, and stays within scri.
    pub fn is_clear(ball: &Ball, surface: &Surface) -> bool {
        surface.reach(ball.scri())[1] < 1.0
            && ball.holes.iter().all(|&(sphere, _)| surface.reach(sphere)[0] > 1.0)
    }

    /// The largest ratio of a step to its room, and the point that has it.
    pub fn excess(&self, step: &[f64]) -> (f64, usize) {
        let ratios =
            step.iter().zip(&self.steps).map(|(&step, room)| step.abs() / room[usize::from(step > 0.0)]);
        ratios.zip(0..).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}
