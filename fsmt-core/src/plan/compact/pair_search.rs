//! Improves a suite for many pair goals, by large neighbourhood search (Shaw, 1998).
//!
//! Each round takes out a few walks that share arcs, and builds new ones for the goals that only
//! they met. The new ones stay unless they are larger, so between rounds every goal is met and the
//! suite never grows.

use super::pair_greedy::{WINDOW, WalkBuilder};
use super::solver::Solver;
use crate::plan::ids::GoalId;
use crate::plan::walk::{Size, Walk};
use crate::seeded::Random;

/// Pair lookups for each unit of effort, in all and for each pair.
const WORK: usize = 60_000;
const WORK_PER_PAIR: usize = 2000;
/// How many walks are drawn to find one that is related.
const SAMPLE: usize = 8;

pub(super) fn improve(solver: &mut Solver<'_>, progress: &dyn Fn(f64)) -> Vec<Walk> {
    let mut walks = solver.incumbent.clone().unwrap_or_default();
    let mut builder = WalkBuilder::new(solver.problem, &walks);
    let budget = WORK.min(WORK_PER_PAIR * solver.problem.pairs.len()) * solver.effort;
    while builder.work < budget && !walks.is_empty() {
        progress(builder.work as f64 / budget as f64);
        let old = take_related(&mut walks, &mut solver.random);
        walks.extend(rebuild(&mut builder, old, &mut solver.random));
    }
    walks
}

/// Takes a walk at random, and up to two that share many arcs with it.
fn take_related(walks: &mut Vec<Walk>, random: &mut Random) -> Vec<Walk> {
    let mut taken = vec![walks.swap_remove(random.below(walks.len()))];
    for _ in 0..random.below(3).min(walks.len()) {
        let shared_arcs = |&walk: &usize| {
            walks[walk].iter().take(WINDOW).filter(|arc| taken[0].contains(arc)).count()
        };
        let sample = (0..SAMPLE).map(|_| random.below(walks.len()));
        let related = sample.max_by_key(shared_arcs).unwrap_or(0);
        taken.push(walks.swap_remove(related));
    }
    taken
}

/// New walks in place of `old`, or `old` itself if they would be larger.
fn rebuild(builder: &mut WalkBuilder<'_>, old: Vec<Walk>, random: &mut Random) -> Vec<Walk> {
    let mut goals: Vec<GoalId> = old.iter().flat_map(|walk| builder.remove(walk)).collect();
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
    for walk in &new {
        builder.remove(walk);
    }
    for walk in &old {
        builder.add(walk);
    }
    old
}
