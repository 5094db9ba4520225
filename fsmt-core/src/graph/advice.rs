//! Warnings about parts of a model that no test would reach, each with the setting that fixes it.

use std::collections::HashSet;

use index_vec::{IndexVec, index_vec};

use super::{Graph, NodeId};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Model, StateId};
use crate::reachable::{mark_reachable, reachable};
use crate::text::{closest, listed, quoted};

/// Each check for a misspelling reads the whole model, so a model with more states gets none.
const MOST_STATES_TO_SPELL_CHECK: usize = 200;

/// A warning for each transition that a child hides even where its own guard fails.
pub fn hidden_transitions(model: &Model, graph: &Graph) -> Diagnostics {
    let warning = |id| {
        let message = format!(
            "`{}` is not taken where a child's guard for the same event fails",
            model.reference(id)
        );
        let help = format!("to take it there, {}", model.paste("fall_through = true"));
        Diagnostic::warning(message).at(&model.transitions[id].place).help(help)
    };
    Diagnostics(graph.hidden.iter().copied().map(warning).collect())
}

/// A warning about the states from which no end can be reached, if there are any.
pub fn dead_ends(model: &Model, graph: &Graph) -> Option<Diagnostic> {
    let states = missing_ends(graph);
    let first = &model.states[*states.first()?];
    let names = || states.iter().map(|state| model.states[*state].name.as_str());
    let message = format!(
        "no test may end in or after {}, so the ways there are not tested",
        listed(names())
    );
    let ends: Vec<String> = model
        .test_ends
        .iter()
        .map(|end| model.show_moment(end.state, &end.values))
        .chain(names().map(quoted))
        .collect();
    let paste = model.paste(&format!("test_ends = [{}]", ends.join(", ")));
    let replacing =
        if model.test_ends.is_empty() { "" } else { " in place of the `test_ends` that it has," };
    let question = states.iter().find_map(|state| misspelling(model, *state));
    let question = question.unwrap_or_default();
    Some(
        Diagnostic::warning(message)
            .at(&first.place)
            .help(format!("{question}to test them,{replacing} {paste}")),
    )
}

/// The start of a help text, if only one transition names the state and another state has nearly its
/// name. States need no declaration, so a slip in `from` or `to` makes such a state.
pub fn misspelling(model: &Model, state: StateId) -> Option<String> {
    if model.states.len() > MOST_STATES_TO_SPELL_CHECK {
        return None;
    }
    let name = model.states[state].name.as_str();
    let mentions = model.transitions.iter().filter(|one| one.from == state || one.to == state);
    // Names such as `s1` and `s2` are alike on purpose.
    let letters = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    let others = model.states.iter().map(|other| other.name.as_str());
    let others: Vec<&str> = others.filter(|other| letters(other) != letters(name)).collect();
    let meant = closest(name, &others).filter(|_| name.len() > 2 && mentions.count() == 1)?;
    Some(format!("is `{name}` a misspelling of `{meant}`? If not, "))
}

/// The states to add as ends so that an end can be reached from every node.
fn missing_ends(graph: &Graph) -> Vec<StateId> {
    let mut previous: IndexVec<NodeId, Vec<NodeId>> = index_vec![Vec::new(); graph.nodes.len()];
    graph.arcs.iter().for_each(|arc| previous[arc.to].push(arc.from));
    let ends = graph.nodes.indices().filter(|node| graph.nodes[*node].is_end).collect();
    let mut can_end = reachable(&previous, ends);
    // As in Kosaraju's algorithm, search backwards from each unseen node. The last root then lies
    // in a component that no arc leaves, so taking the roots in reverse adds few ends.
    let mut roots = Vec::new();
    let mut is_seen = can_end.clone();
    for node in graph.nodes.indices() {
        roots.extend(mark_reachable(&previous, &mut is_seen, node).then_some(node));
    }
    let mut states: Vec<StateId> = Vec::new();
    let mut named = HashSet::new();
    for root in roots.into_iter().rev() {
        if mark_reachable(&previous, &mut can_end, root) {
            states.extend(graph.nodes[root].states().iter().filter(|state| named.insert(**state)));
        }
    }
    states.sort_unstable();
    states
}
