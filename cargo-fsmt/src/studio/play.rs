//! The studio's play mode, in which the user builds a path one step at a time.

use anyhow::Result;
use fsmt_core::graph::{ArcId, Follower, Path};
use fsmt_core::model::StartId;
use serde_json::{Value, json};

use super::document::Snapshot;
use crate::export::json::positions;
use crate::report::page;

/// The most next steps that the page is offered. An event with parameters may give thousands.
const MOST_OFFERED: usize = 200;

/// Follows `steps`, and returns the result as the type `Walk` of `play.js`. Stops at the first step
/// that an edit has made impossible.
pub fn follow(snapshot: &Snapshot, start: Option<&str>, steps: &[String]) -> Result<Value> {
    let (model, graph) = snapshot.unfolded()?;
    let follower = Follower::new(model, graph);
    let starts: Vec<&str> = model.starts.indices().map(|id| model.start_name(id)).collect();
    let start = StartId::new(starts.iter().position(|name| Some(*name) == start).unwrap_or(0));
    let mut path = Path { start, arcs: Vec::new() };
    let mut here = graph.starts[start];
    for step in steps {
        let [arc] = follower.fitting(here, step)[..] else { break };
        path.arcs.push(arc);
        here = graph.arcs[arc].to;
    }
    let offer = |arc: ArcId| {
        let action = graph.action(arc);
        let result =
            if action.is_rejected(model) { Some("refused") } else { graph.output(model, arc) };
        json!({ "step": follower.spell(arc), "to": graph.state_name(graph.arcs[arc].to), "result": result, "transitions": positions(&action.transitions) })
    };
    Ok(json!({
        "starts": starts,
        "start": model.start_name(start),
        "steps": steps[..path.arcs.len()],
        "path": page::path(model, graph, &path, &graph.activated(model, &path)),
        "state": graph.state_name(here),
        "active": page::states(&graph.nodes[here]),
        "values": model.show_values(&graph.nodes[here].configuration.values),
        "offers": graph.arcs_from(here).take(MOST_OFFERED).map(offer).collect::<Value>(),
    }))
}
