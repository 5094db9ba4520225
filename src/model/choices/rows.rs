//! What the attribute adds to the table of a model that has `by = "system"`.

use std::collections::BTreeMap;
use std::ops::Index;
use std::time::Duration;

use crate::model::table::rows::{Arc, NodeId, Table};
use crate::module::HandlerId;

pub struct Choices {
    /// The whole graph, since the system may go anywhere in it.
    pub table: &'static Table,
    /// One for each of the table's arcs.
    pub rules: &'static [Rule],
    /// For each node, whether a test may end there.
    pub ends: &'static [bool],
    pub next_output: Option<HandlerId>,
    pub pass_time: HandlerId,
    /// How often a test tries for a step that the system turns away from.
    pub attempts: usize,
    /// Whether tests wait to see that deadlines are met, and that cancelled moves stay cancelled.
    pub lingers: bool,
}

pub struct Rule {
    pub by: By,
    /// The deadline of a move that has `within`.
    pub timer: Option<Timer>,
    /// The timers of the arc's source that the step stops, or starts again.
    pub ends_timers: &'static [usize],
}

/// Who decides that a step is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    Test,
    /// The test sends the event, and the system may give this answer in place of the others.
    Answer,
    /// The system takes the step with no event.
    Move,
}

/// The arcs of one transition share a timer.
#[derive(Clone, Copy)]
pub struct Timer {
    pub id: usize,
    /// The state that must be left.
    pub state: &'static str,
    pub within: Duration,
}

/// A position among the table's arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ArcId(pub usize);

impl Index<ArcId> for Choices {
    type Output = Arc;

    fn index(&self, id: ArcId) -> &Arc {
        &self.table.arcs[id.0]
    }
}

impl Choices {
    pub(crate) fn rule(&self, arc: ArcId) -> &Rule {
        &self.rules[arc.0]
    }

    pub(crate) fn arcs_from(&self, node: NodeId) -> impl Iterator<Item = ArcId> + use<> {
        let first = self.table[node].first_arc;
        (first..first + self.table.arcs_from(node).len()).map(ArcId)
    }

    pub(crate) fn id_of(&self, arc: &Arc) -> ArcId {
        let is_same = |id: &ArcId| self[*id].key == arc.key;
        self.arcs_from(arc.from).find(is_same).expect("the table is whole")
    }

    pub(crate) fn is_move(&self, arc: ArcId) -> bool {
        self.rule(arc).by == By::Move
    }

    pub(crate) fn is_silent_move(&self, arc: ArcId) -> bool {
        self.is_move(arc) && self[arc].output.is_none()
    }

    /// Whether a right system need never take the step.
    pub(crate) fn is_optional(&self, arc: ArcId) -> bool {
        self.rule(arc).by != By::Test && self.rule(arc).timer.is_none()
    }

    pub(crate) fn moves_from(&self, node: NodeId) -> impl Iterator<Item = ArcId> {
        self.arcs_from(node).filter(|arc| self.is_move(*arc))
    }

    /// The moves from `node` that have a deadline.
    pub(crate) fn timers(&self, node: NodeId) -> impl Iterator<Item = (ArcId, Timer)> {
        self.arcs_from(node).filter_map(|arc| Some((arc, self.rule(arc).timer?)))
    }

    /// Each `within` of the model.
    pub(crate) fn withins(&self) -> impl Iterator<Item = Duration> {
        let timers = self.rules.iter().filter_map(|rule| rule.timer);
        timers.map(|timer| (timer.id, timer.within)).collect::<BTreeMap<_, _>>().into_values()
    }

    /// The arcs that the system may take in `node`, when a test sends the event of `sent`.
    pub(crate) fn replies(&self, node: NodeId, sent: ArcId) -> Vec<ArcId> {
        let sent = &self[sent];
        let has_event = |id: &ArcId| {
            let arc = &self[*id];
            !self.is_move(*id)
                && (arc.label == sent.label || (arc.is_refusal && arc.event == sent.event))
        };
        let mut replies: Vec<ArcId> = self.arcs_from(node).filter(has_event).collect();
        // Among several steps with no `by`, the test chooses, and the handler steers the system.
        let is_chosen = |id: &ArcId| self[*id].action == sent.action;
        if replies.iter().any(|id| is_chosen(id) && self.rule(*id).by == By::Test) {
            replies.retain(|id| is_chosen(id) || self.rule(*id).by == By::Answer);
        }
        replies
    }
}
