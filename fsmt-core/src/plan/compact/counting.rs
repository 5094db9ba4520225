//! A lower bound from counting alone.
//!
//! A suite is at least as long as the path that its farthest goal needs. It has a path for each
//! start, and a step for each arc that is a goal's only carrier. And a step can complete only so
//! many pairs.

use crate::plan::ids::ArcId;
use crate::plan::problem::Problem;
use crate::plan::rooted::SOURCE;
use crate::plan::rooted_path::Size;

pub(super) fn bound(problem: &Problem) -> Size {
    let steps_through = |arc: ArcId| problem.shortest[arc] - 1;
    let farthest = problem.label_goals().map(|goal| steps_through(problem.nearest(goal))).max();
    let (entries, others): (Vec<ArcId>, Vec<ArcId>) =
        problem.required_arcs().into_iter().partition(|&arc| problem.graph[arc].from == SOURCE);
    let for_starts = entries.iter().copied().map(steps_through).sum();
    let steps = farthest.unwrap_or(0).max(for_starts).max(others.len()).max(for_pairs(problem));
    Size { steps, paths: entries.len() }
}

/// The fewest steps that can hold so many pairs.
fn for_pairs(problem: &Problem) -> usize {
    let Some(within) = problem.pairs.iter().map(|pair| pair.within).min() else { return 0 };
    let pairs = problem.pairs.iter().filter(|pair| pair.within == within).count();
    let most_labels = problem.graph.arcs().map(|arc| problem.labels[arc].len()).max().unwrap_or(1);
    // A step pairs with those before it: `within + 1` at most, and half a path on average.
    let twice_a_step = (problem.max - 2).min(within.saturating_add(1).saturating_mul(2));
    (2 * pairs).div_ceil(twice_a_step.saturating_mul(most_labels * most_labels).max(1))
}
