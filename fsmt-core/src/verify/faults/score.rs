//! Scores any suite by the single faults that it finds.

use std::collections::HashSet;

use super::replay::Replay;
use crate::fault::{Catalogue, Detection, Fault, Mutants, Sites};
use crate::graph::{ArcId, Graph, Path};
use crate::model::Model;
use crate::options::{Coverage, Options, Range};
use crate::seeded::Random;
use crate::verify::reach::{Reach, Visit};

/// What a score may cost. Once the work is spent, the faults so far are the sample.
#[derive(Clone, Copy)]
struct Budget {
    faults: u64,
    work: usize,
}

/// The budget of the score that comes with every plan. `WORK_PER_ARC` is added for each arc and
/// each step.
const BRIEF: Budget = Budget { faults: 50_000, work: 500_000 };
const WORK_PER_ARC: usize = 20;
const FULL: Budget = Budget { faults: 1_000_000, work: 100_000_000 };
/// The size of a sample, where a model has more faults than a budget allows.
const SAMPLE: usize = 10_000;
const SMALLEST_SAMPLE: usize = 50;

/// How well a suite finds the single faults. Each scored fault is in one of four classes.
#[derive(Clone, Debug, Default)]
pub struct Score {
    pub exposed: usize,
    /// The faults for which a test makes the faulty machine differ, but not in what tests see, or
    /// only if the system makes the planned choices.
    pub triggered: Vec<Fault>,
    /// The faults that no test triggers, though a valid path could.
    pub missed: Vec<Fault>,
    /// How many faults no valid path can trigger.
    pub harmless: usize,
    /// How many faults the model has, of which the classes may hold only a sample.
    pub population: u64,
}

impl Score {
    /// Scores `paths` at a small part of the cost of planning, from a sample if need be.
    pub fn of(
        model: &Model,
        graph: &Graph,
        options: &Options,
        range: Range,
        paths: &[Path],
    ) -> Self {
        // Planning for every fault costs far more than scoring every one.
        let budget = if options.coverage() == Coverage::Faults && options.tags.is_empty() {
            Budget { faults: u64::MAX, work: usize::MAX }
        } else {
            let steps: usize = paths.iter().map(|path| path.arcs.len()).sum();
            Budget { work: BRIEF.work + WORK_PER_ARC * (graph.arcs.len() + steps), ..BRIEF }
        };
        Self::within(budget, model, graph, options, range, paths)
    }

    /// Scores `paths` on all faults, unless that would take more than some seconds.
    pub fn in_full(
        model: &Model,
        graph: &Graph,
        options: &Options,
        range: Range,
        paths: &[Path],
    ) -> Self {
        if options.coverage() == Coverage::Faults && options.tags.is_empty() {
            return Self::of(model, graph, options, range, paths);
        }
        Self::within(FULL, model, graph, options, range, paths)
    }

    fn within(
        budget: Budget,
        model: &Model,
        graph: &Graph,
        options: &Options,
        range: Range,
        paths: &[Path],
    ) -> Self {
        let catalogue = Catalogue::new(model, graph);
        let sites = Sites::new(model, graph);
        // A `max` that was chosen for other goals must not make a fault look harmless.
        let range = Range { max: options.max.unwrap_or(usize::MAX), ..range };
        let replay = Replay::new(graph, &sites, paths);
        let forced: Option<Vec<Path>> = model
            .has_choices()
            .then(|| paths.iter().map(|path| graph.forced_prefix(model, path)).collect());
        let forced = forced.as_ref().map(|paths| Replay::new(graph, &sites, paths));
        let reach = Reach::new(graph, range);
        let mut mutants = Mutants::new(model, graph, options.sees());
        let numbers = drawn(catalogue.count(), budget);
        let mut score = Self { population: catalogue.count(), ..Self::default() };
        let mut triggered = Vec::new();
        let mut missed = Vec::new();
        for (done, number) in numbers.into_iter().enumerate() {
            if done >= SMALLEST_SAMPLE && mutants.work > budget.work {
                break;
            }
            let fault = catalogue.get(number);
            let site = sites.of(fault);
            match replay.detection(&mut mutants, fault, site) {
                // Where the system chooses, any other exposure depends on what it happens to do.
                Detection::Exposed
                    if forced
                        .as_ref()
                        .is_none_or(|forced| forced.exposes_at_once(&mut mutants, fault, site)) =>
                {
                    score.exposed += 1;
                }
                Detection::Nothing
                    if can_trigger(&reach, &mut mutants, fault, &sites.arcs[site]) =>
                {
                    missed.push(number);
                }
                Detection::Nothing => score.harmless += 1,
                _ => triggered.push(number),
            }
        }
        let in_order = |mut numbers: Vec<u64>| {
            numbers.sort_unstable();
            numbers.into_iter().map(|number| catalogue.get(number)).collect()
        };
        Self { triggered: in_order(triggered), missed: in_order(missed), ..score }
    }

    pub fn total(&self) -> usize {
        self.exposed + self.triggered.len() + self.missed.len() + self.harmless
    }

    pub fn is_sampled(&self) -> bool {
        (self.total() as u64) < self.population
    }
}

/// Distinct numbers below `count`. If the budget may cut the scoring short, they are in random
/// order, so that every prefix is a fair sample.
fn drawn(count: u64, budget: Budget) -> Vec<u64> {
    let mut random = Random(1);
    if count <= budget.faults {
        let mut all: Vec<u64> = (0..count).collect();
        if budget.work < usize::MAX {
            random.shuffle(&mut all);
        }
        return all;
    }
    let mut seen = HashSet::new();
    let draws = std::iter::repeat_with(|| random.bits() % count);
    draws.filter(|number| seen.insert(*number)).take(SAMPLE).collect()
}

/// Up to its first trigger a faulty machine keeps in step, so each arc can be tried alone.
fn can_trigger(reach: &Reach<'_>, mutants: &mut Mutants<'_>, fault: Fault, site: &[ArcId]) -> bool {
    let at_start = reach.graph.starts.iter_enumerated().any(|(start, node)| {
        mutants.start(fault, start).detection > Detection::Nothing
            && reach.can_finish(Visit::start(*node))
    });
    at_start
        || site.iter().any(|&id| {
            let arc = reach.graph.arcs[id];
            reach.at(arc.from).any(|visit| reach.can_finish(visit.then(arc.to)))
                && mutants.step(fault, mutants.at(arc.from), id).detection > Detection::Nothing
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_are_sampled_only_beyond_the_budget_and_never_twice() {
        let budget = Budget { faults: 5, work: usize::MAX };
        assert_eq!(drawn(5, budget), [0, 1, 2, 3, 4]);
        let sample: HashSet<u64> = drawn(20_000, budget).into_iter().collect();
        assert_eq!(sample.len(), SAMPLE);
        assert!(sample.iter().all(|number| *number < 20_000));
    }
}
