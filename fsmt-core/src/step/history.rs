//! What history states remember.

use index_vec::{IndexVec, index_vec};

use super::configuration::{Memory, Snapshot};
use crate::model::{Depth, Kind, Model, State, StateId};
use crate::reachable::reachable;

/// The states that `target` stands for: itself, unless it is a history state.
pub(super) fn effective_targets(model: &Model, now: &Snapshot, target: StateId) -> Vec<StateId> {
    if !model.states[target].is_history() {
        return vec![target];
    }
    match now.history.iter().find(|memory| memory.history == target) {
        Some(memory) => memory.states.clone(),
        None => default_targets(model, target)
            .into_iter()
            .flat_map(|one| effective_targets(model, now, one))
            .collect(),
    }
}

/// Where a history state leads before its parent has been left.
fn default_targets(model: &Model, history: StateId) -> Vec<StateId> {
    let parent = model.states[history].parent.expect("a history state has a parent");
    match model.states[history].initial.or(model.states[parent].initial) {
        Some(initial) => vec![initial],
        None => model.regions(parent).collect(),
    }
}

/// What needs remembering. Configurations that no step could tell apart should be one.
pub(super) struct Rules(Vec<Rule>);

struct Rule {
    history: StateId,
    parent: StateId,
    depth: Depth,
    /// Whether a transition leads to it while its parent may stay active.
    is_used_inside: bool,
    /// A memory that leads where having none does.
    default_states: Vec<StateId>,
    /// For each outermost state, whether a way may lead from it back to the history.
    may_return: IndexVec<StateId, bool>,
}

impl Rules {
    pub fn new(model: &Model) -> Self {
        let outermost = |state: StateId| model.lineage(state).last().unwrap_or(state);
        let mut previous: IndexVec<StateId, Vec<StateId>> =
            index_vec![Vec::new(); model.states.len()];
        for one in model.transitions.iter().filter(|_| model.is_chart) {
            previous[outermost(one.to)].push(outermost(one.from));
        }
        let rule = |(history, state): (StateId, &State)| {
            let Kind::History(depth) = state.kind else { return None };
            let parent = state.parent?;
            let mut into =
                model.transitions.iter().filter(|one| one.targets().any(|to| to == history));
            let is_used_inside = into.any(|one| model.holds(parent, one.from));
            let first = default_targets(model, history).into_iter();
            let default_states = first
                .flat_map(|one| if depth == Depth::Deep { leaves(model, one) } else { vec![one] });
            Some(Rule {
                history,
                parent,
                depth,
                is_used_inside,
                default_states: default_states.collect(),
                may_return: reachable(&previous, vec![outermost(history)]),
            })
        };
        Self(model.states.iter_enumerated().filter_map(rule).collect())
    }

    /// Notes where each state that is `leaving` stands.
    pub fn record(&self, model: &Model, now: &mut Snapshot, leaving: &[StateId]) {
        if !self.0.is_empty() && !now.active.iter().any(|id| model.states[*id].is_choice()) {
            now.before.clone_from(&now.active);
        }
        for &Rule { history, parent, depth, .. } in
            self.0.iter().filter(|rule| leaving.contains(&rule.parent))
        {
            let is_kept = |id: &StateId| match depth {
                Depth::Shallow => model.states[*id].parent == Some(parent),
                Depth::Deep => !model.states[*id].is_parent() && model.holds(parent, *id),
            };
            let mut states: Vec<StateId> = now.active.iter().copied().filter(is_kept).collect();
            // A step that leaves by way of a choice was last seen before it.
            if states.iter().any(|id| model.states[*id].is_choice()) {
                states = now.before.iter().copied().filter(is_kept).collect();
            }
            if !states.is_empty() {
                now.history.retain(|memory| memory.history != history);
                let at = now.history.partition_point(|memory| memory.history < history);
                now.history.insert(at, Memory { history, states });
            }
        }
    }

    /// Drops the memories that cannot matter.
    pub fn forget(&self, memories: &mut Vec<Memory>, active: &[StateId]) {
        memories.retain(|memory| {
            let rule = &self.0[self.0.partition_point(|rule| rule.history < memory.history)];
            memory.states != rule.default_states
                && active.first().is_some_and(|outermost| rule.may_return[*outermost])
                && (rule.is_used_inside || !active.contains(&rule.parent))
        });
    }
}

/// Where entering `state` comes to rest, but for history and choices on the way.
fn leaves(model: &Model, state: StateId) -> Vec<StateId> {
    let inner = model.entered(state);
    match model.states[inner].kind {
        Kind::Parallel => model.regions(inner).flat_map(|region| leaves(model, region)).collect(),
        _ => vec![inner],
    }
}
