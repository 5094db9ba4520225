//! Finds prices for models that are too large for the simplex, by gradient ascent on a smoothed
//! dual.
//!
//! Suppose that every valid path is taken `exp((price - steps) / temperature)` times. Prices at
//! which those paths meet each demand exactly are nearly optimal, and more nearly so at a lower
//! temperature. One pass over the layers in each direction gives how often each row is met. For
//! example, a row with demand 1 that is met 0.2 times gets a higher price, and one that is met 3
//! times gets a lower price.
//!
//! This is entropic smoothing with momentum (compare Nesterov, "Smooth minimization of non-smooth
//! functions", 2005). Prices never go below zero, so [`certify`] turns them into a true bound
//! whether or not they converge.

use super::layers::Layers;
use super::pricing::{Pricer, certify};

const FEWEST_PASSES: usize = 30;
/// The passes, and the multiplications and additions, for each unit of effort.
const PASSES: usize = 15;
const WORK: usize = 4_000_000;
/// In the second half, the prices are certified once in so many passes, the last among them.
const CERTIFY_EVERY: usize = 16;
/// How much of a price's last change carries over, and how hard a shortfall pushes it.
const MOMENTUM: f64 = 0.9;
const STEP_SIZE: f64 = 0.15;

/// The fewest steps, as proven by as many passes as `effort` pays for.
pub(super) fn bound(layers: &mut Layers<'_>, effort: usize) -> usize {
    let passes = (effort * WORK / layers.scan_work()).min(effort * PASSES + FEWEST_PASSES);
    if passes < FEWEST_PASSES {
        return 0;
    }
    // At a lower temperature, the weight of a long path would not fit in an `f64`.
    let least_temperature = (layers.horizon as f64 / 600.0).max(0.01);
    let demands = layers.demands();
    let mut ascent = Ascent {
        demands: &demands,
        prices: vec![0.5; demands.len()].into(),
        velocity: vec![0.0; demands.len()].into(),
    };
    let mut best = 0;
    for passes_left in (0..passes).rev() {
        let left = passes_left as f64 / passes as f64;
        ascent.step(layers, least_temperature + 0.5 * left * left);
        if passes_left % CERTIFY_EVERY == 0 && left < 0.5 {
            best = best.max(certify(layers, &demands, &ascent.prices));
        }
    }
    best
}

struct Ascent<'a> {
    demands: &'a [usize],
    prices: Box<[f64]>,
    velocity: Box<[f64]>,
}

impl Ascent<'_> {
    fn step(&mut self, layers: &mut Layers<'_>, temperature: f64) {
        let Self { demands, prices, velocity } = self;
        let factors: Vec<f64> = (0..demands.len())
            .map(|row| exp((prices[row] + MOMENTUM * velocity[row]).max(0.0) / temperature))
            .collect();
        let load = layers.load(&factors, exp(-1.0 / temperature));
        for row in 0..demands.len() {
            let demand = demands[row] as f64;
            // Between -1 and 1, even for a load that has overflowed.
            let shortfall = (2.0 * demand / (demand + load[row]) - 1.0).max(-1.0);
            velocity[row] =
                (MOMENTUM * velocity[row] + STEP_SIZE * temperature * shortfall).max(-prices[row]);
            prices[row] += velocity[row];
        }
    }
}

/// Close to `e^x`, and unlike `f64::exp` the same on every platform.
fn exp(x: f64) -> f64 {
    let small = x / 4096.0;
    (0..12).fold(1.0 + small * (1.0 + small / 2.0), |power, _| power * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_is_close_to_the_standard_one() {
        for x in [-20.0, -1.0, 0.0, 0.5, 20.0] {
            assert!((exp(x) / f64::exp(x) - 1.0).abs() < 1e-3, "{x}");
        }
    }
}
