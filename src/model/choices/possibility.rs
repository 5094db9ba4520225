//! One place where the system may be, and a set of such places.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::rows::{ArcId, Choices};
use crate::model::table::rows::{ActionId, NodeId};

/// How long the output of a move may stay unread, where no deadline bounds the move.
pub(super) const LATEST_OUTPUT: Duration = Duration::from_secs(1);
/// An output may be read this fraction of its `within` after the deadline.
const GRACE_DIVISOR: u32 = 10;

/// Times count from the attempt's start, and only the time that was given to `pass_time`.
#[derive(Clone)]
pub(super) struct Possibility {
    pub node: NodeId,
    /// For each timer of the node, the latest time at which it may still run.
    deadlines: BTreeMap<usize, Duration>,
    /// If the system has made a move whose output is unread: when it must have been read, and the move.
    pub unread: Option<(Duration, ArcId)>,
    /// The actions that every way here has taken.
    pub taken: BTreeSet<usize>,
    /// The markers that every way here has activated since the test last sent an event.
    pub activated: BTreeSet<usize>,
}

impl Possibility {
    pub fn at_start(choices: &Choices, node: NodeId) -> Self {
        Self {
            node,
            deadlines: choices.timers(node).map(|(_, timer)| (timer.id, timer.within)).collect(),
            unread: None,
            taken: BTreeSet::new(),
            activated: BTreeSet::new(),
        }
    }

    /// Whether the system may still be here at `now`, if it had no output waiting at `polled`.
    pub fn is_possible(&self, now: Duration, polled: Duration) -> bool {
        self.deadlines.values().all(|deadline| *deadline >= now)
            && self.unread.is_none_or(|(due, _)| due >= polled)
    }

    pub fn after(&self, choices: &Choices, id: ArcId, now: Duration) -> Self {
        let arc = &choices[id];
        let mut next = Self { node: arc.to, deadlines: BTreeMap::new(), ..self.clone() };
        for (_, timer) in choices.timers(arc.to) {
            let goes_on = !choices.rule(id).ends_timers.contains(&timer.id);
            let running = self.deadlines.get(&timer.id).filter(|_| goes_on);
            next.deadlines.insert(timer.id, running.copied().unwrap_or(now + timer.within));
        }
        if !choices.is_move(id) {
            next.activated.clear();
        }
        let was_taken = |action: &ActionId| self.taken.contains(&action.0);
        for (index, marker) in choices.table.markers.iter().enumerate() {
            if marker.fired_by.contains(&arc.action)
                && marker.armed_by.is_none_or(|arming| arming.iter().any(was_taken))
            {
                next.activated.insert(index);
            }
        }
        next.taken.insert(arc.action.0);
        next
    }

    /// When the output of a move that is made at `now` must have been read.
    pub fn due(&self, choices: &Choices, id: ArcId, now: Duration) -> Duration {
        let ended = choices.rule(id).ends_timers;
        let timers = choices.timers(self.node).filter(|(_, timer)| ended.contains(&timer.id));
        let dues =
            timers.map(|(_, timer)| self.deadlines[&timer.id] + timer.within / GRACE_DIVISOR);
        dues.min().unwrap_or(now + LATEST_OUTPUT)
    }

    /// Whether this possibility, at the same node, allows every future that `other` allows.
    fn outlasts(&self, other: &Self) -> bool {
        let due = |one: &Self| one.unread.map(|(due, _)| due);
        due(self) >= due(other)
            && self.deadlines.iter().all(|(timer, deadline)| *deadline >= other.deadlines[timer])
    }

    /// Stays sure only of what `other` is sure of too, and says whether anything has changed.
    fn absorb(&mut self, other: &Self) -> bool {
        let before = self.taken.len() + self.activated.len();
        self.taken.retain(|action| other.taken.contains(action));
        self.activated.retain(|marker| other.activated.contains(marker));
        self.taken.len() + self.activated.len() < before
    }
}

/// For each node, with unread output and without, the possibilities that no other outlasts.
#[derive(Default)]
pub(super) struct Possibilities(BTreeMap<(usize, bool), Vec<Possibility>>);

impl Possibilities {
    /// The `seeds`, and all that the system's own moves lead to from them at `now`. A loop of moves
    /// ends once a round changes nothing.
    pub fn with_moves(choices: &Choices, mut seeds: Vec<Possibility>, now: Duration) -> Self {
        let mut all = Self::default();
        while let Some(seed) = seeds.pop() {
            let Some(here) = all.insert(seed) else { continue };
            for id in choices.moves_from(here.node) {
                let mut next = here.after(choices, id, now);
                if choices[id].output.is_some() {
                    let unread = (here.due(choices, id, now), id);
                    next.unread = Some(here.unread.map_or(unread, |first| first.min(unread)));
                }
                seeds.push(next);
            }
        }
        all
    }

    /// Returns the possibility that now stands for `new`, unless nothing has changed.
    fn insert(&mut self, mut new: Possibility) -> Option<&Possibility> {
        let known = self.0.entry((new.node.0, new.unread.is_some())).or_default();
        if let Some(index) = known.iter().position(|one| one.outlasts(&new)) {
            return known[index].absorb(&new).then_some(&known[index]);
        }
        let outlasted: Vec<Possibility> = known.extract_if(.., |one| new.outlasts(one)).collect();
        for one in &outlasted {
            new.absorb(one);
        }
        known.push(new);
        known.last()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Possibility> {
        self.0.values().flatten()
    }
}
