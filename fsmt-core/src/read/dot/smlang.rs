//! The diagrams that the crate smlang writes.
//!
//! smlang marks the start with a filled circle called `s`. It labels each edge with its event alone,
//! and adds an unconnected node for each event, with the label `Event\n[guard] / action`. An `_` there
//! stands for no guard or no action.

use std::collections::{HashMap, HashSet};

use super::parser::Graph;
use crate::source::Word;

/// Rewrites such a graph by the usual conventions, and leaves any other graph alone.
pub(super) fn normalize(graph: &mut Graph) {
    let Some(start) = graph.nodes.iter().position(|node| node.id.text == "s") else { return };
    let looks = |node: usize, key: &str| graph.nodes[node].attributes.keyword(key);
    let is_smlang = looks(start, "shape") == "circle"
        && looks(start, "style") == "filled"
        && graph.edges.iter().all(|edge| edge.to != start && looks(edge.to, "shape") == "box")
        && graph
            .edges
            .iter()
            .all(|edge| (edge.from == start) == edge.attributes.edge_label().is_none());
    if !is_smlang {
        return;
    }
    let connected: HashSet<usize> =
        graph.edges.iter().flat_map(|edge| [edge.from, edge.to]).collect();
    let mut legends = HashMap::new();
    for (index, node) in graph.nodes.iter_mut().enumerate() {
        let label = node.attributes.get("label").filter(|_| !connected.contains(&index));
        let legend = label.and_then(|label| whole_label(&node.id.text, &label.text));
        if legend.is_some() || index == start {
            node.attributes.set("shape", Word::new("point", &node.id.place));
        }
        legends.extend(legend.map(|legend| (node.id.text.clone(), legend)));
    }
    for edge in &mut graph.edges {
        let label = edge.attributes.edge_label();
        if let Some(whole) =
            label.and_then(|label| Some(Word::new(legends.get(&label.text)?, &label.place)))
        {
            edge.attributes.set("label", whole);
        }
    }
}

/// The label `event [guard] / action` that an event's legend stands for.
fn whole_label(event: &str, legend: &str) -> Option<String> {
    let (guard, action) = legend.strip_prefix(event)?.strip_prefix("\\n[")?.rsplit_once("] / ")?;
    let mut label = event.to_owned();
    label.extend((guard != "_").then(|| format!(" [{guard}]")));
    label.extend((action != "_").then(|| format!(" / {action}")));
    Some(label)
}
