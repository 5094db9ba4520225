//! The error for a model whose graph is too large. It names the variable, parameter or region that
//! contributes most.

use std::collections::HashSet;
use std::hash::Hash;

use super::{Graph, Node};
use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::source::Place;

/// A factor of the graph's size.
struct Factor<'m> {
    size: usize,
    place: &'m Place,
    remedy: String,
}

/// Builds the error from `graph`, the part that was unfolded before the limit was reached.
pub(super) fn error(model: &Model, graph: &Graph, limit: usize, what: &str) -> Diagnostic {
    fn count_distinct<'g, T: Eq + Hash>(graph: &'g Graph, aspect: impl Fn(&'g Node) -> T) -> usize {
        graph.nodes.iter().map(aspect).collect::<HashSet<T>>().len()
    }
    let mut factors = Vec::new();
    for (id, variable) in model.variables.iter_enumerated() {
        let size = count_distinct(graph, |node| node.configuration.values[id]);
        let remedy = format!("narrow or remove `{}`, which took {size} values", variable.name.text);
        factors.push(Factor { size, place: &variable.name.place, remedy });
    }
    for parameter in model.events.iter().flat_map(|event| &event.parameters) {
        let size = parameter.listed.len();
        let remedy =
            format!("narrow the parameter `{}`, which has {size} values", parameter.name.text);
        factors.push(Factor { size, place: &parameter.name.place, remedy });
    }
    let reached: HashSet<_> = graph.nodes.iter().flat_map(Node::states).collect();
    for region in model.states.indices().flat_map(|state| model.regions(state)) {
        let size = reached.iter().filter(|leaf| model.holds(region, ***leaf)).count();
        let state = &model.states[region];
        let remedy = format!(
            "simplify the region `{}`, which reached {size} states, or test it in a model of its own",
            state.name
        );
        factors.push(Factor { size, place: &state.place, remedy });
    }
    let error = Diagnostic::error(format!("the model unfolds into more than {limit} {what}"));
    // `max_by_key` returns the last of equal factors, so reverse them to name the first.
    match factors.into_iter().rev().filter(|one| one.size > 1).max_by_key(|one| one.size) {
        Some(widest) => error.at(widest.place).help(widest.remedy),
        None => error.help("use fewer choices, inherited transitions or refused events"),
    }
}
