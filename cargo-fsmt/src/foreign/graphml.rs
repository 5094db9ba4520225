//! Reads yEd's GraphML, with GraphWalker's keywords in its labels.

use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::source::{Source, Word};
use roxmltree::{Document, Node};

use super::graphwalker::{Element, File};

/// The XML parser recurses, so deeper files are refused before it sees them.
const DEEPEST: usize = 200;

pub fn parse(source: &Arc<Source>, found: &mut Diagnostics) -> Result<File, Diagnostic> {
    check_depth(source)?;
    let document = Document::parse(&source.text).map_err(|error| {
        let line = source.line_range(error.pos().row as usize);
        let column = source.text[line.clone()]
            .char_indices()
            .nth(error.pos().col as usize - 1)
            .map_or(0, |(at, _)| at);
        let place = source.place(line.start + column..line.start + column + 1);
        Diagnostic::error(format!("invalid XML: {error}"))
            .at(&place)
            .help("save the file again from yEd")
    })?;
    if !document.root_element().has_tag_name("graphml") {
        let place = source.place(document.root_element().range());
        return Err(Diagnostic::error("this is not GraphML")
            .at(&place)
            .help("the root element must be `graphml`"));
    }
    let mut file = File::default();
    let edges: Vec<Node<'_, '_>> =
        document.descendants().filter(|node| node.has_tag_name("edge")).collect();
    let ends: std::collections::HashSet<&str> = edges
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
        let mut vertex = element(source, node, "NodeLabel");
        if vertex.name.eq_ignore_ascii_case("start") {
            file.starts.push((0, Word::new(id, &vertex.place)));
        }
        if let Some(guard) = vertex.guard.take() {
            found.warn(
                &guard.place,
                "a vertex cannot have a guard, so this is ignored",
                "move it to an edge",
            );
        }
        // A vertex's code is under `INIT:`, and runs once, before the first step.
        file.setup.extend(vertex.actions.drain(..).map(|action| (0, action)));
        file.vertices.push(vertex);
    }
    for node in edges {
        let attribute = |name: &str| node.attribute(name).map(str::to_owned);
        let edge = element(source, node, "EdgeLabel");
        file.edges.push(Element {
            source: attribute("source"),
            target: attribute("target").unwrap_or_default(),
            ..edge
        });
    }
    Ok(file)
}

fn check_depth(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let (text, mut depth, mut at) = (source.text.as_str(), 0_usize, 0);
    while let Some(start) = text[at..].find('<').map(|offset| at + offset) {
        let tag = &text[start..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|(open, _)| tag.starts_with(open));
        let mut quote = None;
        let is_end = |c: char| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(matches!(c, '"' | '\'').then_some(c))
            };
            c == '>' && quote.is_none()
        };
        let Some(end) = skipped.map_or_else(|| tag.find(is_end), |(_, close)| tag.find(close))
        else {
            break;
        };
        match skipped {
            None if tag.starts_with("</") => depth = depth.saturating_sub(1),
            None if !tag[..end].ends_with('/') => depth += 1,
            _ => {}
        }
        if depth > DEEPEST {
            let error = Diagnostic::error(format!("elements are nested more than {DEEPEST} deep"));
            return Err(error.at(&source.place(start..start + end)).help("flatten the groups"));
        }
        at = start + end.max(1);
    }
    Ok(())
}

/// Everything in an element's own `data`, and not in that of the nodes inside it.
fn data<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(|child| child.has_tag_name("data")).flat_map(|data| data.descendants())
}

/// Reads `name [guard] / actions;` and the keywords around it.
fn element(source: &Arc<Source>, node: Node<'_, '_>, label_tag: &str) -> Element {
    let labels: Vec<Node<'_, '_>> = data(node)
        .filter(|part| part.has_tag_name(label_tag))
        .filter_map(|label| label.first_child())
        .filter(Node::is_text)
        .collect();
    let label =
        labels.iter().find(|label| label.text().is_some_and(|text| !text.trim().is_empty()));
    let place = source.place(label.map_or(node.range(), Node::range));
    let mut element = Element::new(0, node.attribute("id").unwrap_or_default(), place.clone());
    let mut text = labels.iter().filter_map(Node::text).collect::<Vec<_>>().join("\n");
    while let Some(start) = text.find("/*") {
        let end = text[start..].find("*/").map_or(text.len(), |length| start + length + 2);
        text.replace_range(start..end, " ");
    }
    let mut rest = String::new();
    for line in text.lines() {
        let mut line = line.to_owned();
        if let Some(list) = take(&mut line, "REQTAG", None) {
            element.requirements.extend(
                list.split(',').map(|tag| tag.trim().to_owned()).filter(|tag| !tag.is_empty()),
            );
        }
        element.shared = take(&mut line, "SHARED", Some(' ')).or(element.shared);
        // Hints for GraphWalker's random walks mean nothing to a planner.
        let _ = (take(&mut line, "weight", Some(' ')), take(&mut line, "dependency", Some(' ')));
        if line.split_whitespace().any(|word| word == "BLOCKED") {
            (element.is_blocked, line) = (true, line.replace("BLOCKED", ""));
        }
        if let Some(code) = take(&mut line, "INIT", None) {
            line += &format!(" / {code}");
        }
        rest += &format!("{line}\n");
    }
    let slash = rest.find('/').unwrap_or(rest.len());
    if let Some(open) = rest[..slash].find('[')
        && let Some(length) = rest[open..].find(']')
    {
        element.guard = Some(Word::new(&rest[open + 1..open + length], &place));
        rest.replace_range(open..=open + length, " ");
    }
    let (name, actions) = rest.split_once('/').unwrap_or((&rest, ""));
    element.name = name.split_whitespace().collect::<Vec<_>>().join(" ");
    element.actions.extend((!actions.trim().is_empty()).then(|| Word::new(actions, &place)));
    element
}

/// Cuts `KEYWORD: value` or `KEYWORD = value` out of a line, up to `end` or the line's end.
fn take(line: &mut String, keyword: &str, end: Option<char>) -> Option<String> {
    let start = line
        .find(keyword)
        .filter(|at| line[..*at].chars().next_back().is_none_or(char::is_whitespace))?;
    let value = line[start + keyword.len()..].trim_start().strip_prefix([':', '='])?.trim_start();
    let (value, after) = end.and_then(|end| value.split_once(end)).unwrap_or((value, ""));
    // With a semicolon it is an action on a variable of that name.
    if end.is_some() && value.contains(';') {
        return None;
    }
    let (value, rest) = (value.trim().to_owned(), format!("{} {after}", &line[..start]));
    *line = rest;
    Some(value)
}
