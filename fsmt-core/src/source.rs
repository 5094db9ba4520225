//! Files that were read, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

/// The decoded text of one file.
pub struct Source {
    /// The name that messages show.
    pub name: String,
    /// Where the file is, if it came from disk.
    pub path: Option<PathBuf>,
    /// The text, with `\n` line ends.
    pub text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Wraps `text` so that places can point into it.
    pub fn new(name: &str, path: Option<PathBuf>, text: String) -> Arc<Self> {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(at, _)| at + 1));
        Arc::new(Self { name: name.to_owned(), path, text, line_starts })
    }

    /// The place of a byte range, widened to whole characters and cut to the text.
    pub fn place(self: &Arc<Self>, range: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(range.start);
        let end = self.text.ceil_char_boundary(range.end.max(start));
        Place { source: Arc::clone(self), range: start..end }
    }

    /// The place of `part`, which must be a slice of this source's text.
    pub fn place_of(self: &Arc<Self>, part: &str) -> Place {
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        self.place(start..start.saturating_add(part.len()))
    }

    /// The byte range of a one-based line, without its line end.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.line_starts.get(line.saturating_sub(1)).map_or(self.text.len(), |at| *at);
        start..self.line_starts.get(line).map_or(self.text.len(), |next| next - 1).max(start)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A range of text in a file.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    /// Byte offsets in its text.
    pub range: Range<usize>,
}

impl Place {
    /// The one-based line on which it begins.
    pub fn line(&self) -> usize {
        self.source.line_starts.partition_point(|start| *start <= self.range.start)
    }

    /// The one-based column, in characters, at which it begins.
    pub fn column(&self) -> usize {
        let line = self.source.line_range(self.line());
        self.source.text[line.start..self.range.start].chars().count() + 1
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }
}

/// A string from a file, with where it was written.
#[derive(Clone, Debug)]
pub struct Word {
    /// The string, with quotes and escapes resolved.
    pub text: String,
    pub place: Place,
}

impl Word {
    /// Pairs a string with its place.
    pub fn new(text: impl Into<String>, place: &Place) -> Self {
        Self { text: text.into(), place: place.clone() }
    }

    /// The place of a byte range of the string. If escapes make the string differ from the file's
    /// text, this is the place of the whole string.
    pub fn part(&self, range: Range<usize>) -> Place {
        match self.place.text().find(&self.text) {
            Some(at) => {
                let base = self.place.range.start + at;
                self.place.source.place(base + range.start..base + range.end)
            }
            None => self.place.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_covers_whole_characters_and_counts_columns_in_them() {
        let source = Source::new("m.toml", None, "a\néé".to_owned());
        let place = source.place(5..99);
        assert_eq!(place.text(), "é");
        assert_eq!(place.line(), 2);
        assert_eq!(place.column(), 2);
    }
}
