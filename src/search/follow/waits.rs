//! How long a test waits for the system's own moves.

use std::time::Duration;

use crate::model::choices::rows::{ArcId, Choices};
use crate::model::table::rows::NodeId;

/// The least wait for a move that has no deadline.
const FOR_OPTIONAL_MOVE: Duration = Duration::from_millis(100);
/// Each call of `pass_time` is given this fraction of the wait so far, so a long wait takes few
/// calls and overshoots by little.
const SLICE_DIVISOR: u32 = 16;
/// Each try for a state between silent moves waits this share of the last try's time.
const SHARE_OF_LAST_TRY: f64 = 0.75;
const TRIES_BEFORE_FULL_WAIT: usize = 25;

pub(super) struct Waits {
    choices: &'static Choices,
    shortest_slice: Duration,
    longest_slice: Duration,
    /// The time after which every chain of deadlines has passed.
    all_deadlines: Duration,
    pub for_optional_move: Duration,
}

impl Waits {
    pub fn new(choices: &'static Choices, timeout: Option<Duration>) -> Self {
        let withins: Vec<Duration> = choices.withins().collect();
        let shortest = withins.iter().min().map_or(Duration::MAX, |least| *least / SLICE_DIVISOR);
        Self {
            choices,
            shortest_slice: shortest.clamp(Duration::from_nanos(1), Duration::from_millis(1)),
            longest_slice: timeout.map_or(Duration::MAX, |limit| limit / 2),
            all_deadlines: with_margin(withins.iter().sum()),
            for_optional_move: withins.into_iter().fold(FOR_OPTIONAL_MOVE, Duration::max),
        }
    }

    pub fn slice(&self, waited: Duration) -> Duration {
        (waited / SLICE_DIVISOR).max(self.shortest_slice).min(self.longest_slice)
    }

    /// The time until the deadlines of these nodes have passed, or zero if they have none.
    pub fn for_deadlines(&self, nodes: &[NodeId]) -> Duration {
        let has_deadline = |node: &NodeId| self.choices.timers(*node).next().is_some();
        if nodes.iter().any(has_deadline) { self.all_deadlines } else { Duration::ZERO }
    }

    /// The longest wait for a move from these nodes, or zero if they have none.
    pub fn for_move(&self, nodes: &[NodeId]) -> Duration {
        if nodes.iter().all(|node| self.choices.moves_from(*node).next().is_none()) {
            return Duration::ZERO;
        }
        self.for_deadlines(nodes).max(self.for_optional_move)
    }

    /// How long to wait before sending the event of `arc`, while the system may still be on its way to
    /// the arc's source by a silent move. The system may also pass through that source quickly, so
    /// each miss shortens the wait.
    pub fn before_sending(&self, nodes: &[NodeId], arc: ArcId, misses: usize) -> Duration {
        let choices = self.choices;
        let has_action = |node: NodeId| {
            choices.arcs_from(node).any(|id| choices[id].action == choices[arc].action)
        };
        let others = nodes.iter().filter(|node| !has_action(**node));
        let mut moves = others.flat_map(|node| choices.moves_from(*node));
        let is_on_the_way = |id: &ArcId| choices.is_silent_move(*id) && has_action(choices[*id].to);
        let Some(awaited) = moves.find(is_on_the_way) else { return Duration::ZERO };
        let full = self.for_move(&[choices[awaited].from]);
        full.mul_f64(SHARE_OF_LAST_TRY.powi((misses % TRIES_BEFORE_FULL_WAIT) as i32))
    }

    /// How long a cancelled move would take to show, together with the silent moves after it.
    pub fn for_cancelled(&self, mut arc: ArcId) -> Duration {
        let choices = self.choices;
        let mut chain = Vec::new();
        let mut total = Duration::ZERO;
        while !chain.contains(&arc) {
            chain.push(arc);
            total += choices.rule(arc).timer.map_or(Duration::ZERO, |timer| timer.within);
            let timers = choices.timers(choices[arc].to).filter(|_| choices.is_silent_move(arc));
            arc = timers.max_by_key(|(_, timer)| timer.within).map_or(arc, |(next, _)| next);
        }
        total + total / 8
    }
}

/// Covers the grace of a late output, and the slices by which each wait overshoots.
fn with_margin(time: Duration) -> Duration {
    time + time / 2
}
