//! A diagram's text, cut from a file in a way that keeps its places.

use std::ops::Range;
use std::sync::Arc;

use crate::source::{Place, Source, Word};

/// A range of a file. Text that is not part of the diagram, such as `//!` or `>`, is replaced by
/// spaces, so that offsets still match the file.
#[derive(Clone)]
pub(super) struct Excerpt {
    pub source: Arc<Source>,
    offset: usize,
    pub text: String,
}

impl Excerpt {
    pub fn whole(source: &Arc<Source>) -> Self {
        Self { source: Arc::clone(source), offset: 0, text: source.text.clone() }
    }

    /// An excerpt with only the `kept` ranges of the source, which must be in order.
    pub fn of(source: &Arc<Source>, kept: &[Range<usize>]) -> Self {
        let offset = kept.first().map_or(0, |first| first.start);
        let mut text = String::new();
        for range in kept {
            let skipped = source.text.get(offset + text.len()..range.start).unwrap_or_default();
            text.extend(skipped.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            text += source.text.get(offset + text.len()..range.end).unwrap_or_default();
        }
        Self { source: Arc::clone(source), offset, text }
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        let source = Arc::clone(&self.source);
        let offset = self.offset + range.start;
        Self { source, offset, text: self.text[range].to_owned() }
    }

    /// The place of `part`, which must be a slice of the text.
    pub fn place_of(&self, part: &str) -> Place {
        let start = self
            .offset
            .saturating_add(part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr()));
        self.source.place(start..start.saturating_add(part.len()))
    }

    pub fn word(&self, part: &str) -> Word {
        Word::new(part, &self.place_of(part))
    }
}
