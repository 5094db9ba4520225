//! Reads yEd's GraphML.

use std::collections::HashSet;
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::source::{Source, Word};
use roxmltree::Node;

use super::super::xml;
use super::file::{Element, File};
use super::label;

impl File {
    pub fn add_yed(
        &mut self,
        source: &Arc<Source>,
        found: &mut Diagnostics,
    ) -> Result<(), Diagnostic> {
        let document = xml::parse(source, "graphml", "GraphML")?;
        let model = self.next_model();
        let edges: Vec<Node<'_, '_>> =
            document.descendants().filter(|node| node.has_tag_name("edge")).collect();
        let ends: HashSet<&str> = edges
            .iter()
            .flat_map(|edge| [edge.attribute("source"), edge.attribute("target")])
            .flatten()
            .collect();
        for node in document.descendants().filter(|node| node.has_tag_name("node")) {
            let id = node.attribute("id").unwrap_or_default();
            let is_note = data(node).any(|part| part.has_tag_name("UMLNoteNode"));
            let is_group = node.children().any(|child| child.has_tag_name("graph"));
            if (is_note || is_group) && !ends.contains(id) {
                continue;
            }
            let mut vertex = element(source, model, node, "NodeLabel");
            if vertex.name.eq_ignore_ascii_case("start") {
                self.starts.push((model, Word::new(id, &vertex.place)));
            }
            if let Some(guard) = vertex.guard.take() {
                found.warn(
                    &guard.place,
                    "a vertex cannot have a guard, so this is ignored",
                    "move it to an edge",
                );
            }
            // A vertex's code is under `INIT:`, and runs once, before the first step.
            self.setup.extend(vertex.actions.drain(..).map(|action| (model, action)));
            self.vertices.push(vertex);
        }
        for node in edges {
            let attribute = |name: &str| node.attribute(name).map(str::to_owned);
            let edge = element(source, model, node, "EdgeLabel");
            self.edges.push(Element {
                source: attribute("source"),
                target: attribute("target").unwrap_or_default(),
                ..edge
            });
        }
        Ok(())
    }
}

/// The XML nodes under an element's own `data` children. The data of nested vertices is left out.
fn data<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(|child| child.has_tag_name("data")).flat_map(|data| data.descendants())
}

fn element(source: &Arc<Source>, model: usize, node: Node<'_, '_>, label_tag: &str) -> Element {
    let labels = data(node).filter(|part| part.has_tag_name(label_tag));
    let texts: Vec<Node<'_, '_>> =
        labels.filter_map(|label| label.first_child()).filter(Node::is_text).collect();
    let first = texts.iter().find(|label| label.text().is_some_and(|text| !text.trim().is_empty()));
    let place = source.place(first.map_or(node.range(), Node::range));
    let mut element = Element::new(model, node.attribute("id").unwrap_or_default(), place);
    label::read(&texts.iter().filter_map(Node::text).collect::<Vec<_>>().join("\n"), &mut element);
    element
}
