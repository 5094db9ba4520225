//! Which state a name stands for in PlantUML, and where that state belongs.

use std::collections::{HashMap, HashSet};

use crate::diagnostic::Diagnostics;
use crate::read::diagram::{Diagram, NodeId};
use crate::read::outline::{Mention, Placement};

/// A state belongs where it is first declared, or else where it is first named.
#[derive(Default)]
pub(super) struct FirstDeclaration {
    declared: HashSet<NodeId>,
    /// States that are declared again in a composite that they are not in.
    again: Vec<(NodeId, NodeId)>,
}

impl Placement for FirstDeclaration {
    fn place(
        &mut self,
        diagram: &mut Diagram,
        node: NodeId,
        scope: Option<NodeId>,
        mention: Mention,
    ) {
        if mention == Mention::Arrow {
        } else if self.declared.insert(node) {
            diagram.adopt(node, scope);
        } else {
            self.again.extend(
                scope.filter(|scope| !diagram.holds(*scope, node)).map(|scope| (node, scope)),
            );
        }
    }
}

impl FirstDeclaration {
    /// Resolves qualified names such as `On.Hot`. If `On` has no children, the name stays a plain
    /// name.
    pub fn finish(&self, diagram: &mut Diagram, separator: Option<&str>, found: &mut Diagnostics) {
        let mut parents: HashSet<NodeId> =
            diagram.nodes.iter().filter_map(|node| node.parent).collect();
        let mut dotted: Vec<(NodeId, String)> = (diagram.nodes.iter_enumerated())
            .filter(|(_, node)| {
                !node.is_unnamed && separator.is_some_and(|mark| node.id.text.contains(mark))
            })
            .map(|(id, node)| (id, node.id.text.clone()))
            .collect();
        // Resolve outer names before inner ones, and declarations first, since a declaration can
        // turn a state into a parent.
        dotted.sort_by_key(|(id, name)| {
            (name.matches(separator.unwrap_or(".")).count(), !self.declared.contains(id))
        });
        let mut merged = HashMap::new();
        let mark = separator.unwrap_or(".");
        for (node, name) in &dotted {
            let Some((path, short)) = name.rsplit_once(mark) else { continue };
            let is_declared = self.declared.contains(node);
            let owner = owner(diagram, &merged, path, mark)
                .filter(|owner| is_declared || parents.contains(owner));
            let Some(owner) = owner else { continue };
            parents.insert(owner);
            let namesake = diagram.find(short).filter(|namesake| *namesake != owner);
            match namesake {
                Some(namesake) if diagram.holder(namesake) == Some(owner) => {
                    _ = merged.insert(*node, namesake)
                }
                Some(namesake)
                    if !self.declared.contains(&namesake) && (is_declared || *node < namesake) =>
                {
                    diagram.adopt(namesake, Some(owner));
                    merged.insert(*node, namesake);
                }
                _ => diagram.adopt(*node, Some(owner)),
            }
        }
        diagram.merge(&merged);
        for &(node, scope) in
            self.again.iter().filter(|(node, scope)| !diagram.holds(*scope, *node))
        {
            let state = &diagram.nodes[node].id;
            let outer = &diagram.nodes[scope].id.text;
            let message = format!(
                "`{}` is declared again in `{outer}`, but is one state and stays where it was",
                state.text
            );
            found.warn(&state.place, message, "if two are meant, give them different names");
        }
    }
}

fn owner(
    diagram: &Diagram,
    merged: &HashMap<NodeId, NodeId>,
    path: &str,
    mark: &str,
) -> Option<NodeId> {
    if let Some(node) = diagram.find(path) {
        return Some(merged.get(&node).copied().unwrap_or(node));
    }
    let mut parts = path.split(mark).map(|part| diagram.find(part));
    let first = parts.next()??;
    parts
        .try_fold(first, |outer, inner| inner.filter(|inner| diagram.holder(*inner) == Some(outer)))
}
