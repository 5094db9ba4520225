//! The statements that Mermaid and PlantUML share: arrows, states, descriptions and braces.

use std::sync::Arc;

use super::diagram::{Arrow, Diagram, Mark, NodeId, Notation, label};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::nesting::DEEPEST;
use crate::source::{Source, Word};

const PSEUDO: &str = "[*]";

pub(super) struct Statechart<'a> {
    source: &'a Arc<Source>,
    found: &'a mut Diagnostics,
    diagram: Diagram,
    /// The composite states that are open.
    scopes: Vec<NodeId>,
    last_declared: Option<NodeId>,
    /// Floating notes, which lines may link to states.
    pub note_names: Vec<&'a str>,
}

/// What follows `keyword`, unless the line only begins with a state of that name.
pub(super) fn after_keyword<'t>(line: &'t str, keyword: &str) -> Option<&'t str> {
    let (head, rest) = line.split_at_checked(keyword.len())?;
    let is_keyword = head.eq_ignore_ascii_case(keyword) && rest.starts_with(char::is_whitespace);
    Some(rest.trim_start())
        .filter(|rest| is_keyword && !rest.starts_with(['-', ':']) && !rest.starts_with("<-"))
}

/// Splits a line at the colon before its label. Colons in quotes, in brackets and in Mermaid's
/// `:::class` are not that one.
fn split_label(line: &str) -> (&str, Option<&str>) {
    let (bytes, mut at, mut closer) = (line.as_bytes(), 0, None);
    while at < bytes.len() {
        match (closer, bytes[at]) {
            (Some(wanted), byte) => closer = closer.filter(|_| byte != wanted),
            (None, b'"') => closer = Some(b'"'),
            (None, b'[') => closer = Some(b']'),
            (None, b':') if bytes[at..].starts_with(b":::") => at += 2,
            (None, b':') => return (line[..at].trim(), Some(line[at + 1..].trim())),
            _ => {}
        }
        at += 1;
    }
    (line, None)
}

/// The two ends of an arrow, source first, and its shaft.
fn split_arrow(head: &str, notation: Notation) -> Option<(&str, &str, &str)> {
    if notation == Notation::Mermaid {
        return head.split_once("-->").map(|(from, to)| (from.trim(), to.trim(), ""));
    }
    // A shaft is dashes around an optional direction and style: `-down[#red]->`.
    let (mut is_quoted, mut shaft) = (false, None);
    for (at, c) in head.char_indices() {
        match (c, shaft) {
            ('"', _) => is_quoted = !is_quoted,
            _ if is_quoted => {}
            ('<', _) if head[at + 1..].starts_with('-') => {
                let end = head[at..]
                    .find(char::is_whitespace)
                    .or_else(|| Some(head[at..].rfind('-')? + 1))?;
                return Some((head[at + end..].trim(), head[..at].trim(), &head[at..at + end]));
            }
            ('>', Some(start)) if head[..at].ends_with(['-', ']']) => {
                return Some((head[..start].trim(), head[at + 1..].trim(), &head[start..at]));
            }
            ('-', None) => shaft = Some(at),
            (' ' | '\t', Some(start)) if !head[start..at].contains('[') => shaft = None,
            _ => {}
        }
    }
    None
}

/// Takes a quoted string or a bare name off the front of `text`.
fn take_name(text: &str) -> (&str, bool, &str) {
    if let Some((name, rest)) = text.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
        return (name, true, rest.trim_start());
    }
    let end =
        text.find(|c: char| c.is_whitespace() || "{}<:#\"[".contains(c)).unwrap_or(text.len());
    (&text[..end], false, text[end..].trim_start())
}

impl<'a> Statechart<'a> {
    pub fn new(source: &'a Arc<Source>, notation: Notation, found: &'a mut Diagnostics) -> Self {
        let diagram = Diagram::new(source, notation);
        Self {
            source,
            found,
            diagram,
            scopes: Vec::new(),
            last_declared: None,
            note_names: Vec::new(),
        }
    }

    /// Ends the diagram. `block` is the first line and the end of a block that is still open.
    pub fn finish(self, block: Option<(&str, &str)>) -> Result<Diagram, Diagnostic> {
        let (place, end) = match (block, self.scopes.last()) {
            (Some((line, end)), _) => (self.source.place_of(line), end),
            (None, Some(scope)) => (self.diagram.nodes[*scope].id.place.clone(), "}"),
            (None, None) => return Ok(self.diagram),
        };
        Err(Diagnostic::error("this is never closed").at(&place).help(format!("add `{end}`")))
    }

    fn refuse(&mut self, part: &str, construct: &str, remedy: &str) {
        self.found.error(
            &self.source.place_of(part),
            format!("{construct} cannot be represented"),
            remedy,
        );
    }

    fn unreadable(&mut self, part: &str) {
        let help = "expected `A --> B: event`, `state A`, `state A {`, `}` or `A: description`";
        self.found.error(
            &self.source.place_of(part),
            "cannot read this as part of a state diagram",
            help,
        );
    }

    /// Reads one line, which may open and close braces around a statement.
    pub fn statements(&mut self, mut line: &str) -> Result<(), Diagnostic> {
        let outer = self.scopes.len();
        while !line.is_empty() {
            if let Some(rest) = line.strip_prefix('}') {
                if self.scopes.pop().is_none() {
                    self.found.error(
                        &self.source.place_of(&line[..1]),
                        "this closes nothing",
                        "remove it",
                    );
                }
                line = rest.trim_start();
            } else if let (Some(rest), Some(state)) = (line.strip_prefix('{'), self.last_declared) {
                if self.scopes.len() == DEEPEST {
                    let message = format!("states are nested more than {DEEPEST} deep");
                    return Err(Diagnostic::error(message)
                        .at(&self.source.place_of(line))
                        .help("flatten the diagram"));
                }
                self.scopes.push(state);
                line = rest.trim_start();
            } else if let Some(rest) = after_keyword(line, "state") {
                line = self.declaration(rest);
            } else {
                // Only a brace that was opened on this line ends a statement; others are label text.
                let end =
                    line.find('}').filter(|_| self.scopes.len() > outer).unwrap_or(line.len());
                self.statement(line[..end].trim());
                line = &line[end..];
            }
        }
        Ok(())
    }

    fn statement(&mut self, line: &str) {
        let (head, text) = split_label(line);
        if line.bytes().all(|b| b == b'-') && line.len() > 1 || line == "||" {
            self.refuse(line, "concurrent regions", "model each region as a machine of its own");
        } else if let Some((from, to, shaft)) = split_arrow(head, self.diagram.notation) {
            if !shaft.contains("hidden")
                && !self.note_names.contains(&from)
                && !self.note_names.contains(&to)
            {
                self.arrow(line, from, to, text.unwrap_or(&line[line.len()..]));
            }
        } else if head.split([' ', '.', '-']).any(|word| self.note_names.contains(&word)) {
        } else if let Some(state) = self.endpoint(head) {
            match text {
                Some(text) => self.describe(state, text),
                None => self.diagram.adopt(state, self.scopes.last().copied()),
            }
        }
    }

    fn arrow(&mut self, line: &str, from: &str, to: &str, text: &str) {
        let scope = self.scopes.last().copied();
        let (label, place) =
            (Word::new(text, &self.source.place_of(text)), self.source.place_of(line));
        let is_pseudo = |end: &str| end.split(":::").next() == Some(PSEUDO);
        if is_pseudo(from) || is_pseudo(to) {
            let Some(state) = self.endpoint(if is_pseudo(from) { to } else { from }) else {
                return;
            };
            self.diagram.adopt(state, scope);
            let ends =
                if is_pseudo(from) { &mut self.diagram.entries } else { &mut self.diagram.exits };
            ends.push(Mark { scope, state, label });
        } else if let (Some(from), Some(to)) = (self.endpoint(from), self.endpoint(to)) {
            self.diagram.arrows.push(Arrow { from, to, label, place });
        }
    }

    fn endpoint(&mut self, text: &str) -> Option<NodeId> {
        let (name, _, rest) = take_name(text);
        if text.ends_with("[H]") || text.ends_with("[H*]") {
            self.refuse(
                text,
                "a history state",
                "remember the last state in a variable, and branch on it",
            );
        } else if text.starts_with("==") {
            self.refuse(text, "a fork or join bar", "model each branch as a machine of its own");
        } else if name.trim().is_empty()
            || !(rest.is_empty() || rest.starts_with(['#', '<', ':']))
            || rest.contains("->")
            || name.contains("->")
        {
            self.unreadable(text);
        } else {
            let state = self
                .diagram
                .node(Word::new(name, &self.source.place_of(name)), self.scopes.last().copied());
            self.stereotypes(state, rest);
            return Some(state);
        }
        None
    }

    /// Reads what follows `state`, and returns the rest of the line from a `{` or `}` on.
    fn declaration<'t>(&mut self, text: &'t str) -> &'t str {
        let (first, is_quoted, mut rest) = take_name(text);
        let (mut id, mut title) = (first, None);
        if let Some(alias) = after_keyword(rest, "as") {
            let (second, is_second_quoted, after) = take_name(alias);
            (id, title) = if is_second_quoted && !is_quoted {
                (first, Some(second))
            } else {
                (second, Some(first))
            };
            rest = after;
        }
        let (head, description) = split_label(rest);
        let (marks, after) = head.split_at(head.find(['{', '}']).unwrap_or(head.len()));
        if id.trim().is_empty()
            || !(marks.is_empty() || marks.starts_with(['<', '[', '#', ':', '$']))
        {
            self.unreadable(text);
            return "";
        }
        let scope = self.scopes.last().copied();
        let state = self.diagram.node(Word::new(id, &self.source.place_of(id)), scope);
        self.diagram.adopt(state, scope);
        self.last_declared = Some(state);
        if let Some(title) = title {
            self.diagram.nodes[state].title = Some(label::plain(title, self.diagram.notation));
        }
        self.stereotypes(state, marks);
        if !after.is_empty() {
            return &rest[marks.len()..];
        }
        description.inspect(|text| self.describe(state, text));
        ""
    }

    fn stereotypes(&mut self, state: NodeId, marks: &str) {
        for mark in marks
            .split(['<', '['])
            .filter_map(|part| part.split_once(['>', ']']))
            .map(|(mark, _)| mark)
        {
            let (scope, nothing) =
                (self.scopes.last().copied(), Word::new("", &self.source.place_of(mark)));
            match mark.trim().to_lowercase().as_str() {
                "choice" | "entrypoint" | "exitpoint" => self.diagram.nodes[state].is_choice = true,
                "start" => self.diagram.entries.push(Mark { scope, state, label: nothing }),
                "end" => self.diagram.exits.push(Mark { scope, state, label: nothing }),
                kind @ ("fork" | "join") => self.refuse(
                    mark,
                    &format!("a {kind}"),
                    "model each branch as a machine of its own",
                ),
                "history" | "history*" | "h" | "h*" => {
                    self.refuse(
                        mark,
                        "a history state",
                        "remember the last state in a variable, and branch on it",
                    );
                }
                _ => {}
            }
        }
    }

    fn describe(&mut self, state: NodeId, text: &str) {
        let trigger = text.split_once(" / ").map(|(trigger, _)| trigger.trim().to_lowercase());
        if trigger.is_some_and(|trigger| {
            !["entry", "enter", "exit", "do"].iter().any(|word| trigger.starts_with(word))
        }) {
            let message = "this looks like an internal transition, but is read as a description";
            self.found.warn(
                &self.source.place_of(text),
                message,
                "to test it, draw it as an arrow from the state to itself",
            );
        }
        let text = label::plain(text, self.diagram.notation);
        self.diagram.nodes[state].lines.push(text);
    }
}
