//! Finds the state diagrams among the fenced code blocks of a Markdown page.

use std::ops::Range;
use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::diagram::Notation;
use super::excerpt::Excerpt;
use super::{mermaid, plantuml};
use crate::diagnostic::Diagnostics;
use crate::source::Source;

/// Markdown that is put together from lines of a file.
#[derive(Default)]
pub(super) struct Page {
    text: String,
    /// Where each line begins in the text, and where it lies in the file.
    lines: Vec<(usize, Range<usize>)>,
}

impl Page {
    /// `lines` are slices of the source's text, without their line ends.
    pub fn of<'t>(source: &Arc<Source>, lines: impl IntoIterator<Item = &'t str>) -> Self {
        let mut page = Self::default();
        for line in lines {
            page.lines.push((page.text.len(), source.place_of(line).range));
            page.text.extend([line, "\n"]);
        }
        page
    }

    /// The ranges of the file that a range of the text stands for.
    fn origins(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first =
            self.lines.partition_point(|(start, _)| *start <= range.start).saturating_sub(1);
        let lines = self.lines[first..].iter().take_while(move |(start, _)| *start < range.end);
        lines.map(move |(start, origin)| {
            let moved = |at: usize| origin.end.min(origin.start + at.saturating_sub(*start));
            moved(range.start)..moved(range.end)
        })
    }

    /// The page's state diagrams, in order. Other kinds of diagram are skipped.
    pub fn diagrams(&self, source: &Arc<Source>) -> Vec<(Notation, Excerpt)> {
        let mut found = Vec::new();
        let mut open = None;
        for (event, range) in
            Parser::new_ext(&self.text, Options::ENABLE_FOOTNOTES).into_offset_iter()
        {
            match (event, &mut open) {
                (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                    open = Some((info, Vec::new()))
                }
                (Event::Text(_), Some((_, kept))) => kept.extend(self.origins(range)),
                (Event::End(TagEnd::CodeBlock), _) => {
                    found.extend(
                        open.take()
                            .into_iter()
                            .flat_map(|(info, kept)| classify(&info, source, &kept)),
                    );
                }
                _ => {}
            }
        }
        found
    }
}

/// The state diagrams of a whole file. Site generators also render some fences that CommonMark
/// treats as text, such as those in an indented admonition or right after a tag. Those fences are
/// used only if the file has no regular diagram.
pub(super) fn diagrams(source: &Arc<Source>, found: &mut Diagnostics) -> Vec<(Notation, Excerpt)> {
    let proper = Page::of(source, source.text.lines()).diagrams(source);
    if !proper.is_empty() {
        return proper;
    }
    let is_tag = |line: &&str| {
        line.starts_with('<') && !line.starts_with("<!--") && !line.contains("style>")
    };
    let lines = source.text.lines().map(str::trim_start).filter(|line| !is_tag(line));
    let loose = Page::of(source, lines).diagrams(source);
    if let Some((_, first)) = loose.first() {
        let message = "this fence is indented or inside HTML, so not every site draws it";
        found.warn(
            &first.place_of(&first.text[..0]),
            message,
            "it is read, since the page has no other",
        );
    }
    loose
}

fn classify(info: &str, source: &Arc<Source>, kept: &[Range<usize>]) -> Vec<(Notation, Excerpt)> {
    let language = info.trim_start_matches([' ', '\t', '{', '.']).to_lowercase();
    let excerpt = Excerpt::of(source, kept);
    match language.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default() {
        "mermaid" if mermaid::is_state_diagram(&excerpt) => vec![(Notation::Mermaid, excerpt)],
        "plantuml" | "puml" => {
            let all = plantuml::diagrams(&excerpt).into_iter();
            all.filter(|(_, one)| plantuml::is_state_diagram(one)).collect()
        }
        "dot" | "graphviz" if excerpt.text.contains("digraph") => vec![(Notation::Dot, excerpt)],
        _ => Vec::new(),
    }
}
