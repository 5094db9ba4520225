//! The error for a model whose graph is too large. It names the variable, parameter or region that
//! contributes most.

use index_vec::{IndexVec, index_vec};

use crate::diagnostic::Diagnostic;
use crate::model::{Model, StateId};
use crate::source::Place;
use crate::step::Configuration;

/// The most nodes that unfolding may add to a model's own states.
const MOST_NODES: usize = 100_000;
/// A node holds a word for each variable and several for each active leaf. This bounds them all, and
/// so the memory and the time that a wide model takes.
const MOST_WORDS: usize = 12_000_000;
const WORDS_PER_LEAF: usize = 3;

/// A factor of the graph's size.
struct Factor<'m> {
    size: usize,
    place: &'m Place,
    remedy: String,
}

/// Fails if a graph has too many `nodes`, where a node has this many `leaves`.
pub(super) fn check_nodes<'c>(
    model: &Model,
    nodes: impl ExactSizeIterator<Item = &'c Configuration> + Clone,
    leaves: usize,
) -> Result<(), Diagnostic> {
    let by_width = MOST_WORDS / (WORDS_PER_LEAF * leaves + model.variables.len()).max(1);
    if nodes.len() <= by_width.min(MOST_NODES + model.states.len()) {
        return Ok(());
    }
    Err(error(model, nodes, by_width.min(MOST_NODES), "states"))
}

/// Builds the error from the configurations that were `reached` before the limit was.
pub(super) fn error<'c>(
    model: &Model,
    reached: impl Iterator<Item = &'c Configuration> + Clone,
    limit: usize,
    what: &str,
) -> Diagnostic {
    let mut factors = Vec::new();
    for (id, variable) in model.variables.iter_enumerated() {
        let mut values: Vec<i64> = reached.clone().map(|one| one.values[id]).collect();
        values.sort_unstable();
        values.dedup();
        let size = values.len();
        let remedy = format!("narrow or remove `{}`, which took {size} values", variable.name.text);
        factors.push(Factor { size, place: &variable.name.place, remedy });
    }
    for parameter in model.events.iter().flat_map(|event| &event.parameters) {
        let size = parameter.listed.len();
        let remedy =
            format!("narrow the parameter `{}`, which has {size} values", parameter.name.text);
        factors.push(Factor { size, place: &parameter.name.place, remedy });
    }
    let mut is_reached: IndexVec<StateId, bool> = index_vec![false; model.states.len()];
    reached.flat_map(|one| &one.states).for_each(|leaf| is_reached[*leaf] = true);
    let mut leaves_in: IndexVec<StateId, usize> = index_vec![0; model.states.len()];
    let leaves = model.states.indices().filter(|leaf| is_reached[*leaf]);
    leaves.flat_map(|leaf| model.lineage(leaf)).for_each(|state| leaves_in[state] += 1);
    for region in model.states.indices().flat_map(|state| model.regions(state)) {
        let size = leaves_in[region];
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
