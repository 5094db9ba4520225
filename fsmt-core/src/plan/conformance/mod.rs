//! Plans `conformance:K`: a short suite that fails every system that differs from the model and has
//! at most K more states.
//!
//! `machine` views the graph as a Mealy machine, and `classes` tracks what the paths prove.
//! `complete` adds steps until the proof is whole, with words that `separate` chooses and
//! `partial_suite` places. `search` repeats that to shorten the suite.

mod classes;
mod complete;
mod machine;
mod partial_suite;
mod search;
mod separate;

use index_vec::{IndexVec, index_vec};

use super::path_lengths::PathLengths;
use super::request::PartialPlan;
use super::rooted_path::MOST_STEPS;
use crate::diagnostic::Diagnostic;
use crate::graph::{Graph, NodeId, Path};
use machine::Machine;
use partial_suite::Context;

const MOST_EXTRA_STATES: usize = 8;
const MOST_NODES: usize = 2000;
/// A check is an arc with up to K steps after it. Each is compared with each node.
const MOST_CHECKS: usize = 250_000;
const MOST_COMPARISONS: usize = 50_000_000;
/// With no `max` given, a path grows to this length where that saves steps.
const CHAINED_MAX: usize = 50;

pub(super) fn plan(partial: &mut PartialPlan<'_>, extra_states: usize) -> Result<(), Diagnostic> {
    let request = partial.request;
    let graph = request.graph;
    let options = request.options;
    if !options.tags.is_empty() {
        let message = "`conformance` is a claim about the whole model, so `tags` cannot narrow it";
        return Err(
            Diagnostic::error(message).help("remove `tags`, or use `coverage = \"faults\"`")
        );
    }
    check_size(graph, extra_states)?;
    let machine = Machine::new(request.model, graph, options.sees())?;
    let lengths = PathLengths::new(graph, partial.range.min);
    let fixed = [&partial.paths[..], partial.earlier].concat();
    let context = Context {
        machine: &machine,
        lengths: &lengths,
        fixed: &fixed,
        extra_states,
        max: options.max.unwrap_or(usize::MAX),
        chained_max: options.max.unwrap_or(partial.range.max.max(CHAINED_MAX)),
    };
    let effort = options.effort.unwrap_or_default();
    let open = search::plan(&context, effort, request.progress)
        .ok_or_else(|| too_large(format!("more than {MOST_STEPS} steps"), extra_states))?;
    let mut new: Vec<Path> = open.iter().map(|path| lengths.finished(path)).collect();
    new.sort();
    // Drop each path that is a prefix of another. After sorting, such a path comes right before one
    // that extends it.
    new.dedup_by(|later, earlier| {
        let is_longer = later.start == earlier.start && later.arcs.starts_with(&earlier.arcs);
        if is_longer {
            std::mem::swap(later, earlier);
        }
        is_longer
    });
    partial.range.max = new.iter().map(|path| path.arcs.len()).fold(partial.range.max, usize::max);
    let mut needless = Vec::new();
    if request.drops_redundant {
        let rest = [&partial.paths[..], &new].concat();
        needless =
            search::take_needless(&Context { fixed: &rest, ..context }, partial.earlier, effort);
    }
    // Earlier paths that the proof does not need stay in `earlier`, since a marker may still need
    // them.
    partial.paths.extend(std::mem::replace(partial.earlier, needless));
    partial.paths.append(&mut new);
    Ok(())
}

/// Refuses, before any planning, a model or a K that would take too long.
fn check_size(graph: &Graph, extra_states: usize) -> Result<(), Diagnostic> {
    if extra_states > MOST_EXTRA_STATES {
        let message = format!("`conformance:K` takes K up to {MOST_EXTRA_STATES}");
        return Err(Diagnostic::error(message).help("lower K"));
    }
    let nodes = graph.nodes.len();
    if nodes > MOST_NODES {
        return Err(too_large(format!("{nodes} states told apart, of at most {MOST_NODES}"), 0));
    }
    let most = MOST_CHECKS.min(MOST_COMPARISONS / nodes);
    let mut words: IndexVec<NodeId, usize> = index_vec![1; nodes];
    let mut checks: usize = 0;
    for extra in 0..=extra_states {
        let onward = |node| graph.arcs_from(node).map(|arc| words[graph.arcs[arc].to]).sum();
        words = graph.nodes.indices().map(onward).collect();
        checks = words.iter().fold(checks, |sum, words| sum.saturating_add(*words));
        if checks > most {
            return Err(too_large(format!("more than {most} checks"), extra));
        }
    }
    Ok(())
}

/// The error for a proof that is too large. `extra_states` is the least K that exceeds the limit.
fn too_large(need: String, extra_states: usize) -> Diagnostic {
    let remedy = match extra_states {
        0 => "make the model smaller, or narrow its variables".to_owned(),
        1 => "use `coverage = \"conformance\"`".to_owned(),
        _ => format!("use `coverage = \"conformance:{}\"`", extra_states - 1),
    };
    Diagnostic::error(format!("a proof of conformance to this model needs {need}"))
        .help(format!("{remedy}, or use `coverage = \"faults\"`"))
}
