//! Errors and warnings, and their rendering in rustc's style.

use std::fmt;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use crate::source::Place;
use crate::text::{is_unprintable, printable};

/// Messages beyond this number are counted but not shown.
const MOST_SHOWN: usize = 200;
/// How many bytes of a long line are shown from where the mark begins.
const CONTEXT: usize = 90;
/// A mark further than this many bytes into its line gets no snippet. A model may be one line of
/// many megabytes, which the renderer would scan again for each message.
const FARTHEST_MARK: usize = 2000;

/// One error or warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// False for a warning.
    pub is_error: bool,
    pub message: String,
    /// The place in a file that the message is about, if there is one.
    pub place: Option<Place>,
    /// The suggested remedy.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error, which stops the work.
    pub fn error(message: impl Into<String>) -> Self {
        Self { is_error: true, message: message.into(), place: None, help: None }
    }

    /// A warning, which lets the work continue.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(message) }
    }

    #[must_use]
    pub fn at(self, place: &Place) -> Self {
        Self { place: Some(place.clone()), ..self }
    }

    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn render(&self, style: Style) -> String {
        let level = match style {
            _ if !self.is_error => Level::WARNING,
            Style::Bare => Level::ERROR.no_name(),
            Style::Plain | Style::Colour => Level::ERROR,
        };
        let title = Group::with_title(level.primary_title(printable(&self.message)));
        let help = self.help.as_deref().map(|help| Level::HELP.message(printable(help)));
        let renderer = if style == Style::Colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[title.elements(self.place.iter().flat_map(excerpt)).elements(help)])
    }
}

/// A place's file and line, with the place marked.
fn excerpt(place: &Place) -> Vec<Element<'static>> {
    let text = &place.source.text;
    let line = place.source.line_range(place.line());
    let name = printable(&place.source.name);
    let start = place.range.start;
    let last = text.ceil_char_boundary(start + CONTEXT).min(line.end);
    let end = place.range.end.min(last);
    let dots = if last < line.end { "..." } else { "" };
    // Each character is replaced by exactly one, so that columns still match the file.
    let shown = |from: usize, to: usize| {
        text[from..to].replace(|c| c != '\t' && is_unprintable(c), "\u{fffd}")
    };
    if start - line.start > FARTHEST_MARK {
        let origin = Origin::path(name).line(place.line()).char_column(place.column());
        let note = Level::NOTE.message(format!("at `{}{dots}`", shown(start, last)));
        return vec![origin.into(), note.into()];
    }
    let before = shown(line.start, start);
    let marked = shown(start, end);
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let snippet = Snippet::source(before + &marked + &shown(end, last) + dots);
    vec![snippet.path(name).line_start(place.line()).annotation(mark).into()]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// With terminal colours.
    Colour,
    /// Plain, without the `error: ` that `compile_error!` adds itself.
    Bare,
}

pub struct Rendered {
    pub is_error: bool,
    pub text: String,
}

/// Everything found in one pass.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    /// Records an error at a place, with its remedy.
    pub fn error(&mut self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        self.push(Diagnostic::error(message).at(place).help(help));
    }

    /// Records a warning at a place, with its remedy.
    pub fn warn(&mut self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        self.push(Diagnostic::warning(message).at(place).help(help));
    }

    /// Records that `word` is not among the `candidates`. `what` is their noun, such as "state".
    pub fn unknown(&mut self, place: &Place, what: &str, word: &str, candidates: &[&str]) {
        // A suggestion costs a pass over the candidates, so only the ones shown get one.
        let help = if self.0.len() < MOST_SHOWN * 2 {
            crate::text::suggestion(word, &format!("{what}s"), candidates)
        } else {
            format!("name a known {what}")
        };
        self.error(place, format!("unknown {what} `{word}`"), help);
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|diagnostic| diagnostic.is_error)
    }

    /// Sorts by position in the files. Warnings come first, so that errors stay on the screen.
    pub fn sort(&mut self) {
        fn key(d: &Diagnostic) -> (bool, Option<(&str, usize)>) {
            (d.is_error, d.place.as_ref().map(|at| (&*at.source.name, at.range.start)))
        }
        self.0.sort_by(|a, b| key(a).cmp(&key(b)));
    }

    /// The warnings, then the errors, with a count in place of those past the limit.
    pub fn rendered(&self, style: Style) -> Vec<Rendered> {
        let mut texts = Vec::new();
        for is_error in [false, true] {
            let mut kind = self.0.iter().filter(|d| d.is_error == is_error);
            texts.extend(
                kind.by_ref()
                    .take(MOST_SHOWN)
                    .map(|d| Rendered { is_error, text: d.render(style) }),
            );
            let rest = kind.count();
            if rest > 0 {
                let more = Diagnostic { is_error, ..Diagnostic::error(format!("and {rest} more")) };
                texts.push(Rendered { is_error, text: more.render(style) });
            }
        }
        texts
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rendered(Style::Plain)
            .iter()
            .try_for_each(|Rendered { text, .. }| writeln!(f, "{text}\n"))
    }
}

impl std::error::Error for Diagnostics {}
