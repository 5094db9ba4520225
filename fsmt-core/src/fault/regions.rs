//! What the faults across regions need to know of a model's regions.

use std::collections::BTreeMap;

use crate::graph::{ArcId, Graph};
use crate::model::{Kind, Model, StateId, TransitionId, Trigger};
use crate::step::Configuration;

/// A transition, and a leaf of another region that can be active when the transition is taken.
pub(super) type Context = (TransitionId, StateId);

/// Every context, with the arcs that take its transition while its leaf is active.
pub(super) fn contexts(model: &Model, graph: &Graph) -> BTreeMap<Context, Vec<ArcId>> {
    let mut contexts: BTreeMap<Context, Vec<ArcId>> = BTreeMap::new();
    for (id, arc) in graph.arcs.iter_enumerated() {
        let leaves @ [_, _, ..] = graph.nodes[arc.from].states() else { continue };
        for &transition in &graph.actions[arc.action].transitions {
            // A branch is a part of the transition that led to its choice.
            if model.transitions[transition].trigger == Trigger::Branch {
                continue;
            }
            let source = model.transitions[transition].from;
            for &leaf in leaves.iter().filter(|leaf| are_side_by_side(model, source, **leaf)) {
                contexts.entry((transition, leaf)).or_default().push(id);
            }
        }
    }
    contexts
}

/// Whether the two states lie in different regions of one parallel state.
fn are_side_by_side(model: &Model, state: StateId, leaf: StateId) -> bool {
    let shared = model.lineage(state).find(|outer| model.holds(*outer, leaf));
    shared.is_some_and(|outer| outer != state && model.states[outer].kind == Kind::Parallel)
}

/// The innermost region that holds `leaf`.
pub(super) fn region_of(model: &Model, leaf: StateId) -> Option<StateId> {
    model.lineage(leaf).find(|state| model.is_in_parallel(*state))
}

/// Whether the region of `target` is active, and in another state.
pub(super) fn would_move(model: &Model, from: &Configuration, target: StateId) -> bool {
    let is_active = |region| from.states.iter().any(|leaf| model.holds(region, *leaf));
    !from.states.contains(&target) && region_of(model, target).is_some_and(is_active)
}

/// The configuration with the region of `target` moved there, if that region is active.
pub(super) fn moved(model: &Model, from: &Configuration, target: StateId) -> Option<Configuration> {
    let region = region_of(model, target)?;
    let position = from.states.iter().position(|leaf| model.holds(region, *leaf))?;
    let mut moved = from.clone();
    moved.states.retain(|leaf| !model.holds(region, *leaf));
    moved.states.insert(position, target);
    Some(moved)
}
