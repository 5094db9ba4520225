//! Checks `conformance` coverage: a proof of completeness, or the gaps that stand in its way.

mod observations;
mod proof;
mod tree;

use std::collections::HashSet;

use index_vec::IndexVec;

use super::gap::{Gap, Reason, Subject};
use super::reach::{Reach, Visit};
use crate::graph::{Arc, Graph, NodeId, Path};
use crate::model::Model;
use crate::options::{Range, Sees};
use observations::Observations;
use proof::Unproved;

/// Returns no gaps if the suite is proved complete. Returns an error if the proof fails although a
/// complete suite exists in range.
pub(super) fn check(
    model: &Model,
    reach: &Reach<'_>,
    sees: Sees,
    extra_states: usize,
    paths: &[Path],
) -> Result<Vec<Gap>, String> {
    let graph = reach.graph;
    let observations =
        Observations::new(model, graph, sees).ok_or("its model is not deterministic")?;
    let Err(unproved) = proof::prove(&observations, extra_states, paths) else {
        return Ok(Vec::new());
    };
    let separations = observations.separations();
    let depths = depths(graph);
    let mut gaps = unprovable(model, reach, &separations, &depths);
    if gaps.is_empty() {
        let farthest = separations.iter().flatten().flatten().max().unwrap_or(&0);
        let max = enough(reach, &depths, 1 + extra_states + farthest);
        let subject = subject(model, graph, &unproved);
        if max <= reach.range.max {
            return Err(format!("it lacks {}", subject.describe(model)));
        }
        let reason = Reason::Length { min: None, max: Some(max) };
        gaps.push(Gap { subject, reason, limiting: Vec::new() });
    }
    Ok(gaps)
}

/// The gaps that no suite could close.
pub(super) fn obstacles(model: &Model, reach: &Reach<'_>, sees: Sees) -> Vec<Gap> {
    let Some(observations) = Observations::new(model, reach.graph, sees) else { return Vec::new() };
    unprovable(model, reach, &observations.separations(), &depths(reach.graph))
}

fn unprovable(
    model: &Model,
    reach: &Reach<'_>,
    separations: &IndexVec<NodeId, IndexVec<NodeId, Option<usize>>>,
    depths: &IndexVec<NodeId, usize>,
) -> Vec<Gap> {
    let graph = reach.graph;
    let mut gaps = Vec::new();
    let gap = |unproved: &Unproved, reason| Gap {
        subject: subject(model, graph, unproved),
        reason,
        limiting: Vec::new(),
    };
    // One gap for each state: with variables, there could be one for each set of values.
    let mut named = HashSet::new();
    for (node, row) in separations.iter_enumerated() {
        if let Some(twin) = row.position(Option::is_none).filter(|twin| *twin < node)
            && named.insert(graph.nodes[node].view)
        {
            let is_one_state = graph.nodes[twin].view == graph.nodes[node].view;
            gaps.push(gap(&Unproved::Apart(twin, node), Reason::Alike { is_one_state }));
        }
    }
    for (node, &steps) in depths.iter_enumerated() {
        let visit = Visit { node, steps };
        if reach.finished_length(visit).is_none() {
            let reason = reach.obstacle(&[visit]).unwrap_or(Reason::NoWayToEnd);
            gaps.push(gap(&Unproved::Reached(node), reason));
            break;
        }
    }
    gaps
}

/// The fewest steps to each node.
fn depths(graph: &Graph) -> IndexVec<NodeId, usize> {
    let reach = Reach::new(graph, Range { min: 0, max: usize::MAX });
    graph.nodes.indices().map(|node| reach.at(node).map(|visit| visit.steps).sum()).collect()
}

/// A `max` that lets a test reach any node, take any `steps` from there, and finish.
fn enough(reach: &Reach<'_>, depths: &IndexVec<NodeId, usize>, steps: usize) -> usize {
    let most = depths.iter().max().unwrap_or(&0) + steps;
    let visits = depths.iter_enumerated().flat_map(|(node, &depth)| {
        (depth..reach.range.min.min(most)).chain([most]).map(move |steps| Visit { node, steps })
    });
    visits.filter_map(|visit| reach.finished_length(visit)).max().unwrap_or(0)
}

fn subject(model: &Model, graph: &Graph, unproved: &Unproved) -> Subject {
    let name = |node: NodeId| match model.show_values(&graph.nodes[node].configuration.values) {
        values if values.is_empty() => format!("`{}`", graph.state_name(node)),
        values => format!("`{}` ({values})", graph.state_name(node)),
    };
    let (node, claim) = match *unproved {
        Unproved::Reached(node) => (node, format!("of what {} does", name(node))),
        Unproved::Apart(first, second) => {
            (second, format!("that {} and {} differ", name(first), name(second)))
        }
        Unproved::Start(start) => {
            (graph.starts[start], format!("that a test starts in {}", name(graph.starts[start])))
        }
        Unproved::Arc(arc) => {
            let Arc { from, to, .. } = graph.arcs[arc];
            let event = graph.action(arc).label(model);
            (from, format!("that `{event}` leads from {} to {}", name(from), name(to)))
        }
    };
    Subject::Conformance { state: graph.nodes[node].states()[0], claim }
}
