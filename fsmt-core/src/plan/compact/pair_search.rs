//! Improves a suite for many pair goals, by large neighbourhood search (Shaw, 1998).
//!
//! Each round takes out a few paths that share arcs, and builds new ones for the goals that only
//! they met. The new ones stay unless they are larger, so between rounds every goal is met and the
//! suite never grows.

use super::pair_greedy::{PathBuilder, WINDOW};
use super::solver::Solver;
use crate::plan::ids::GoalId;
use crate::plan::rooted_path::{RootedPath, Size};
use crate::seeded::Random;

/// Pair lookups for each unit of effort, in all and for each pair.
const WORK: usize = 60_000;
const WORK_PER_PAIR: usize = 2000;
/// How many paths are drawn to find one that is related.
const SAMPLE: usize = 8;

pub(super) fn improve(solver: &mut Solver<'_>, progress: &dyn Fn(f64)) -> Vec<RootedPath> {
    let mut paths = solver.incumbent.clone().unwrap_or_default();
    let mut builder = PathBuilder::new(solver.problem, &paths);
    let budget = WORK.min(WORK_PER_PAIR * solver.problem.pairs.len()) * solver.effort;
    while builder.work < budget && !paths.is_empty() {
        progress(builder.work as f64 / budget as f64);
        let old = take_related(&mut paths, &mut solver.random);
        paths.extend(rebuild(&mut builder, old, &mut solver.random));
    }
    paths
}

/// Takes a path at random, and up to two that share many arcs with it.
fn take_related(paths: &mut Vec<RootedPath>, random: &mut Random) -> Vec<RootedPath> {
    let mut taken = vec![paths.swap_remove(random.below(paths.len()))];
    for _ in 0..random.below(3).min(paths.len()) {
        let shared_arcs = |&path: &usize| {
            paths[path].iter().take(WINDOW).filter(|arc| taken[0].contains(arc)).count()
        };
        let sample = (0..SAMPLE).map(|_| random.below(paths.len()));
        let related = sample.max_by_key(shared_arcs).unwrap_or(0);
        taken.push(paths.swap_remove(related));
    }
    taken
}

/// New paths in place of `old`, or `old` itself if they would be larger.
fn rebuild(
    builder: &mut PathBuilder<'_>,
    old: Vec<RootedPath>,
    random: &mut Random,
) -> Vec<RootedPath> {
    let mut goals: Vec<GoalId> = old.iter().flat_map(|path| builder.remove(path)).collect();
    random.shuffle(&mut goals);
    let mut new = Vec::new();
    for goal in goals {
        if builder.tally.is_open(goal) && Size::of(&new) <= Size::of(&old) {
            new.push(builder.build(goal, random));
        }
    }
    if Size::of(&new) <= Size::of(&old) {
        return new;
    }
    for path in &new {
        builder.remove(path);
    }
    for path in &old {
        builder.add(path);
    }
    old
}
