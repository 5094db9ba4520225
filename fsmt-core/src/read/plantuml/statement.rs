//! PlantUML's statements. A line is an arrow if it can be one, whatever word it begins with.

use std::collections::HashSet;

use super::lines;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::read::excerpt::Excerpt;
use crate::read::outline::{self, Declaration, End, Statement, unclosed};

/// The first words of lines that only style the diagram.
const STYLING: &str = "title header footer caption legend center left right top hide show scale skinparam skin \
                       mainframe sprite url allow_mixing allowmixing !theme !pragma";
const SIDES: [&str; 5] = ["left", "right", "center", "top", "bottom"];

pub(super) struct Parser<'t, 'f> {
    excerpt: &'t Excerpt,
    found: &'f mut Diagnostics,
    lines: std::vec::IntoIter<&'t str>,
    pub statements: Vec<Statement<'t>>,
    /// The separator in qualified names such as `On.Hot`.
    pub separator: Option<&'t str>,
    /// Whether the text has syntax that only a state diagram has.
    pub has_state_syntax: bool,
    /// The names of notes and JSON blocks. A line that links one of them to a state is not a
    /// transition.
    floating: HashSet<&'t str>,
    /// The position of each frame's `Open`, and its name.
    frames: Vec<(usize, Declaration<'t>)>,
    hidden: Vec<&'t str>,
}

/// Splits off the first word.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    (word, rest.trim_start())
}

/// The length of the shaft that `text` begins with, such as `-down[#red]->`, and whether it points back.
fn shaft(text: &str, is_apart: bool) -> Option<(usize, bool)> {
    fn unstyled(text: &str) -> &str {
        text.strip_prefix('[').and_then(|rest| rest.split_once(']')).map_or(text, |(_, rest)| rest)
    }
    let is_back = text.starts_with('<');
    let dashes = text[usize::from(is_back)..].strip_prefix('-')?.trim_start_matches('-');
    let styled = unstyled(dashes);
    let undirected = styled.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let word = styled[..styled.len() - undirected.len()].to_lowercase();
    let is_direction = ["left", "right", "up", "down"].iter().any(|way| way.starts_with(&word));
    let tail = unstyled(undirected);
    let rest = match (is_back, tail.trim_start_matches('-')) {
        (true, rest) if is_direction && rest.len() < tail.len() => rest,
        (true, _) => dashes.strip_prefix('>').is_none().then_some(dashes)?,
        (false, rest) if is_direction || is_apart => rest.strip_prefix('>')?,
        (false, _) => return None,
    };
    Some((text.len() - rest.len(), is_back))
}

/// Splits off a name, which is empty if there is none. With `may_have_colons`, a colon that is
/// directly followed by more of a name does not end the name.
fn name(text: &str, may_have_colons: bool) -> (&str, &str) {
    if let Some(quoted) = text.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
        return quoted;
    }
    let ends = |&(at, c): &(usize, char)| match c {
        '-' => !text[..at].ends_with('-') && (at == 0 || shaft(&text[at..], false).is_some()),
        ':' => {
            !may_have_colons
                || at == 0
                || !text[at + 1..]
                    .starts_with(|next: char| next.is_alphanumeric() || "_:".contains(next))
        }
        _ => c.is_whitespace() || "{}<>#\"[".contains(c),
    };
    let end = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
    let suffix = ["[*]", "[H]", "[H*]"].into_iter().find(|suffix| text[end..].starts_with(suffix));
    text.split_at(end + suffix.map_or(0, str::len))
}

/// Splits off stereotypes, colours, links and tags.
fn marks(text: &str) -> (&str, &str) {
    let mut rest = text.trim_start();
    loop {
        let closer =
            [("<<", ">>"), ("[[", "]]")].into_iter().find(|(opener, _)| rest.starts_with(opener));
        let is_style = |before: &str| {
            ["line", "back", "text", "header"].iter().any(|key| before.ends_with(key))
                || before.contains("line.")
        };
        let ends = |&(at, c): &(usize, char)| match c {
            ':' => !is_style(rest[..at].rsplit(';').next().unwrap_or_default()),
            '-' => !rest[..at].ends_with('-') && shaft(&rest[at..], false).is_some(),
            _ => c.is_whitespace() || c == '{',
        };
        let length = match closer.and_then(|(_, closer)| rest.find(closer)) {
            Some(end) => end + 2,
            None if rest.starts_with(['#', '$']) => {
                rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
            }
            None => return (&text[..text.len() - rest.len()], rest),
        };
        rest = rest[length..].trim_start();
    }
}

/// The text after the colon that `rest` begins with. An empty `rest` gives an empty label, and
/// anything else gives `None`.
fn label(rest: &str) -> Option<&str> {
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':').map(str::trim) }
}

impl<'t, 'f> Parser<'t, 'f> {
    pub fn new(excerpt: &'t Excerpt, found: &'f mut Diagnostics) -> Self {
        Self {
            excerpt,
            found,
            lines: Vec::new().into_iter(),
            statements: Vec::new(),
            separator: Some("."),
            has_state_syntax: false,
            floating: HashSet::new(),
            frames: Vec::new(),
            hidden: Vec::new(),
        }
    }

    pub fn parse(&mut self) -> Result<(), Diagnostic> {
        self.lines = lines::without_comments(self.excerpt, self.found)?.into_iter();
        let mut first_error = None;
        while let Some(line) = self.lines.next() {
            first_error = first_error.or(self.line(line).err());
        }
        self.finish();
        first_error.map_or(Ok(()), Err)
    }

    /// Resolves frames, hidden states and links to notes, which need all the arrows to be known.
    fn finish(&mut self) {
        let is_floating =
            |end: &End<'_>| matches!(end, End::State { name, .. } if self.floating.contains(name));
        let mut named = HashSet::new();
        for statement in &self.statements {
            if let Statement::Arrow { from, to, .. } = statement {
                named.extend([from, to].into_iter().filter_map(|end| match end {
                    End::State { name, .. } => Some(*name),
                    _ => None,
                }));
            }
        }
        for &(index, frame) in self.frames.iter().filter(|(_, frame)| named.contains(frame.name)) {
            self.statements[index] = Statement::Open { state: Some(frame), brace: frame.name };
        }
        for name in self.hidden.iter().filter(|name| named.contains(*name)) {
            let message = format!("PlantUML does not draw `{name}`, but it is tested");
            self.found.warn(
                &self.excerpt.place_of(name),
                message,
                "remove it if it is no part of the machine",
            );
        }
        self.statements.retain(|one| !matches!(one, Statement::Arrow { from, to, .. } if is_floating(from) || is_floating(to)));
    }

    fn line(&mut self, mut line: &'t str) -> Result<(), Diagnostic> {
        // Braces that open on this line may close on it too.
        let mut opened = 0;
        while !line.is_empty() {
            let (word, rest) = first_word(line);
            let squeezed =
                |wanted: &str| line.len() < 16 && line.to_lowercase().replace(' ', "") == wanted;
            let is_state = word.eq_ignore_ascii_case("state") && !rest.starts_with(':');
            let is_frame = word.eq_ignore_ascii_case("frame") && line.ends_with('{');
            if line.starts_with('}') || squeezed("endstate") {
                let (brace, after) =
                    line.split_at(if line.starts_with('}') { 1 } else { line.len() });
                self.statements.push(Statement::Close(brace));
                line = after.trim_start();
            } else if line.starts_with('{') && outline::open_last(&mut self.statements, &line[..1])
            {
                line = line[1..].trim_start();
                opened += 1;
            } else if (is_state || is_frame)
                && let Some((state, after)) = declaration(rest)
            {
                self.has_state_syntax |= is_state;
                self.statements.push(Statement::Declare(state));
                line = after;
                if is_frame || after.eq_ignore_ascii_case("begin") {
                    self.statements.pop();
                    self.frames.extend(is_frame.then_some((self.statements.len(), state)));
                    self.statements
                        .push(Statement::Open { state: is_state.then_some(state), brace: after });
                    line = "";
                }
            } else {
                let (statement, after) =
                    line.split_at(line.find('}').filter(|_| opened > 0).unwrap_or(line.len()));
                self.statement(statement.trim_end())?;
                line = after;
            }
        }
        Ok(())
    }

    fn statement(&mut self, line: &'t str) -> Result<(), Diagnostic> {
        let (word, rest) = first_word(line);
        let word = word.to_lowercase();
        if line.len() > 1
            && (line.bytes().all(|byte| byte == b'-') || line.bytes().all(|byte| byte == b'|'))
        {
            self.statements.push(Statement::Divider);
        } else if line.starts_with('@') || line.starts_with("!option") || self.arrow(line).is_some()
        {
        } else if rest.starts_with(':') || !self.decoration(line, &word, rest)? {
            self.description(line);
        }
        Ok(())
    }

    fn arrow(&mut self, line: &'t str) -> Option<()> {
        let (first, rest) = name(line, true);
        let (first_marks, rest) = marks(rest);
        let is_apart = !first_marks.is_empty();
        let rest = rest.strip_prefix('x').filter(|rest| rest.starts_with('-')).unwrap_or(rest);
        let (length, is_back) = shaft(rest, is_apart)?;
        let (shaft, rest) = rest.split_at(length);
        let rest = rest
            .strip_prefix("o ")
            .filter(|rest| !rest.trim_start().starts_with(':'))
            .unwrap_or(rest)
            .trim_start();
        let end = |may_have_colons: bool| {
            let (name, rest) = name(rest, may_have_colons);
            let (marks, rest) = marks(rest);
            Some((name, marks, label(rest)?))
        };
        let (second, second_marks, label) = match end(true) {
            Some((name, _, ""))
                if name.contains(':') && !name.contains("::") && !rest.starts_with('"') =>
            {
                let message = format!(
                    "this is read as a state and a label, but newer PlantUML draws one state, `{name}`"
                );
                self.found.warn(
                    &self.excerpt.place_of(name),
                    message,
                    "put a space after the colon",
                );
                end(false)?
            }
            other => other.or_else(|| end(false))?,
        };
        if first.trim().is_empty() || second.trim().is_empty() {
            return None;
        }
        let first = End::of(first, first_marks);
        let second = End::of(second, second_marks);
        let (from, to) = if is_back { (second, first) } else { (first, second) };
        self.has_state_syntax |= matches!(from, End::Pseudo) || matches!(to, End::Pseudo);
        self.statements.push(if shaft.to_lowercase().contains("hidden") {
            Statement::Align([from, to])
        } else {
            Statement::Arrow { from, to, label, whole: line }
        });
        Some(())
    }

    fn description(&mut self, line: &'t str) {
        let read = |may_have_colons: bool| {
            let (name, rest) = name(line, may_have_colons);
            let (marks, rest) = marks(rest);
            let text = label(rest).filter(|_| !may_have_colons || name.contains("::"))?;
            let state = Declaration {
                name,
                marks,
                text: Some(text).filter(|_| !rest.is_empty()),
                ..Declaration::default()
            };
            (!name.trim().is_empty()).then_some(state)
        };
        match read(true).or_else(|| read(false)) {
            Some(state)
                if self.floating.contains(state.name)
                    || !matches!(End::of(state.name, ""), End::State { .. }) => {}
            Some(state) => self.statements.push(Statement::Declare(state)),
            None if line.split([' ', '.', '-']).any(|word| self.floating.contains(word)) => {}
            None => outline::unreadable(self.excerpt, line, self.found),
        }
    }

    /// Skips what only annotates or styles the diagram, and says whether `line` begins such a thing.
    fn decoration(&mut self, line: &'t str, word: &str, rest: &'t str) -> Result<bool, Diagnostic> {
        let words: Vec<String> = line.split_whitespace().take(4).map(str::to_lowercase).collect();
        let bare: Vec<&str> =
            words.iter().map(String::as_str).filter(|word| !SIDES.contains(word)).collect();
        match (word, &bare[..]) {
            ("note" | "hnote" | "rnote", _) if !rest.is_empty() => self.note(line, rest)?,
            (_, [block @ ("legend" | "title" | "header" | "footer" | "caption")])
                if word == *block && (rest.is_empty() || word == "legend")
                    || words.len() == 2 && word != *block =>
            {
                self.skip_to(line, &format!("end {block}"))?;
            }
            _ if line.starts_with("<style>") && !line.contains("</style>") => {
                self.skip_to(line, "</style>")?
            }
            _ if line.starts_with("<style>") => {}
            ("skinparam" | "sprite" | "json", _) if line.ends_with('{') => {
                self.floating
                    .extend((word == "json").then(|| alias(rest).unwrap_or(first_word(rest).0)));
                let mut depth = 1;
                let closes = |inner: &&str| {
                    depth += inner.matches('{').count().cast_signed()
                        - inner.matches('}').count().cast_signed();
                    depth <= 0
                };
                self.lines.find(closes).ok_or_else(|| unclosed(self.excerpt, line, "}"))?;
            }
            ("set", [_, "separator" | "namespaceseparator", mark]) => {
                self.separator = (*mark != "none").then(|| first_word(rest).1)
            }
            ("hide", _) => self.hidden.push(rest),
            _ if STYLING.split_whitespace().any(|keyword| keyword == word)
                && (!rest.is_empty() || word.starts_with("allow")) => {}
            ("remove" | "restore", [_, _, ..]) => {
                let error = Diagnostic::error(format!("`{word}` cannot be represented"))
                    .at(&self.excerpt.place_of(line));
                return Err(error.help("delete the states and arrows that it names"));
            }
            _ if line.starts_with('!') => {
                let is_include = line.starts_with("!i") && !line.starts_with("!if");
                let what =
                    if is_include { "depends on another file" } else { "needs the preprocessor" };
                let error = Diagnostic::error(format!("this diagram {what}"))
                    .at(&self.excerpt.place_of(line));
                return Err(error.help("expand it first with `plantuml -preproc`"));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Skips a note. Its text is in quotes, after a colon, or on the lines that follow.
    fn note(&mut self, line: &'t str, head: &'t str) -> Result<(), Diagnostic> {
        let mut rest = head;
        while !rest.is_empty() && !rest.starts_with(':') {
            let (word, after) = name(rest, true);
            let after = if word.contains(':') && !word.contains("::") {
                name(rest, false).1
            } else {
                after
            };
            let after = marks(after).1;
            rest = if after.len() == rest.len() {
                rest[rest.ceil_char_boundary(1)..].trim_start()
            } else {
                after
            };
        }
        self.floating.extend(alias(&head[..head.len() - rest.len()]));
        match rest {
            "" if head.starts_with('"') => Ok(()),
            "" if line.ends_with('{') => self.skip_to(line, "}"),
            "" => self.skip_to(line, "end note"),
            _ => Ok(()),
        }
    }

    /// Skips past the first line that equals `end`, or failing that, the first line that ends in
    /// `end`.
    fn skip_to(&mut self, opening: &str, end: &str) -> Result<(), Diagnostic> {
        let squeezed = |text: &str| {
            text.to_lowercase()
                .replace([' ', '\t'], "")
                .replace("endhnote", "endnote")
                .replace("endrnote", "endnote")
        };
        let lines = self.lines.as_slice();
        let wanted = squeezed(end);
        let ends_in_it = |line: &&str| squeezed(line).ends_with(&wanted);
        let exact = || lines.iter().position(|line| squeezed(line) == wanted);
        let position = if end == "</style>" { None } else { exact() }
            .or_else(|| lines.iter().position(ends_in_it));
        self.lines
            .nth(position.unwrap_or(usize::MAX))
            .map(drop)
            .ok_or_else(|| unclosed(self.excerpt, opening, end))
    }
}

/// The `N` of `"text" as N`.
fn alias(head: &str) -> Option<&str> {
    let rest = if head.starts_with('"') { head.rsplit_once('"')?.1 } else { head };
    let (word, rest) = first_word(rest.trim_start());
    word.eq_ignore_ascii_case("as").then(|| name(rest, false).0)
}

/// Parses the declaration after `state`. Also returns the rest of the line, from a brace or `begin`
/// on.
fn declaration(text: &str) -> Option<(Declaration<'_>, &str)> {
    let take = |text| match name(text, true) {
        taken @ (name, _) if name.contains("::") => taken,
        _ => name(text, false),
    };
    let (first, mut rest) = take(text);
    let mut state = Declaration { name: first, ..Declaration::default() };
    if let (word, second) = first_word(rest.trim_start())
        && word.eq_ignore_ascii_case("as")
    {
        let is_title_second = second.starts_with('"') && !text.starts_with('"');
        let (second, after) = take(second);
        (state.name, state.title) =
            if is_title_second { (first, Some(second)) } else { (second, Some(first)) };
        rest = after;
    }
    (state.marks, rest) = marks(rest);
    if !(rest.starts_with(['{', '}']) || rest.eq_ignore_ascii_case("begin")) {
        state.text = Some(label(rest)?).filter(|_| !rest.is_empty());
        rest = "";
    }
    (!state.name.trim().is_empty()).then_some((state, rest))
}
