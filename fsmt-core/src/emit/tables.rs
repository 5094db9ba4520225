//! The model as static data, so that a test never opens it.

use super::handlers::Handlers;
use super::{Job, enums};
use crate::collections::Gather;
use crate::graph::NodeId;
use crate::model::{Marker, StateId, TransitionId};
use crate::suite::Test;

/// Up to this many arcs the whole graph is written out, which lets shrinking find short cuts.
/// Beyond it, only the arcs that tests take are, to spare the compiler.
const MOST_SPARE_ARCS: usize = 2000;

fn list(items: &mut dyn Iterator<Item = String>) -> String {
    let mut text = "&[".to_owned();
    for item in items {
        text += &item;
        text.push(',');
    }
    text + "]"
}

fn option(value: Option<impl std::fmt::Debug>) -> String {
    value.map_or_else(|| "None".to_owned(), |value| format!("Some({value:?})"))
}

pub(super) fn machine(job: &Job, handlers: &Handlers<'_>, tests: &[Test]) -> String {
    let Job { model, graph, .. } = job;
    let mut arcs = Vec::new();
    if graph.arcs.len() <= MOST_SPARE_ARCS {
        arcs.extend(graph.arcs.indices());
    } else {
        for test in tests {
            arcs.extend_from_slice(&test.path.arcs);
        }
        arcs.sort_unstable();
        arcs.dedup();
    }
    let mut nodes = graph.starts.raw.clone();
    for arc in &arcs {
        nodes.push(graph.arcs[*arc].to);
    }
    nodes.sort_unstable();
    nodes.dedup();
    let node = |node: NodeId| nodes.partition_point(|other| *other < node);
    let leaves: Vec<StateId> = enums::leaves(model).gather();

    let states = list(&mut leaves.iter().map(|leaf| {
        let mut checks: Vec<usize> =
            model.lineage(*leaf).filter_map(|s| handlers.of_state[s.index()]).gather();
        checks.reverse();
        format!("({:?}, &{checks:?})", model.states[*leaf].name)
    }));
    let node_rows = list(&mut nodes.iter().map(|node| {
        let node = &graph.nodes[*node];
        format!("({}, &{:?})", leaves.partition_point(|leaf| *leaf < node.state), node.values)
    }));
    let keys = graph.keys(model);
    let arc_rows = list(&mut arcs.iter().map(|index| {
        let (arc, action) = (graph.arcs[*index], graph.action(*index));
        let transitions = || action.transitions.iter().map(|t| &model.transitions[*t]);
        let place = transitions().next().map_or(&model.states[graph.nodes[arc.from].state].place, |t| &t.place);
        let branches: Vec<&str> = transitions().skip(1).map(|t| t.event.as_str()).gather();
        let mut siblings = graph.arcs_from(arc.from);
        format!(
            "__fsmt::Arc {{ from: {}, to: {}, action: {}, key: {:?}, event: {:?}, is_ambiguous: {}, \
             is_refusal: {}, handler: {}, output: {}, branches: &{branches:?}, place: ({}, {}) }}",
            node(arc.from),
            node(arc.to),
            arc.action.index(),
            keys[*index],
            action.event,
            siblings.any(|other| other != *index && graph.action(other).event == action.event),
            action.refused_in.is_some(),
            handlers.of_action[arc.action.index()],
            option(action.output(model)),
            model.sources.iter().position(|source| source.name == place.source.name).unwrap_or(0),
            place.line(),
        )
    }));
    let markers = list(&mut model.markers.iter().zip(&handlers.of_marker).map(|(marker, handler)| {
        let Marker { name, armed_by, fired_by, .. } = marker;
        let actions = |set: &[TransitionId]| (0..graph.actions.len()).filter(|a| graph.actions[*a].takes_any(set)).gather();
        let armed_by = if armed_by.is_empty() { "None".to_owned() } else { format!("Some(&{:?})", actions(armed_by)) };
        format!(
            "__fsmt::Marker {{ name: {:?}, handler: {handler}, armed_by: {armed_by}, fired_by: &{:?} }}",
            name.text,
            actions(fired_by),
        )
    }));
    let starts = model.starts.iter().zip(&graph.starts);
    let starts = list(
        &mut starts
            .map(|(start, at)| format!("({:?}, {})", model.states[start.state].name, node(*at))),
    );
    let variables =
        list(&mut model.variables.iter().map(|v| format!("({:?}, {})", v.name.text, v.is_bool)));
    let files = list(&mut model.sources.iter().map(|source| format!("{:?}", source.name)));
    let names =
        list(&mut handlers.numbered.iter().map(|(function, _)| format!("\"{}\"", function.name)));
    // The block shields `Some` and `None` from whatever the module imports.
    format!(
        "#[allow(dead_code, unused_imports, clippy::all, clippy::pedantic)]
        static __FSMT_MACHINE: __fsmt::Machine = {{
            use ::core::option::Option::{{None, Some}};
            __fsmt::Machine {{
                files: {files}, handlers: {names}, variables: {variables}, states: {states},
                nodes: {node_rows}, starts: {starts}, arcs: {arc_rows}, markers: {markers},
                state: {}, invariant: {}, observe: {}, last: {:?}, shrinks: {},
                origin: __fsmt::origin!(),
            }}
        }};",
        option(handlers.state),
        option(handlers.invariant),
        option(handlers.observe),
        if handlers.finish.is_some() { "finish" } else { "drop" },
        !job.attribute.never_shrinks,
    )
}
