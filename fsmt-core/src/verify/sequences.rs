//! Checks the criteria whose goals are sequences: `switch` and `pairs`.

use std::collections::{BTreeMap, HashSet};

use index_vec::{IndexVec, index_vec};

use super::gaps::arcs_by_transition;
use super::reach::{Frontier, Reach};
use crate::graph::{ActionId, ArcId, Path};
use crate::model::{Model, TransitionId};
use crate::options::Options;

/// Fails if a valid path holds a run of `length` actions that none of `paths` does.
pub(super) fn check_runs(
    model: &Model,
    reach: &Reach<'_>,
    options: &Options,
    length: usize,
    paths: &[Path],
) -> Result<(), String> {
    let graph = reach.graph;
    // A run of one action is a transition, which `gaps::find` has checked already.
    if length == 1 {
        return Ok(());
    }
    let as_written = graph.as_written();
    let actions_of =
        |path: &Path| path.arcs.iter().map(|arc| as_written[graph.arcs[*arc].action]).collect();
    let actions: Vec<Vec<ActionId>> = paths.iter().map(actions_of).collect();
    let covered: HashSet<&[ActionId]> =
        actions.iter().flat_map(|all| all.windows(length)).collect();
    let is_admitted = |t: &TransitionId| options.admits(&model.transitions[*t].details.tags);
    let anywhere: Frontier = graph.nodes.indices().flat_map(|node| reach.at(node)).collect();
    let mut open = vec![(Vec::new(), anywhere)];
    while let Some((run, frontier)) = open.pop() {
        if run.len() == length {
            if covered.contains(&run[..]) {
                continue;
            }
            let names: Vec<String> =
                run.iter().map(|a| model.reference(graph.actions[*a].transitions[0])).collect();
            return Err(format!("it misses the run {}", names.join(", ")));
        }
        let mut branches: BTreeMap<ActionId, Frontier> = BTreeMap::new();
        for visit in reach.thinned(frontier) {
            for arc in graph.arcs_from(visit.node).map(|arc| graph.arcs[arc]) {
                if reach.can_finish(visit.then(arc.to))
                    && graph.actions[arc.action].transitions.iter().any(is_admitted)
                {
                    branches.entry(as_written[arc.action]).or_default().push(visit.then(arc.to));
                }
            }
        }
        open.extend(
            branches.into_iter().map(|(next, frontier)| ([&run[..], &[next]].concat(), frontier)),
        );
    }
    Ok(())
}

/// Fails if a valid path holds an ordered pair of transitions that none of `paths` does.
pub(super) fn check_pairs(
    model: &Model,
    reach: &Reach<'_>,
    options: &Options,
    within: Option<usize>,
    paths: &[Path],
) -> Result<(), String> {
    let graph = reach.graph;
    let within = within.unwrap_or(usize::MAX);
    let is_admitted = |t: TransitionId| options.admits(&model.transitions[t].details.tags);
    let mut followers: IndexVec<TransitionId, Vec<&[ArcId]>> =
        index_vec![Vec::new(); model.transitions.len()];
    for path in paths {
        for (position, arc) in path.arcs.iter().enumerate() {
            let later = &path.arcs[position + 1..];
            let window = &later[..later.len().min(within.saturating_add(1))];
            for first in graph.action(*arc).transitions.iter() {
                followers[*first].push(window);
            }
        }
    }
    // For each transition, the latest value of `first` that it follows in the suite. This saves
    // clearing the table for each `first`.
    let mut covered_after: IndexVec<TransitionId, Option<TransitionId>> =
        index_vec![None; model.transitions.len()];
    for (first, arcs) in arcs_by_transition(model, graph).iter_enumerated() {
        if !is_admitted(first) {
            continue;
        }
        for arc in followers[first].iter().copied().flatten() {
            for second in graph.action(*arc).transitions.iter() {
                covered_after[*second] = Some(first);
            }
        }
        let mut missed = None;
        let mut frontier = reach.after(arcs);
        frontier.retain(|visit| reach.can_finish(*visit));
        reach.follow(frontier, within, |arc, visit| {
            if reach.can_finish(visit) {
                let mut seconds = graph.action(arc).transitions.iter().copied();
                missed = missed
                    .or(seconds.find(|t| covered_after[*t] != Some(first) && is_admitted(*t)));
            }
        });
        if let Some(second) = missed {
            let first = model.reference(first);
            let second = model.reference(second);
            return Err(format!("it misses the pair {first}, {second}"));
        }
    }
    Ok(())
}
