//! What the stages share: the best suite so far, and what no suite can beat.
//!
//! The incumbent always meets every goal and has no redundant path. It only gets smaller and the
//! bound only larger, so no stage can undo the work of another.

use super::{greedy, pair_greedy};
use crate::options::Effort;
use crate::plan::problem::Problem;
use crate::plan::rooted_path::{MOST_STEPS, RootedPath, Size};
use crate::seeded::Random;

pub(in crate::plan) struct Solver<'p> {
    pub problem: &'p Problem,
    pub incumbent: Option<Vec<RootedPath>>,
    /// No suite has fewer steps than this, and no suite with exactly these steps has fewer paths.
    pub lower_bound: Size,
    /// A factor on each stage's budget of work.
    pub effort: usize,
    pub random: Random,
}

impl<'p> Solver<'p> {
    pub fn new(problem: &'p Problem, effort: Effort) -> Self {
        let effort = match effort {
            Effort::Quick => 1,
            Effort::Normal => 10,
            Effort::Thorough => 300,
        };
        Self { problem, incumbent: None, lower_bound: Size::default(), effort, random: Random(1) }
    }

    /// The incumbent's size.
    pub fn upper_bound(&self) -> Size {
        self.incumbent.as_deref().map_or(Size { steps: usize::MAX, paths: 0 }, Size::of)
    }

    pub fn is_optimal(&self) -> bool {
        self.upper_bound() <= self.lower_bound
    }

    pub fn raise_bound(&mut self, Size { steps, paths }: Size) {
        let paths = paths.max(steps.div_ceil(self.problem.max - 1));
        self.lower_bound = self.lower_bound.max(Size { steps, paths });
    }

    /// Completes `paths`, which must be valid, to a suite that meets every goal, and keeps that
    /// suite if it is the best so far.
    pub fn offer(&mut self, mut paths: Vec<RootedPath>) {
        pair_greedy::complete(self.problem, &mut paths, &mut self.random);
        greedy::complete(self.problem, &mut paths);
        if Size::of(&paths).steps <= MOST_STEPS {
            self.problem.drop_redundant(&mut paths);
            if Size::of(&paths) < self.upper_bound() {
                self.incumbent = Some(paths);
            }
        }
    }
}
