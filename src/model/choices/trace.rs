//! What one attempt has seen of a system that chooses.

use std::time::Duration;

use super::rows::{ArcId, Choices};
use crate::model::call::Call;
use crate::model::specification::{StartId, Trace};
use crate::model::table::rows::NodeId;

#[derive(Clone)]
pub struct ChoiceTrace {
    pub(crate) choices: &'static Choices,
    pub(crate) start: StartId,
    /// The start comes first. Waits in a row are one entry, and a poll that found nothing has none.
    pub(crate) entries: Vec<Entry>,
    /// Whether the last step changed nothing that a check could see.
    pub(super) needs_no_checks: bool,
    /// The markers that have been certain since the last event, and how many of them were checked.
    pub(super) activated: Vec<usize>,
    pub(super) checked: usize,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub kind: Kind,
    /// The arcs that fit what was seen.
    pub fitting: Vec<ArcId>,
    /// Where the system may be afterwards. It is empty until the entry has been judged right.
    pub nodes: Vec<NodeId>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Start,
    Sent { arc: ArcId, answer: Option<String> },
    Read(String),
    Waited(Duration),
}

impl ChoiceTrace {
    pub(super) fn push(&mut self, kind: Kind) {
        self.entries.push(Entry { kind, fitting: Vec::new(), nodes: Vec::new() });
    }

    pub(super) fn last(&mut self) -> &mut Entry {
        self.entries.last_mut().expect("the start has an entry")
    }
}

impl Trace for ChoiceTrace {
    fn position(&self) -> usize {
        self.entries.len() - 1
    }

    fn must_fail(&self) -> bool {
        false
    }

    fn is_known_defect(&self, _: Call) -> bool {
        false
    }
}
