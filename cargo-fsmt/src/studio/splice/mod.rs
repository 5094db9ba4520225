//! Edits TOML by replacing ranges of its text, so that every other byte stays as it is.
//!
//! Each operation finds its place in the parsed tree, replaces a range of the text, and parses the
//! result again. Pushing `3` to `a = [1, 2]  # why` inserts `, 3` after the `2`, and nothing else.
//!
//! toml_edit is used only to parse and to give positions. Printing with it would regroup dotted
//! keys, and drop the comments above a removed item.

mod node;

use std::ops::Range;

use anyhow::{Context, Result};
use fsmt_core::text::{quoted, toml_key};
use toml_edit::Document;

pub use node::{Node, Shape};

/// A byte range of the text, and its replacement.
pub type Patch = (Range<usize>, String);

/// A TOML text with its tree. In the methods, a `path` is a list of keys, in which a number selects
/// an item of a list. A `source` is the TOML text of a value.
#[derive(Clone)]
pub struct Toml {
    pub text: String,
    pub root: Node,
}

impl Toml {
    pub fn parse(text: String) -> Result<Self> {
        let root = Node {
            shape: Shape::Section,
            span: 0..0,
            ..Node::of_table(Document::parse(text.as_str())?.as_table())
        };
        Ok(Self { text, root })
    }

    pub fn at(&self, path: &[&str]) -> Option<&Node> {
        path.iter().try_fold(&self.root, |node, key| node.get(key))
    }

    pub fn text_at(&self, path: &[&str]) -> Option<&str> {
        self.at(path)?.text.as_deref()
    }

    /// The node as the text of a TOML value. A section becomes an inline table.
    pub fn source(&self, node: &Node) -> String {
        if node.is_value() {
            return self.text[node.span.clone()].to_owned();
        }
        table(node.children.iter().map(|child| (child.key.as_str(), self.source(child))))
    }

    /// Applies the patches, which must not overlap, and parses the result.
    pub fn patch(&mut self, mut patches: Vec<Patch>) -> Result<()> {
        patches.sort_by_key(|(range, _)| range.start);
        let mut text = String::new();
        let mut done = 0;
        for (range, new) in &patches {
            text.extend([&self.text[done..range.start], new]);
            done = range.end;
        }
        text += &self.text[done..];
        *self = Self::parse(text).ok().context(
            "the way that the file is written rules this edit out; make it in a text editor",
        )?;
        Ok(())
    }

    /// A patch that replaces a string's value, and keeps its kind of quotes if the new value
    /// allows.
    pub fn replace_string(&self, node: &Node, text: &str) -> Patch {
        let is_literal = self.text[node.span.clone()].starts_with('\'')
            && !text.contains(|c: char| c == '\'' || c.is_control());
        (node.span.clone(), if is_literal { format!("'{text}'") } else { quoted(text) })
    }

    /// The patches that rename a key, on every line where it is written.
    pub fn replace_key(&self, node: &Node, key: &str) -> Vec<Patch> {
        let written = &self.text[node.key_span.clone()];
        let again = |inner: &Node| {
            let line = self.line_start(inner.key_span.start);
            self.text[line..inner.key_span.start]
                .rfind(written)
                .map(|at| line + at..line + at + written.len())
        };
        let spans: Vec<Range<usize>> = match node.shape {
            Shape::Implied => node.children.iter().filter_map(again).collect(),
            _ => vec![node.key_span.clone()],
        };
        spans.into_iter().map(|span| (span, toml_key(key))).collect()
    }

    /// Sets a key, and makes the tables on the way to it.
    pub fn set(&mut self, path: &[&str], source: &str) -> Result<()> {
        let (key, outer) = path.split_last().context("no key")?;
        match (self.at(path), self.at(outer)) {
            (Some(node), _) if node.is_value() => {
                self.patch(vec![(node.span.clone(), source.to_owned())])
            }
            (Some(_), _) => self.remove(path).and_then(|()| self.set(path, source)),
            (None, Some(_)) => self.patch(self.insertion(outer, &toml_key(key), source)?),
            (None, None) if outer.len() == 1 => {
                let section = format!("\n[{}]\n{} = {source}", outer[0], toml_key(key));
                self.patch(vec![self.line_after(self.text.len(), &section)])
            }
            (None, None) => self.set(outer, &table([(*key, source.to_owned())])),
        }
    }

    /// Adds to the end of a list. A new list of tables is written with `[[headers]]`.
    pub fn push(&mut self, path: &[&str], source: &str) -> Result<()> {
        let header = format!("[[{}]]", path.join("."));
        match self.at(path) {
            None if source.starts_with('{') => {
                self.patch(vec![self.section_after(self.text.len(), &header, source)?])
            }
            None => self.set(path, &format!("[{source}]")),
            Some(list) if list.shape == Shape::Sections => {
                self.patch(vec![self.section_after(list.end(), &header, source)?])
            }
            Some(list) if list.shape == Shape::List => self.patch(self.member_after(list, source)),
            Some(only) => self.set(path, &format!("[{}, {source}]", self.source(only))),
        }
    }

    /// Removes the value or table at `path`, if there is one. Comments on lines of their own stay.
    pub fn remove(&mut self, path: &[&str]) -> Result<()> {
        let Some(node) = self.at(path).cloned() else { return Ok(()) };
        if node.is_value() {
            let range = match self.container(&path[..path.len() - 1]).0 {
                outer if outer.shape == Shape::Section => {
                    self.lines(node.key_span.start..node.span.end)
                }
                outer => self.member_with_comma(outer, &node),
            };
            return self.patch(vec![(range, String::new())]);
        }
        for child in node.children.iter().rev() {
            self.remove(&[path, &[child.key.as_str()]].concat())?;
        }
        let Some(section) = self.at(path).filter(|_| node.shape == Shape::Section) else {
            return Ok(());
        };
        let mut header = self.lines(section.span.start..section.span.start);
        let is_spaced = self.text[..header.start].ends_with("\n\n")
            && matches!(self.text[header.end..].chars().next(), None | Some('\n'));
        header.start -= usize::from(is_spaced);
        self.patch(vec![(header, String::new())])
    }

    /// The innermost table along `path` that has a header or braces of its own, and its depth.
    fn container(&self, path: &[&str]) -> (&Node, usize) {
        let mut outwards =
            (0..=path.len()).rev().filter_map(|depth| Some((self.at(&path[..depth])?, depth)));
        outwards.find(|(node, _)| node.shape != Shape::Implied).unwrap_or((&self.root, 0))
    }

    /// Adds a member to the table at `path`, in the style of those that it has.
    fn insertion(&self, path: &[&str], key: &str, source: &str) -> Result<Vec<Patch>> {
        let table = self.at(path).context("no such table")?;
        let line = format!("{key} = {source}");
        let dotted =
            |path: &[&str]| path.iter().map(|part| toml_key(part) + ".").collect::<String>() + key;
        let last = table.values().into_iter().map(|value| value.span.end).max();
        Ok(match (table.shape, last) {
            (Shape::Implied, None) if source.starts_with('{') => {
                vec![self.section_after(table.end(), &format!("[{}]", dotted(path)), source)?]
            }
            (Shape::Implied, None) => {
                vec![self.line_after(table.end(), &format!("\n[{}]\n{line}", path.join(".")))]
            }
            (Shape::Implied, Some(last)) => {
                let (outer, depth) = self.container(path);
                let line = format!("{} = {source}", dotted(&path[depth..]));
                if outer.shape == Shape::Section {
                    vec![self.line_after(last, &line)]
                } else {
                    self.member_after(outer, &line)
                }
            }
            (Shape::Section, _) if path.is_empty() => {
                // Short keys go above the long list of transitions.
                let initial =
                    table.get("initial").filter(|_| key != "transitions").map(|node| node.span.end);
                vec![match initial.or(last) {
                    Some(end) => self.line_after(end, &line),
                    None if table.children.is_empty() => self.line_after(self.text.len(), &line),
                    None => (0..0, line + "\n"),
                }]
            }
            (Shape::Section, _) => {
                vec![self.line_after(last.unwrap_or(table.span.start + 1), &line)]
            }
            _ => self.member_after(table, &line),
        })
    }

    /// Adds a last member to a list or an inline table, on a line of its own if the others have one.
    fn member_after(&self, outer: &Node, member: &str) -> Vec<Patch> {
        let open = outer.span.start + 1;
        let close = outer.span.end - 1;
        let Some(last) = outer.values().into_iter().max_by_key(|value| value.span.end) else {
            return vec![match outer.shape {
                _ if self.text[open..close].contains('\n') => {
                    self.line_after(open, &format!("  {member},"))
                }
                Shape::Inline => (open..close, format!(" {member} ")),
                _ if member.starts_with('{') => (open..close, format!("\n  {member},\n")),
                _ => (open..close, member.to_owned()),
            }];
        };
        let start = self.member_start(last);
        let end = last.span.end;
        let indent = &self.text[self.line_start(start)..start];
        if !indent.trim().is_empty() || !self.text[end..close].contains('\n') {
            return vec![(end..end, format!(", {member}"))];
        }
        match self.comma_after(end) {
            Some(comma) => vec![self.line_after(comma + 1, &format!("{indent}{member},"))],
            None => {
                vec![(end..end, ",".to_owned()), self.line_after(end, &format!("{indent}{member}"))]
            }
        }
    }

    /// The range to delete when removing a member of a list or an inline table, with its comma.
    fn member_with_comma(&self, outer: &Node, member: &Node) -> Range<usize> {
        let start = self.member_start(member);
        let comma = self.comma_after(member.span.end);
        let end = comma.map_or(member.span.end, |at| at + 1);
        let before = self.text[..start].trim_end_matches([' ', '\t']);
        let after = self.text[end..].trim_start_matches([' ', '\t']);
        match (before.ends_with('\n'), after.starts_with(['\n', '#'])) {
            (true, true) => self.lines(start..end),
            (false, true) if comma.is_some() => before.len()..end,
            _ if comma.is_some() => start..self.text.len() - after.len(),
            _ if outer.values().len() == 1 && !before.ends_with('\n') => {
                before.len()..self.text.len() - after.len()
            }
            _ => before.strip_suffix(',').map_or(start, str::len)..end,
        }
    }

    /// Where a member begins, with any dotted keys before its own.
    fn member_start(&self, member: &Node) -> usize {
        let before = &self.text[..member.key_span.start];
        let delimiter = before.rfind(['{', '[', ',', '\n']).map_or(0, |at| at + 1);
        before.len() - before[delimiter..].trim_start().len()
    }

    fn comma_after(&self, at: usize) -> Option<usize> {
        let rest = self.text[at..].trim_start();
        rest.starts_with(',').then(|| self.text.len() - rest.len())
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    /// The whole lines that a range touches.
    fn lines(&self, range: Range<usize>) -> Range<usize> {
        self.line_start(range.start)
            ..self.text[range.end..].find('\n').map_or(self.text.len(), |at| range.end + at + 1)
    }

    /// A patch that inserts `lines` below the line that holds the offset `end`.
    fn line_after(&self, end: usize, lines: &str) -> Patch {
        let at = self.lines(end..end).end;
        let is_open = at > 0 && !self.text[..at].ends_with('\n');
        (at..at, if is_open { format!("\n{lines}") } else { format!("{lines}\n") })
    }

    /// Like [`Self::line_after`], but inserts the inline table `source` as a section under
    /// `header`.
    fn section_after(&self, end: usize, header: &str, source: &str) -> Result<Patch> {
        let inner = Self::parse(format!("table = {source}"))?;
        let members = inner.root.all("table").iter();
        let lines: String = members
            .map(|member| format!("\n{} = {}", toml_key(&member.key), inner.source(member)))
            .collect();
        Ok(self.line_after(end, &format!("\n{header}{lines}")))
    }
}

/// The source of an inline table.
pub fn table<'k>(members: impl IntoIterator<Item = (&'k str, String)>) -> String {
    let members: Vec<String> =
        members.into_iter().map(|(key, source)| format!("{} = {source}", toml_key(key))).collect();
    format!("{{ {} }}", members.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_leaves_every_other_byte() {
        let mut toml = Toml::parse("a  = [1, 2]  # why\n".to_owned()).unwrap();
        toml.push(&["a"], "3").unwrap();
        toml.remove(&["a", "0"]).unwrap();
        assert_eq!(toml.text, "a  = [2, 3]  # why\n");
    }
}
