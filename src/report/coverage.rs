//! What the test of a model in Rust covered, in one line.

use std::fmt;

#[derive(Default)]
pub(crate) struct Coverage {
    /// The largest size whose tour was complete.
    pub complete: Option<Toured>,
    pub partial: Option<Toured>,
    /// All walks, and those that came after the tours.
    pub walks: usize,
    pub mixed_walks: usize,
    pub steps: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Toured {
    pub size: usize,
    pub states: usize,
    /// The steps from those states, and how many of them were taken.
    pub known: usize,
    pub taken: usize,
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Toured { size, states, known, .. }) = self.complete {
            write!(
                f,
                "size {size}: all {} from {}; ",
                counted(known, "step"),
                counted(states, "state")
            )?;
        }
        if let Some(Toured { size, known, taken, .. }) = self.partial {
            let percent = 100 * taken / known.max(1);
            write!(
                f,
                "size {size}: {percent}% of the {} found, a partial tour; ",
                counted(known, "step")
            )?;
        }
        write!(f, "{}; {} in all", counted(self.mixed_walks, "walk"), counted(self.steps, "step"))
    }
}

/// `1 step`, `2,691 steps`.
fn counted(count: usize, noun: &str) -> String {
    let mut text = super::text::counted(count, noun);
    let digits = count.to_string().len();
    (1..digits).rev().skip(2).step_by(3).for_each(|at| text.insert(at, ','));
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partial_tour_is_rounded_down_and_never_called_complete() {
        let partial = Some(Toured { size: 2, states: 9, known: 1000, taken: 999 });
        let coverage = Coverage { partial, mixed_walks: 3, steps: 5, ..Coverage::default() };
        let wanted =
            "size 2: 99% of the 1,000 steps found, a partial tour; 3 walks; 5 steps in all";
        assert_eq!(coverage.to_string(), wanted);
    }

    #[test]
    fn thousands_are_set_apart() {
        let texts = [1, 999, 1000, 1_234_567].map(|count| counted(count, "step"));
        assert_eq!(texts, ["1 step", "999 steps", "1,000 steps", "1,234,567 steps"]);
    }
}
