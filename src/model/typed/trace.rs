//! The steps of one attempt on a model in Rust, as text, since the model's own types need not be `Send`.

use std::fmt::{self, Debug, Write};

use crate::model::call::Call;
use crate::model::specification::{StartId, Trace};

/// An output or a model is cut after this many bytes.
const LONGEST_OUTPUT: usize = 200;
const LONGEST_VALUE: usize = 2000;

#[derive(Clone)]
pub struct TypedTrace {
    pub(crate) start: StartId,
    pub(super) position: usize,
    /// Each step's action and its output, which is empty if there was none. Formatting would be much
    /// of a step's time, so the rows are mostly filled in after a failure.
    pub(crate) rows: Vec<(String, String)>,
    /// Filled in after a failure.
    pub(crate) explanation: Option<Explanation>,
}

#[derive(Clone)]
pub(crate) struct Explanation {
    pub start: String,
    /// The model before the last step, or at the end if `finish` failed.
    pub model: String,
    /// What the model answers to the last step.
    pub expected: Option<String>,
}

impl TypedTrace {
    /// The action of the step to `position` and its output. Both are empty if they were not recorded.
    pub(crate) fn row(&self, position: usize) -> (&str, &str) {
        self.rows.get(position - 1).map_or(("", ""), |(action, output)| (action, output))
    }
}

impl Trace for TypedTrace {
    fn position(&self) -> usize {
        self.position
    }

    fn must_fail(&self) -> bool {
        false
    }

    fn is_known_defect(&self, _: Call) -> bool {
        false
    }
}

/// A value's `Debug` text, cut if it is very long.
pub(super) fn shown(value: &dyn Debug) -> String {
    cut(value, LONGEST_VALUE)
}

/// The text of an output in the list of steps.
pub(super) fn briefly(output: &dyn Debug) -> String {
    cut(output, LONGEST_OUTPUT)
}

/// Formatting stops at the limit, so a large value costs no more time than a small one.
fn cut(value: &dyn Debug, most_bytes: usize) -> String {
    struct Bounded<'a>(&'a mut String, usize);

    impl Write for Bounded<'_> {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            if piece.len() > self.1 {
                self.0.push_str(&piece[..piece.floor_char_boundary(self.1)]);
                self.1 = 0;
                return Err(fmt::Error);
            }
            self.0.push_str(piece);
            self.1 -= piece.len();
            Ok(())
        }
    }

    let mut text = String::new();
    if write!(Bounded(&mut text, most_bytes), "{value:?}").is_err() {
        text.push('…');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_value_is_cut_between_characters() {
        assert_eq!(cut(&"ééé", 4), "\"é…");
    }
}
