//! Reads Graphviz DOT. The language has no notion of a start or a state, so this follows the
//! conventions that people and tools draw machines by.

mod lexer;
mod parser;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::diagram::{Arrow, Diagram, Mark, NodeId, Notation, label};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Source, Word};
use parser::{Attributes, Edge, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    State(NodeId),
    /// Only marks where its arrows start or end.
    Mark,
}

/// An edge for each arrowhead, since `dir` can turn an edge round or give it two.
fn as_drawn(written: Vec<Edge>, found: &mut Diagnostics) -> Vec<Edge> {
    let mut edges = Vec::new();
    for edge in written {
        let reversed = || Edge { from: edge.to, to: edge.from, ..edge.clone() };
        match edge.attributes.dir.as_str() {
            "back" => edges.push(reversed()),
            "both" if edge.from != edge.to => edges.extend([edge.clone(), reversed()]),
            "none" if !edge.attributes.is_invisible => {
                let message = "this edge has no arrowhead, so it is read in the direction written";
                found.warn(&edge.place, message, "give it `dir=forward` or `dir=both`");
                edges.push(edge);
            }
            _ => edges.push(edge),
        }
    }
    edges
}

pub(super) fn read(
    source: &Arc<Source>,
    text: &str,
    found: &mut Diagnostics,
) -> Result<Diagram, Diagnostic> {
    let (nodes, written) = parser::parse(source, text)?;
    let edges = as_drawn(written, found);
    let (mut is_left, mut is_entered) = (vec![false; nodes.len()], vec![false; nodes.len()]);
    for edge in &edges {
        is_left[edge.from] = true;
        is_entered[edge.to] |= !edge.attributes.is_invisible;
    }
    let mut diagram = Diagram::new(source, Notation::Dot);
    let mut roles = Vec::new();
    for (index, Node { id, attributes, .. }) in nodes.iter().enumerate() {
        let Attributes { label, shape, is_invisible, .. } = attributes;
        let title = label
            .as_ref()
            .map(|label| label::plain(&label.text, Notation::Dot))
            .filter(|title| title != "\\N");
        let is_bare = matches!(shape.as_str(), "none" | "plaintext" | "plain" | "note");
        let is_blank =
            *is_invisible || shape == "point" || (is_bare && title.as_deref() == Some(""));
        let is_start = is_blank || id.text.starts_with("__start") || id.text.trim().is_empty();
        let is_mark = match (is_entered[index], is_left[index]) {
            (false, false) => is_start || is_bare,
            (false, true) => is_start,
            (true, false) => is_blank,
            (true, true) => false,
        };
        if is_mark {
            roles.push(Role::Mark);
            continue;
        }
        if id.text.trim().is_empty() {
            found.error(&id.place, "a state's name cannot be empty", "give it a name");
        }
        let state = diagram.node(id.clone(), None);
        diagram.nodes[state].title = title;
        if shape == "doublecircle" {
            diagram.exits.push(Mark { scope: None, state, label: Word::new("", &id.place) });
        }
        roles.push(Role::State(state));
    }

    // `subgraph cluster_X` holds the children of the state X if a start mark is inside it.
    let mut owners = HashMap::new();
    for (node, role) in nodes.iter().zip(&roles) {
        if let Role::State(state) = role {
            owners.insert(format!("cluster_{}", node.id.text), *state);
        }
    }
    let owner = |node: usize| owners.get(nodes[node].cluster.as_ref()?).copied();
    let mut parents = HashSet::new();
    for edge in edges {
        let label = edge.attributes.label.unwrap_or_else(|| Word::new("", &edge.place));
        match (roles[edge.from], roles[edge.to]) {
            (Role::Mark, Role::State(state)) => {
                let scope = owner(edge.from).filter(|owner| *owner != state);
                parents.extend(scope);
                diagram.adopt(state, scope);
                diagram.entries.push(Mark { scope, state, label });
            }
            _ if edge.attributes.is_invisible => {}
            (Role::State(state), Role::Mark) => {
                diagram.exits.push(Mark { scope: None, state, label })
            }
            (Role::State(from), Role::State(to)) => {
                diagram.arrows.push(Arrow { from, to, label, place: edge.place })
            }
            (Role::Mark, Role::Mark) => found.warn(
                &edge.place,
                "this edge joins no states",
                "give its ends a visible shape",
            ),
        }
    }
    for (node, role) in roles.iter().enumerate() {
        if let Role::State(state) = role {
            diagram.adopt(*state, owner(node).filter(|owner| parents.contains(owner)));
        }
    }
    Ok(diagram)
}
