//! Searches for a short complete suite: first some fresh candidates with varied weights, then ruin
//! and recreate on the best one.
//!
//! Each round cuts or recombines a few paths, works out what the suite still proves, and completes
//! the suite again. The result is kept if it is no longer than before. For example, an early path
//! may end in two steps that identify a state, which a later path identifies too. A round that cuts
//! those two steps finds nothing to repair, and so saves them.

use super::complete::{Candidate, Completion, Order};
use super::partial_suite::Context;
use super::separate::Weights;
use crate::graph::Path;
use crate::options::Effort;
use crate::plan::rooted_path::MOST_STEPS;
use crate::seeded::Random;

/// The work at normal effort for each arc, and the most in all.
const WORK_PER_ARC: usize = 25_000;
const MOST_WORK: usize = 30_000_000;
/// Both budgets are multiplied by this factor if K is above 0.
const EXTRA_STATES_FACTOR: usize = 4;
/// The fixed work that is charged for each round, on top of its search.
const ROUND_WORK: usize = 500;
/// Fresh candidates get one part in this many of the budget.
const FRESH_SHARE: usize = 3;
const MOST_FRESH: usize = 40;
/// The scale, in steps, of the cuts that are made near the beginning or the end of a path.
const NEAR: usize = 12;

/// Steps after a basis class are weighted as nearly free: most are needed anyway, and each serves
/// many checks.
const DEFAULT_WEIGHTS: Weights =
    Weights { rival_cost: 0.01, rival_count: 0.2, return_trip: 0.7, end_saving: 1.0 };
const DEFAULT_ORDER: Order<'_> = Order::Nearest { depth_weight: 0.0, visit_weight: 3.0 };

fn budget(context: &Context<'_>, effort: Effort) -> usize {
    let arcs = context.machine.moves.len();
    let factor = if context.extra_states == 0 { 1 } else { EXTRA_STATES_FACTOR };
    let normal = arcs.saturating_mul(WORK_PER_ARC).min(MOST_WORK) * factor;
    match effort {
        Effort::Quick => normal / 10,
        Effort::Normal => normal,
        Effort::Thorough => normal.saturating_mul(20),
    }
}

/// Returns the unfinished paths to add to the fixed ones, or `None` if the suite would have too
/// many steps.
pub(super) fn plan(
    context: &Context<'_>,
    effort: Effort,
    progress: &dyn Fn(f64),
) -> Option<Vec<Path>> {
    let budget = budget(context, effort);
    let mut random = Random(1);
    let mut work = 0;
    let first = Completion::new(context, Vec::new(), DEFAULT_WEIGHTS);
    let mut best = first.run(DEFAULT_ORDER, MOST_STEPS, &mut work)?;
    for _ in 0..MOST_FRESH {
        if work >= budget / FRESH_SHARE || best.paths.is_empty() {
            break;
        }
        progress(work as f64 / budget as f64);
        let order = Order::Nearest {
            depth_weight: 3.0 * random.unit() as f32 - 1.0,
            visit_weight: 4.0 * random.unit() as f32,
        };
        let fresh = Completion::new(context, Vec::new(), varied(&mut random));
        keep_better(fresh.run(order, best.steps, &mut work), &mut best);
    }
    while work < budget && !best.paths.is_empty() {
        progress(work as f64 / budget as f64);
        let mut paths = best.paths.clone();
        for _ in 0..=random.below(2) {
            ruin(context, &mut paths, &mut random);
        }
        let fits = |total| total <= context.max;
        paths.retain(|path| {
            !path.arcs.is_empty() && context.finished_length(path).is_some_and(fits)
        });
        let repair = Completion::new(context, paths, varied(&mut random));
        keep_better(repair.run(Order::Listed(&best.settled), best.steps, &mut work), &mut best);
        work += ROUND_WORK;
    }
    Some(best.paths)
}

/// Removes from `earlier`, and returns, the paths that the proof does not need, as far as the
/// budget allows. The fixed paths of `context` are the rest of the suite.
pub(super) fn take_needless(
    context: &Context<'_>,
    earlier: &mut Vec<Path>,
    effort: Effort,
) -> Vec<Path> {
    let budget = budget(context, effort);
    let mut work = 0;
    let mut needless = Vec::new();
    for position in (0..earlier.len()).rev() {
        if work >= budget {
            break;
        }
        let fixed = [context.fixed, &earlier[..position], &earlier[position + 1..]].concat();
        let without = Context { fixed: &fixed, ..*context };
        let candidate =
            Completion::new(&without, Vec::new(), DEFAULT_WEIGHTS).run(DEFAULT_ORDER, 0, &mut work);
        if candidate.is_some_and(|candidate| candidate.fits) {
            needless.push(earlier.remove(position));
        }
    }
    needless.reverse();
    needless
}

fn keep_better(candidate: Option<Candidate>, best: &mut Candidate) {
    if let Some(candidate) = candidate.filter(|candidate| candidate.fits) {
        *best = candidate;
    }
}

/// Scales each default weight at random. `rival_cost` gets the widest spread, because its best
/// value differs most between models.
fn varied(random: &mut Random) -> Weights {
    let mut vary = |weight: f32| weight * random.pick(&[0.5, 0.7, 1.0, 1.4, 2.0]);
    Weights {
        rival_count: vary(DEFAULT_WEIGHTS.rival_count),
        return_trip: vary(DEFAULT_WEIGHTS.return_trip),
        end_saving: vary(DEFAULT_WEIGHTS.end_saving),
        rival_cost: DEFAULT_WEIGHTS.rival_cost * random.pick(&[1.0, 3.0, 10.0, 30.0]),
    }
}

/// Cuts or recombines one or two of `paths`, which must not be empty. Each path still follows the
/// graph's arcs afterwards.
fn ruin(context: &Context<'_>, paths: &mut [Path], random: &mut Random) {
    let chosen = random.below(paths.len());
    let length = paths[chosen].arcs.len();
    match random.below(5) {
        0 => _ = paths[chosen].arcs.pop(),
        1 => paths[chosen].arcs.truncate(length.saturating_sub(1 + random.below(2 * NEAR))),
        2 => cut_loop(context, &mut paths[chosen], random),
        3 => {
            // Another path takes over all but the first few steps, which are saved.
            let cut = Cut { index: chosen, steps: random.below(length.min(NEAR) + 1) };
            let mut ends = partners(context, paths, cut);
            ends.retain(|end| end.steps == paths[end.index].arcs.len());
            if !ends.is_empty() {
                swap_rests(paths, cut, random.pick(&ends));
            }
            paths[chosen].arcs.clear();
        }
        _ => {
            let cut = Cut { index: chosen, steps: random.below(length + 1) };
            let partners = partners(context, paths, cut);
            if !partners.is_empty() {
                swap_rests(paths, cut, random.pick(&partners));
            }
        }
    }
}

/// A place in a path.
#[derive(Clone, Copy)]
struct Cut {
    index: usize,
    steps: usize,
}

/// The places in other paths with which `cut` could swap what follows.
fn partners(context: &Context<'_>, paths: &[Path], cut: Cut) -> Vec<Cut> {
    let node = |cut: &Cut| context.node_after(&paths[cut.index], cut.steps);
    let fits = |head: &Cut, rest: &Cut| {
        head.steps + paths[rest.index].arcs.len() - rest.steps <= context.chained_max
    };
    (0..paths.len())
        .filter(|index| *index != cut.index)
        .flat_map(|index| (0..=paths[index].arcs.len()).map(move |steps| Cut { index, steps }))
        .filter(|other| node(other) == node(&cut) && fits(other, &cut) && fits(&cut, other))
        .collect()
}

fn swap_rests(paths: &mut [Path], first: Cut, second: Cut) {
    let [own, other] = [first, second].map(|cut| paths[cut.index].arcs.split_off(cut.steps));
    paths[first.index].arcs.extend(other);
    paths[second.index].arcs.extend(own);
}

/// Removes a cycle that begins at a random step of `path`, or the last step if no cycle begins
/// there.
fn cut_loop(context: &Context<'_>, path: &mut Path, random: &mut Random) {
    let from = random.below(path.arcs.len());
    let node = context.node_after(path, from);
    match (from + 1..=path.arcs.len()).find(|to| context.node_after(path, *to) == node) {
        Some(to) => _ = path.arcs.drain(from..to),
        None => _ = path.arcs.pop(),
    }
}
