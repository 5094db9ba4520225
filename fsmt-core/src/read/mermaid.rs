//! Reads a Mermaid state diagram, by the rules of Mermaid 11.
//!
//! Its grammar has no lines: a name ends at a space, and a label at a `;` or the line's end. Some
//! text that Mermaid refuses is taken too, such as a `-` in a name.

use std::collections::HashMap;

use super::diagram::{Diagram, NodeId, Notation};
use super::excerpt::Excerpt;
use super::outline::{self, Declaration, End, Mention, Placement, Statement, unclosed};
use crate::diagnostic::{Diagnostic, Diagnostics};

/// The keywords of lines that only style the diagram.
const STYLING: [&str; 8] =
    ["direction", "classDef", "class", "style", "click", "hide", "scale", "title"];

pub(super) fn is_state_diagram(excerpt: &Excerpt) -> bool {
    Parser::new(excerpt, &mut Diagnostics::default()).header().is_ok()
}

pub(super) fn read(excerpt: &Excerpt, found: &mut Diagnostics) -> Result<Diagram, Diagnostic> {
    let mut parser = Parser::new(excerpt, found);
    parser.header()?;
    while parser.skip_comments()? {
        parser.statement()?;
    }
    let statements = parser.statements;
    let mut placement = LastMention::default();
    let diagram = outline::draw(excerpt, Notation::Mermaid, &statements, &mut placement, found)?;
    placement.warn(&diagram, found);
    Ok(diagram)
}

/// Mermaid's placement rule: a state belongs to the last composite that names it. A bare `state A`
/// is ignored.
#[derive(Default)]
struct LastMention {
    /// Whether a node has been named other than by a bare `state A`.
    is_placed: HashMap<NodeId, bool>,
    ignored: Vec<(NodeId, NodeId)>,
}

impl Placement for LastMention {
    fn place(
        &mut self,
        diagram: &mut Diagram,
        node: NodeId,
        scope: Option<NodeId>,
        mention: Mention,
    ) {
        let is_placed = self.is_placed.entry(node).or_default();
        if mention == Mention::Ignored {
            self.ignored.extend(scope.map(|scope| (node, scope)));
        } else if !std::mem::replace(is_placed, true) || scope.is_some() {
            diagram.adopt(node, scope);
        }
    }
}

impl LastMention {
    fn warn(&self, diagram: &Diagram, found: &mut Diagnostics) {
        for &(node, scope) in
            self.ignored.iter().filter(|(node, scope)| !diagram.holds(*scope, *node))
        {
            let state = &diagram.nodes[node].id;
            let outer = &diagram.nodes[scope].id.text;
            let message = format!(
                "Mermaid ignores a bare `state {}`, and draws it outside `{outer}`",
                state.text
            );
            found.warn(&state.place, message, "to put it inside, remove the word `state`");
        }
    }
}

struct Parser<'t, 'f> {
    excerpt: &'t Excerpt,
    found: &'f mut Diagnostics,
    rest: &'t str,
    statements: Vec<Statement<'t>>,
    /// How many braces are open.
    depth: usize,
}

fn first_line(text: &str) -> &str {
    text.split('\n').next().unwrap_or(text)
}

/// Whether `text` ends in the `#59` of an entity.
fn ends_in_entity(text: &str) -> bool {
    let bare = text.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    bare.len() < text.len() && bare.ends_with(['#', '&'])
}

fn is_space(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\n' | '\r')
}

/// The text after `keyword`. It is `None` if the word is absent or is used as a state's name.
fn after_keyword<'t>(text: &'t str, keyword: &str) -> Option<&'t str> {
    let (head, rest) = text.split_at_checked(keyword.len())?;
    let is_keyword = head.eq_ignore_ascii_case(keyword) && rest.starts_with(is_space);
    let rest = rest.trim_start_matches(is_space);
    (is_keyword && !rest.starts_with(['-', ':', '\n'])).then_some(rest)
}

impl<'t, 'f> Parser<'t, 'f> {
    fn new(excerpt: &'t Excerpt, found: &'f mut Diagnostics) -> Self {
        Self { excerpt, found, rest: &excerpt.text, statements: Vec::new(), depth: 0 }
    }

    fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_line(&mut self) -> &'t str {
        self.take(first_line(self.rest).len())
    }

    fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_start_matches(|c: char| is_space(c) || c == '\r');
    }

    fn skip_past(&mut self, end: &str) -> Result<(), Diagnostic> {
        let at = self
            .rest
            .find(end)
            .ok_or_else(|| unclosed(self.excerpt, first_line(self.rest), end))?;
        self.take(at + end.len());
        Ok(())
    }

    /// Skips white space and comments. Returns true if any text is left.
    fn skip_comments(&mut self) -> Result<bool, Diagnostic> {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
            let is_entity = || {
                first_line(self.rest)
                    .split_once(';')
                    .is_some_and(|(head, _)| !head.contains(' ') && ends_in_entity(head))
            };
            if self.rest.starts_with("%%{") {
                self.skip_past("}%%")?;
            } else if self.rest.starts_with("%%") || (self.rest.starts_with('#') && !is_entity()) {
                self.take_line();
            } else {
                return Ok(!self.rest.is_empty());
            }
        }
    }

    fn header(&mut self) -> Result<(), Diagnostic> {
        if self.skip_comments()? && first_line(self.rest).trim() == "---" {
            let opening = self.take_line();
            while self.take_line().trim() != "---" {
                self.rest = self
                    .rest
                    .strip_prefix('\n')
                    .ok_or_else(|| unclosed(self.excerpt, opening, "---"))?;
            }
        }
        if !self.skip_comments()? {
            let error = Diagnostic::error("the diagram is empty")
                .at(&self.excerpt.place_of(&self.excerpt.text));
            return Err(
                error.help("begin with `stateDiagram-v2`, then add arrows like `A --> B: event`")
            );
        }
        let line = first_line(self.rest);
        if !matches!(self.name(), "stateDiagram" | "stateDiagram-v2") {
            let error = Diagnostic::error("this is not a Mermaid state diagram")
                .at(&self.excerpt.place_of(line.trim_end()));
            return Err(error.help("the first line must be `stateDiagram-v2`"));
        }
        Ok(())
    }

    fn statement(&mut self) -> Result<(), Diagnostic> {
        let accessible = |word: &str| {
            self.rest
                .strip_prefix(word)
                .map(str::trim_start)
                .filter(|rest| rest.starts_with([':', '{']))
        };
        if let Some(rest) = accessible("accDescr").or_else(|| accessible("accTitle")) {
            return if rest.starts_with('{') {
                self.skip_past("}")
            } else {
                Ok(_ = self.take_line())
            };
        }
        if self.rest.starts_with('}') {
            self.depth = self.depth.saturating_sub(1);
            let brace = self.take(1);
            self.statements.push(Statement::Close(brace));
        } else if self.rest.starts_with('{') {
            let brace = self.take(1);
            self.depth += 1;
            if !outline::open_last(&mut self.statements, brace) {
                outline::unreadable(self.excerpt, brace, self.found);
                self.statements.push(Statement::Open { state: None, brace });
            }
        } else if (self.rest.starts_with("--")
            && !self.rest.trim_start_matches('-').starts_with('>'))
            || self.rest.starts_with("||")
        {
            self.rest = self.rest.trim_start_matches(['-', '|']);
            self.statements.push(Statement::Divider);
        } else if let Some(rest) = after_keyword(self.rest, "state") {
            self.rest = rest;
            self.declaration();
        } else if let Some(rest) = after_keyword(self.rest, "note") {
            self.note(rest)?;
        } else if STYLING.iter().any(|keyword| after_keyword(self.rest, keyword).is_some()) {
            self.take_line();
        } else {
            self.states();
        }
        Ok(())
    }

    /// Parses a name. Returns the empty string if there is none.
    fn name(&mut self) -> &'t str {
        if self.rest.starts_with("[*]") {
            return self.take(3);
        }
        if let Some((quoted, _)) = self.rest.strip_prefix('"').and_then(|rest| rest.split_once('"'))
        {
            self.take(quoted.len() + 2);
            return quoted;
        }
        let text = self.rest;
        let is_nested = self.depth > 0;
        let ends = |&(at, c): &(usize, char)| match c {
            '-' => at == 0 || text[at + 1..].starts_with(['-', '>']),
            ';' => !ends_in_entity(&text[..at]),
            '%' => text[at..].starts_with("%%"),
            '}' => is_nested,
            _ => c == ':' || c == '{' || c.is_whitespace(),
        };
        self.take(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at))
    }

    /// The `:::class` and the stereotypes after a name.
    fn marks(&mut self) -> &'t str {
        let start = self.rest;
        loop {
            self.skip_spaces();
            let closer = [("<<", ">>"), ("[[", "]]")]
                .into_iter()
                .find(|(opener, _)| self.rest.starts_with(opener));
            if self.rest.starts_with(":::") {
                self.take(3);
                self.skip_spaces();
                self.name();
            } else if let Some(end) =
                closer.and_then(|(_, closer)| first_line(self.rest).find(closer))
            {
                self.take(end + 2);
            } else {
                return &start[..start.len() - self.rest.len()];
            }
        }
    }

    /// Takes `token` if it comes next, even on a later line.
    fn eat(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        after.inspect(|rest| self.rest = rest).is_some()
    }

    /// The text after a colon, if one comes next.
    fn label(&mut self) -> Option<&'t str> {
        if !self.eat(":") {
            return None;
        }
        let mut braces = 0;
        let mut has_semicolon = false;
        let text = self.rest;
        let ends = |&(at, c): &(usize, char)| match c {
            ';' if !ends_in_entity(&text[..at]) => {
                let is_separator = begins_statement(&text[at + 1..]);
                has_semicolon |= !is_separator;
                is_separator
            }
            '{' | '}' => {
                braces += if c == '{' { 1 } else { -1 };
                braces < 0 && self.depth > 0 && self.is_opened_on_line_of(text)
            }
            _ => c == '\n',
        };
        let end = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
        let label = self.take(end).trim();
        if has_semicolon {
            self.warn(
                label,
                "Mermaid ends a label at `;`, but here all of it is read",
                "write the `;` as `#59;`",
            );
        }
        if label.contains("%%") {
            self.warn(
                label,
                "Mermaid draws this `%%` and what follows as part of the label",
                "put a comment on a line of its own",
            );
        }
        Some(label)
    }

    fn is_opened_on_line_of(&self, text: &str) -> bool {
        let before = &self.excerpt.text[..self.excerpt.text.len() - text.len()];
        before.rsplit('\n').next().is_some_and(|line| line.contains('{'))
    }

    fn warn(&mut self, part: &str, message: &str, help: &str) {
        self.found.warn(&self.excerpt.place_of(part), message, help);
    }

    fn report_unreadable(&mut self, start: &'t str) {
        self.take_line();
        outline::unreadable(
            self.excerpt,
            start[..start.len() - self.rest.len()].trim_end(),
            self.found,
        );
    }

    /// Parses an arrow, or a state with or without a description.
    fn states(&mut self) {
        let start = self.rest;
        let name = self.name();
        let marks = self.marks();
        if name.trim().is_empty() {
            return self.report_unreadable(start);
        }
        if !self.eat("-->") {
            let text = self.label();
            if text.is_none() && self.rest.starts_with('-') && !self.rest.starts_with("--") {
                return self.report_unreadable(start);
            } else if text.is_none() {
                self.check_end(name);
            }
            let is_state = matches!(End::of(name, marks), End::State { .. });
            let state = Declaration { name, marks, text, ..Declaration::default() };
            return self.statements.extend(is_state.then_some(Statement::Declare(state)));
        }
        self.rest = self.rest.trim_start();
        let target = self.name();
        let target_marks = self.marks();
        if target.trim().is_empty() {
            return self.report_unreadable(start);
        }
        let label = self.label().unwrap_or_else(|| {
            self.check_end(target);
            &self.rest[..0]
        });
        let whole = start[..start.len() - self.rest.len()].trim_end();
        if names_direction(whole) {
            let message = "Mermaid takes this line for a `direction`, and draws no arrow; it is tested all the same";
            self.warn(whole, message, "write the space after `direction` as `#32;`");
        }
        let from = End::of(name, marks);
        let to = End::of(target, target_marks);
        self.statements.push(Statement::Arrow { from, to, label, whole });
    }

    /// Warns if a name is followed by a `;` or by a word that was probably meant as part of the
    /// name.
    fn check_end(&mut self, name: &str) {
        if self.rest.starts_with(';') && self.rest.as_ptr() == name[name.len()..].as_ptr() {
            let message =
                format!("Mermaid draws `{name};` as another state, but it is read as `{name}`");
            self.warn(name, &message, "remove the `;`");
        } else if self.rest.starts_with(char::is_alphanumeric) {
            let message = format!("a name cannot have spaces, so `{name}` is a state of its own");
            self.warn(name, &message, "declare it like `state \"two words\" as two_words`");
        }
    }

    /// Parses the rest of a declaration, after the keyword `state`.
    fn declaration(&mut self) {
        let start = self.rest;
        let is_quoted = self.rest.starts_with('"');
        let mut state = Declaration { name: self.stem(), ..Declaration::default() };
        self.skip_spaces();
        if let Some(rest) = after_keyword(self.rest, "as") {
            self.rest = rest;
            let is_title_second = !is_quoted && rest.starts_with('"');
            let first = state.name;
            let second = self.stem();
            (state.name, state.title) =
                if is_title_second { (first, Some(second)) } else { (second, Some(first)) };
        }
        state.marks = self.marks();
        state.text = self.label();
        state.is_ignored = state.title.is_none()
            && !["choice", "fork", "join"]
                .iter()
                .any(|kind| state.marks.to_lowercase().contains(kind));
        if state.name.trim().is_empty() || self.rest.starts_with(|c: char| !"\n;{}%#".contains(c)) {
            return self.report_unreadable(start);
        }
        self.statements.push(Statement::Declare(state));
    }

    /// Parses a name, and stops before an attached stereotype, as in `a<<choice>>`.
    fn stem(&mut self) -> &'t str {
        let start = self.rest;
        let name = self.name();
        match name.find("<<").or_else(|| name.find("[[")).filter(|_| !start.starts_with('"')) {
            Some(end) => {
                self.rest = &start[end..];
                &name[..end]
            }
            None => name,
        }
    }

    fn note(&mut self, after: &'t str) -> Result<(), Diagnostic> {
        let head = first_line(self.rest);
        self.rest = after;
        if after.starts_with('"') {
            self.name();
            return Ok(_ = self.take_line());
        }
        if let Some(rest) =
            ["left of", "right of"].iter().find_map(|side| after_keyword(after, side))
        {
            self.rest = rest;
            let state = self.name();
            self.statements.push(Statement::Annotate(state));
        }
        if let Some(colon) = first_line(self.rest).find(':') {
            self.take(colon);
            // A note's text is not used, so warnings about it are discarded.
            let known = self.found.0.len();
            self.label();
            self.found.0.truncate(known);
            return Ok(());
        }
        let is_end = |line: &str| {
            line.trim_start().get(..8).is_some_and(|head| head.eq_ignore_ascii_case("end note"))
        };
        let lines = || self.rest.split('\n').skip(1);
        let last = lines().find(|line| is_end(line)).map(|line| &line.trim_start()[8..]);
        let last = last.or_else(|| {
            lines()
                .find(|line| line.trim_end().ends_with("end note"))
                .map(|line| &line[line.len()..])
        });
        let after = last.ok_or_else(|| unclosed(self.excerpt, head, "end note"))?;
        self.take(after.as_ptr().addr() - self.rest.as_ptr().addr());
        Ok(())
    }
}

/// Whether what follows a `;` is a statement of its own, and not more of a label.
fn begins_statement(text: &str) -> bool {
    let next = text.split([';', '\n']).next().unwrap_or(text).trim();
    let (first, _) = next.split_once(':').unwrap_or((" ", ""));
    next.is_empty()
        || next.contains("-->")
        || next.starts_with(['}', '%'])
        || next == "--"
        || !first.trim_end().contains(' ') && !first.trim().is_empty()
        || ["state", "note", "class", "classDef", "style", "direction"]
            .iter()
            .any(|one| after_keyword(next, one).is_some())
}

fn names_direction(line: &str) -> bool {
    let lower = line.to_lowercase();
    let mut rests =
        lower.split("direction").skip(1).filter(|rest| rest.starts_with(char::is_whitespace));
    rests.any(|rest| ["tb", "bt", "lr", "rl"].iter().any(|way| rest.trim_start().starts_with(way)))
}
