//! Turns the criterion, the tag filter and the markers into a problem's goals.

use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::followers::FollowerSearch;
use super::ids::LabelId;
use super::labels::{Labelled, Legend};
use super::lengths::FAR;
use super::problem::{Pair, Problem};
use super::switches::Switches;
use crate::diagnostic::Diagnostic;
use crate::graph::{Graph, Path};
use crate::model::{Model, TransitionId};
use crate::options::{Coverage, Options, Strategy};
use crate::verify;

/// The most goals that `switch` or `pairs` may add.
const MOST_GOALS: usize = 500_000;
/// The most arcs that listing the pairs may try.
const MOST_PAIR_WORK: usize = 1_000_000_000;

/// Builds the problem from the goals that some path in range meets. If the options give no `max`,
/// this picks the least that fits every goal and every `kept` path.
pub(super) fn problem(
    model: &Model,
    graph: &Graph,
    options: &Options,
    kept: &[Path],
) -> Result<Problem, Diagnostic> {
    let legend = Legend::new(model, graph, options);
    let mut problem = label_problem(model, graph, options, &legend)?;
    let pairs = pair_goals(&problem, &legend, options.coverage())?;
    let single_markers: Vec<LabelId> = (legend.markers.iter())
        .filter(|marker| marker.armed_by.is_none() && !problem.carriers[marker.fired_by].is_empty())
        .map(|marker| marker.fired_by)
        .collect();
    // The paper's strategies do not aim at markers, but the default `max` is the same for all.
    if options.max.is_none() {
        let labels = problem.label_goals().chain(single_markers.iter().copied());
        let needed = labels.map(|label| problem.shortest[problem.nearest(label)]);
        let kept = kept.iter().map(|path| path.arcs.len() + 1);
        problem.restrict(needed.chain(kept).fold(pairs.needed_length, usize::max));
    }
    if options.strategy() == Strategy::Compact {
        for label in single_markers {
            problem.is_goal[label] = true;
        }
        problem.set_pairs(pairs.list);
    }
    problem.has_many_pairs = matches!(options.coverage(), Coverage::Pairs(_));
    Ok(problem)
}

/// The problem with the criterion's label goals alone.
fn label_problem(
    model: &Model,
    graph: &Graph,
    options: &Options,
    legend: &Legend,
) -> Result<Problem, Diagnostic> {
    // A rooted path has an entry arc as well as its steps.
    let min = options.min().saturating_add(1);
    let max = options.max.unwrap_or(usize::MAX).saturating_add(1).min(FAR - 1);
    let mut labelled = legend.label(model, graph);
    if let coverage @ Coverage::Switch(n @ 1..) = options.coverage() {
        let is_admitted = |&id: &TransitionId| options.admits(&model.transitions[id].details.tags);
        let is_selected =
            graph.actions.iter().map(|action| action.transitions.iter().any(is_admitted)).collect();
        let switches = Switches {
            graph,
            is_selected,
            as_written: graph.as_written(),
            n,
            max,
            most_runs: MOST_GOALS,
        };
        labelled =
            switches.unfold(labelled).ok_or_else(|| too_many(coverage, "lower N or `max`"))?;
    }
    let Labelled { graph, labels, is_goal } = labelled;
    verify::check_size(graph.node_count() + graph.arc_count(), options.min())?;
    Ok(Problem::new(graph, labels, is_goal, min, max))
}

struct PairGoals {
    list: Vec<Pair>,
    /// The least `max` with which a valid path meets each of them.
    needed_length: usize,
}

/// The pairs of the markers and of the criterion that some valid path meets.
fn pair_goals(
    problem: &Problem,
    legend: &Legend,
    coverage: Coverage,
) -> Result<PairGoals, Diagnostic> {
    let mut finder = PairFinder::new(problem);
    for marker in &legend.markers {
        if let Some(first) = marker.armed_by {
            finder.add(first, usize::MAX, |second| second == marker.fired_by);
        }
    }
    if let Coverage::Pairs(within) = coverage {
        let mut is_paired: IndexVec<LabelId, bool> = index_vec![false; problem.is_goal.len()];
        for &label in &legend.transitions {
            is_paired[label] = problem.is_goal[label];
        }
        for first in is_paired.indices().filter(|&label| is_paired[label]) {
            finder.add(first, within.unwrap_or(usize::MAX), |second| is_paired[second]);
            if finder.found.list.len() > MOST_GOALS || finder.work > MOST_PAIR_WORK {
                return Err(too_many(coverage, "lower `max`, or use `pairs:D` with a small D"));
            }
        }
    }
    Ok(finder.found)
}

struct PairFinder<'p> {
    problem: &'p Problem,
    /// Made on first use: its table is large, and most problems have no pairs.
    search: Option<FollowerSearch<'p>>,
    /// The shortest path to each second label. All [`FAR`] between calls.
    shortest: IndexVec<LabelId, usize>,
    found: PairGoals,
    work: usize,
}

impl<'p> PairFinder<'p> {
    fn new(problem: &'p Problem) -> Self {
        Self {
            problem,
            search: None,
            shortest: index_vec![FAR; problem.is_goal.len()],
            found: PairGoals { list: Vec::new(), needed_length: problem.lengths.min },
            work: 0,
        }
    }

    /// Adds the pair of `first` and each label that passes `is_second`, if some valid path meets
    /// that pair.
    fn add(&mut self, first: LabelId, within: usize, is_second: impl Fn(LabelId) -> bool) {
        let search = self.search.get_or_insert_with(|| FollowerSearch::new(self.problem));
        let mut seconds = Vec::new();
        search.run(first, within, |follower| {
            self.work += 1;
            for &label in &self.problem.labels[follower.arc] {
                let shortest = &mut self.shortest[label];
                if follower.path_length < *shortest && is_second(label) {
                    if *shortest == FAR {
                        seconds.push(label);
                    }
                    *shortest = follower.path_length;
                }
            }
            ControlFlow::Continue(())
        });
        for second in seconds {
            let length = std::mem::replace(&mut self.shortest[second], FAR);
            self.found.needed_length = self.found.needed_length.max(length);
            self.found.list.push(Pair { second, first, within });
        }
    }
}

fn too_many(coverage: Coverage, remedy: &str) -> Diagnostic {
    Diagnostic::error(format!("`{coverage}` has too many goals here: the limit is {MOST_GOALS}"))
        .help(format!("{remedy}, or select fewer transitions with `tags`"))
}
