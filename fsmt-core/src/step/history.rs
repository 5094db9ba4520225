//! Records what history states remember, and forgets what cannot matter.
//!
//! When a state is exited, each of its history states records the active children (shallow) or the
//! active leaves (deep). A later transition to the history state enters the recorded states.
//!
//! Memories are part of a configuration, so each distinct memory multiplies the graph's nodes. A
//! memory is therefore dropped when no later step could depend on it. For example, let `on` have
//! the children `low` (initial) and `high`. Leaving `on` from `high` is remembered. Leaving from
//! `low` is not, because a history state without a memory leads to `low` anyway.

use index_vec::{IndexVec, index_vec};

use super::configuration::{Memory, Snapshot};
use crate::model::{Depth, Kind, Model, State, StateId};
use crate::reachable::reachable;

/// The states that a transition to `target` enters: `target` itself, unless it is a history state.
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

/// One rule for each history state, sorted by id, that says when its memory matters.
pub(super) struct Rules(Vec<Rule>);

struct Rule {
    history: StateId,
    parent: StateId,
    depth: Depth,
    /// Whether a transition from inside the parent leads to the history state. If none does, the
    /// memory is overwritten before it is next read, and so is useless while the parent is active.
    is_used_inside: bool,
    /// The states that are entered when there is no memory. Remembering these changes nothing.
    default_states: Vec<StateId>,
    /// For each outermost state, whether the history state may be reachable from there.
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

    /// Records a memory for each history state whose parent is among the states `leaving`.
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
            // A choice cannot be remembered, so record the states that were active before the
            // choice.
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

/// The leaves that entering `state` leads to. History states and choices are not followed.
fn leaves(model: &Model, state: StateId) -> Vec<StateId> {
    let inner = model.entered(state);
    match model.states[inner].kind {
        Kind::Parallel => model.regions(inner).flat_map(|region| leaves(model, region)).collect(),
        _ => vec![inner],
    }
}
