//! The labels that can be read in two ways. Each kind gets one warning, which names the setting that
//! settles it.

use std::collections::BTreeMap;

use crate::diagnostic::Diagnostics;
use crate::model::paste;
use crate::source::Word;
use crate::text::listed;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    /// `on / off` was read as an event and an output.
    Prose,
    /// `coin/unlock()` was read as one event.
    TightSlash,
    /// `a, b` was read as one event.
    List,
}

#[derive(Default)]
pub(super) struct Doubts(BTreeMap<Doubt, Vec<Word>>);

impl Doubts {
    pub fn add(&mut self, doubt: Doubt, label: Word) {
        self.0.entry(doubt).or_default().push(label);
    }

    pub fn warn(self, setting_prefix: &str, found: &mut Diagnostics) {
        for (doubt, labels) in self.0 {
            let [reading, as_read, otherwise, setting] = match doubt {
                Doubt::Prose => [
                    "what follows ` / ` is read as an output that the handler must return",
                    "slashes = \"outputs\"",
                    "it is only prose",
                    "slashes = \"text\"",
                ],
                Doubt::TightSlash => [
                    "a slash without a space on each side is read as part of the event",
                    "slashes = \"text\"",
                    "an output follows it",
                    "slashes = \"all\"",
                ],
                Doubt::List => [
                    "what may be a list of events is read as one event",
                    "inputs = \"text\"",
                    "each is a transition",
                    "inputs = \"lists\"",
                ],
            };
            let message =
                format!("{reading}, in {}", listed(labels.iter().map(|label| label.text.as_str())));
            let help = format!(
                "if that is right, say so with `{as_read}`; if {otherwise}, {}",
                paste(setting_prefix, setting)
            );
            found.warn(&labels[0].place, message, help);
        }
    }
}
