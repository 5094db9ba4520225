//! Stand-ins for the paper's 171 instances, which are not public: random models whose sizes have
//! the ranges, and roughly the means, of the paper's tables.

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::Model;
use fsmt_core::options::Range;
use fsmt_core::seeded::Random;

use super::defects::Defects;
use super::generator::Shape;

pub const RANGES: [Range; 4] = [
    Range { min: 2, max: 4 },
    Range { min: 2, max: 6 },
    Range { min: 2, max: 8 },
    Range { min: 4, max: 8 },
];
const INDUSTRIAL: usize = 24;
const ARTIFICIAL: usize = 147;

/// A random number from `low` to `high` with the expected value `mean`. It is uniform below or
/// above `mean`, and the side is chosen with the odds that give that expected value.
fn draw(random: &mut Random, low: usize, mean: f64, high: usize) -> usize {
    let low = low as f64;
    let high = high as f64;
    let far = if random.unit() < (high - mean) / (high - low) { low } else { high };
    (mean + (far - mean) * random.unit()).round() as usize
}

fn industrial(random: &mut Random) -> (Shape, Defects) {
    let states = draw(random, 31, 40.7, 57);
    let cycles = draw(random, 0, 6.5, 18);
    let starts = draw(random, 1, 7.5, 17);
    let ends = draw(random, 1, 8.4, 25);
    let shape = Shape {
        transitions: draw(random, 41, 64.8, 95).max(states + cycles),
        // Here a final state is always a test end.
        finals: draw(random, 1, 8.1, 21).min(ends),
        overlap: draw(random, 0, 1.5, 6).min(starts).min(ends),
        states,
        cycles,
        starts,
        ends,
    };
    (
        shape,
        Defects {
            singles: draw(random, 6, 19.6, 49),
            pairs: draw(random, 5, 16.7, 57),
            distance: 0..=3,
        },
    )
}

fn artificial(random: &mut Random, index: usize) -> (Shape, Defects) {
    let (states, transitions) = [(15, 23), (15, 35), (23, 35)][index % 3];
    let starts = 1 + random.below(2);
    let ends = 1 + random.below(2);
    let shape = Shape {
        states,
        transitions,
        cycles: 2 + random.below(2),
        finals: 1,
        starts,
        ends,
        overlap: random.below(starts.min(ends) + 1),
    };
    (
        shape,
        Defects {
            singles: draw(random, 2, 5.8, 11),
            pairs: draw(random, 1, 5.3, 10),
            distance: 1..=4,
        },
    )
}

/// Each instance, and the defects to hide in it.
pub fn instances(random: &mut Random) -> Result<Vec<(Model, Defects)>, Diagnostics> {
    let mut instances = Vec::new();
    while instances.len() < INDUSTRIAL + ARTIFICIAL {
        let (name, (shape, defects)) = match instances.len().checked_sub(INDUSTRIAL) {
            None => (format!("industrial-{:02}", instances.len()), industrial(random)),
            Some(index) => (format!("artificial-{index:03}"), artificial(random, index)),
        };
        if shape.check().is_ok() {
            instances.push((shape.generate(&name, random)?, defects));
        }
    }
    Ok(instances)
}
