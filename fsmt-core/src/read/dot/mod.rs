//! Reads Graphviz DOT. The language has no notion of a start or a state, so this follows the
//! conventions that people and tools draw machines by.
//!
//! An invisible node, a point, or a node called `__start..` marks a start by its outgoing edge. A
//! double outline marks a final state. For example:
//!
//! ```text
//! digraph { __start -> a; a -> b [label="go/ok"]; b [shape=doublecircle] }
//! ```

mod attributes;
mod lexer;
mod parser;
mod smlang;

use std::collections::HashMap;

use super::diagram::{Arrow, Diagram, Mark, NodeId, Notation, Shape, text};
use super::excerpt::Excerpt;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Word;
pub(super) use lexer::quoted_length;
use parser::{Edge, Graph, Node};

pub(super) fn read(excerpt: &Excerpt, found: &mut Diagnostics) -> Result<Diagram, Diagnostic> {
    let mut graph = parser::parse(excerpt)?;
    smlang::normalize(&mut graph);
    let edges = as_drawn(&graph, found);
    let mut diagram = Diagram::new(&excerpt.source, Notation::Dot);
    let states = add_states(&graph, &edges, &mut diagram, found);
    let clusters = Clusters::new(&graph, &edges, &states, &mut diagram, found);
    for (node, state) in states.iter().enumerate() {
        state.inspect(|state| diagram.adopt(*state, clusters.around(node, Some(*state))));
    }
    for edge in edges {
        let label =
            edge.attributes.edge_label().cloned().unwrap_or_else(|| Word::new("", &edge.place));
        let end = |node: usize, key: &str| {
            states[node].map(|state| clusters.clipped(&edge, node, key).unwrap_or(state))
        };
        match (end(edge.from, "ltail"), end(edge.to, "lhead")) {
            (None, Some(state)) => {
                let scope = clusters.around(edge.from, Some(state));
                // A start mark inside a cluster puts its target in that cluster too.
                if scope.is_some_and(|scope| !diagram.holds(scope, state)) {
                    diagram.adopt(state, scope);
                }
                diagram.entries.push(Mark { scope, state, label });
            }
            _ if edge.attributes.is_invisible() => {}
            (Some(state), None) => diagram.exits.push(Mark { scope: None, state, label }),
            (Some(from), Some(to)) => diagram.arrows.push(Arrow::new(from, to, label, edge.place)),
            (None, None) => found.warn(
                &edge.place,
                "this edge joins no states",
                "give its ends a visible shape",
            ),
        }
    }
    Ok(diagram)
}

/// The edges as drawn: one for each arrowhead, with escapes such as `\T` and `\H` filled in.
fn as_drawn(graph: &Graph, found: &mut Diagnostics) -> Vec<Edge> {
    let mut edges = Vec::new();
    for mut edge in graph.edges.iter().cloned() {
        let tail = &graph.nodes[edge.from].id.text;
        let head = &graph.nodes[edge.to].id.text;
        if let Some(label) = edge.attributes.edge_label().filter(|label| label.text.contains('\\'))
        {
            let text = label
                .text
                .replace("\\E", "\\T->\\H")
                .replace("\\T", tail)
                .replace("\\H", head)
                .replace("\\G", &graph.name);
            edge.attributes.set("label", Word::new(text, &label.place.clone()));
        }
        let (has_head, has_tail) = edge.attributes.arrowheads();
        if !has_head && !has_tail && !edge.attributes.is_invisible() {
            let message = "this edge has no arrowhead, so it is read in the direction written";
            found.warn(&edge.place, message, "give it `dir=forward` or `dir=both`");
        }
        let mut reversed = Edge { from: edge.to, to: edge.from, ..edge.clone() };
        for (key, other) in [("lhead", "ltail"), ("ltail", "lhead")] {
            reversed.attributes.set(
                key,
                edge.attributes.get(other).cloned().unwrap_or_else(|| Word::new("", &edge.place)),
            );
        }
        let goes_back = has_tail && !(has_head && edge.from == edge.to);
        edges.extend((has_head || !has_tail).then_some(edge));
        edges.extend(goes_back.then_some(reversed));
    }
    edges
}

/// Adds a state for each node. A node that only marks a start or an end gets `None`.
fn add_states(
    graph: &Graph,
    edges: &[Edge],
    diagram: &mut Diagram,
    found: &mut Diagnostics,
) -> Vec<Option<NodeId>> {
    let mut is_left = vec![false; graph.nodes.len()];
    let mut is_entered = vec![false; graph.nodes.len()];
    for edge in edges {
        is_left[edge.from] = true;
        is_entered[edge.to] |= !edge.attributes.is_invisible();
    }
    let add = |(index, Node { id, attributes, .. }): (usize, &Node)| {
        let label = attributes
            .get("label")
            .or(attributes.get("xlabel"))
            .filter(|label| label.text != "\\N");
        let title = label.map(|label| {
            text::plain(
                &label.text.replace("\\N", &id.text).replace("\\G", &graph.name),
                Notation::Dot,
            )
        });
        let shape = if attributes.is_final() { String::new() } else { attributes.keyword("shape") };
        let is_bare = matches!(shape.as_str(), "none" | "plaintext" | "plain" | "note");
        let is_blank = attributes.is_invisible()
            || shape == "point"
            || (is_bare && title.as_deref() == Some(""));
        let is_start = is_blank || id.text.starts_with("__start") || id.text.trim().is_empty();
        let is_mark = match (is_entered[index], is_left[index]) {
            (false, false) => is_start || is_bare,
            (false, true) => is_start,
            (true, false) => is_blank,
            (true, true) => false,
        };
        if is_mark {
            return None;
        }
        if id.text.trim().is_empty() {
            found.error(&id.place, "a state's name cannot be empty", "give it a name");
        }
        let state = diagram.node(id.clone(), None);
        diagram.nodes[state].title = title;
        if matches!(attributes.keyword("class").as_str(), "fork" | "join") {
            diagram.nodes[state].shape = Shape::Bar;
        }
        if attributes.is_final() {
            diagram.exits.push(Mark::unlabelled(None, state, diagram));
        }
        Some(state)
    };
    graph.nodes.iter().enumerate().map(add).collect()
}

/// The clusters that are composite states. `subgraph cluster_X` holds the children of state X if it
/// contains a start mark, and either X is a node or some edge ends at the cluster's border.
struct Clusters<'g> {
    graph: &'g Graph,
    owners: HashMap<&'g str, NodeId>,
}

impl<'g> Clusters<'g> {
    fn new(
        graph: &'g Graph,
        edges: &[Edge],
        states: &[Option<NodeId>],
        diagram: &mut Diagram,
        found: &mut Diagnostics,
    ) -> Self {
        let mut clusters = Self { graph, owners: HashMap::new() };
        let ends =
            edges.iter().flat_map(|edge| [(edge, edge.from, "ltail"), (edge, edge.to, "lhead")]);
        let cuts: Vec<(&str, &Word)> = ends
            .filter_map(|(edge, node, key)| Some((key, clusters.border(edge, node, key)?)))
            .collect();
        let borders: HashMap<&str, &Word> =
            cuts.iter().map(|(_, name)| (name.text.as_str(), *name)).collect();
        let mut added = Vec::new();
        for edge in edges {
            if states[edge.from].is_some() {
                continue;
            }
            let Some(target) = states[edge.to] else { continue };
            let Some(cluster) = graph.nodes[edge.from].cluster else { continue };
            let name = graph.subgraphs[cluster].name.as_str();
            let short = name.strip_prefix("cluster_").filter(|short| !short.is_empty());
            let owner = short.and_then(|short| diagram.find(short)).or_else(|| {
                let state =
                    diagram.node(Word::new(short.unwrap_or(name), &borders.get(name)?.place), None);
                added.push((state, edge.from));
                Some(state)
            });
            clusters
                .owners
                .extend(owner.filter(|owner| *owner != target).map(|owner| (name, owner)));
        }
        for (state, mark) in added {
            diagram.adopt(state, clusters.around(mark, Some(state)));
        }
        for (_, name) in cuts.iter().filter(|(key, name)| {
            *key == "ltail" && !clusters.owners.contains_key(name.text.as_str())
        }) {
            let message = format!(
                "`{}` has no start mark, so this edge leaves only the node that it names",
                name.text
            );
            found.warn(
                &name.place,
                message,
                "to make the cluster a state, draw a point in it with an edge to its first child",
            );
        }
        clusters
    }

    fn names_around(&self, node: usize) -> impl Iterator<Item = &str> {
        let subgraphs = self.graph.nodes[node]
            .cluster
            .into_iter()
            .flat_map(|cluster| self.graph.lineage(cluster));
        subgraphs.map(|at| self.graph.subgraphs[at].name.as_str())
    }

    /// The innermost composite state around a node, other than `but`.
    fn around(&self, node: usize, but: Option<NodeId>) -> Option<NodeId> {
        self.names_around(node)
            .filter_map(|name| self.owners.get(name).copied())
            .find(|owner| Some(*owner) != but)
    }

    /// The cluster at whose border an edge is cut, by `lhead` or `ltail`.
    fn border<'e>(&self, edge: &'e Edge, node: usize, key: &str) -> Option<&'e Word> {
        let name = edge.attributes.get(key)?;
        let is_compound = matches!(
            self.graph.subgraphs[0].attributes.keyword("compound").as_str(),
            "true" | "yes" | "1"
        );
        let holds = |node: usize| self.names_around(node).any(|around| around == name.text);
        (is_compound && holds(node) && !(holds(edge.from) && holds(edge.to))).then_some(name)
    }

    /// The composite state at whose border an edge is cut, if there is one.
    fn clipped(&self, edge: &Edge, node: usize, key: &str) -> Option<NodeId> {
        self.owners.get(self.border(edge, node, key)?.text.as_str()).copied()
    }
}
