//! The configurations that fit all that a test has seen.
//!
//! An output may be read after events that were sent later than the move that made it. So the belief
//! keeps one layer for each recent observation. When an output is read, the move is tried in every
//! layer, and the observations after that layer are applied again.
//!
//! ```text
//! seen:    submit: "accepted"      cancel: "no job"        read: "finished"
//! layers:  queued, running, idle*  idle*                   (* has unread output)
//! again:   idle                    idle
//! ```

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use super::possibility::{LATEST_OUTPUT, Possibilities, Possibility};
use super::rows::{ArcId, Choices};
use crate::model::table::rows::NodeId;

/// An observation other than the output of a move.
#[derive(Clone)]
enum Seen {
    /// Time has passed, or the system has started.
    Time,
    /// An event got an answer that fits these arcs.
    Answer(Vec<ArcId>),
    /// The system reported a state that fits these nodes.
    State(Vec<NodeId>),
}

struct Layer {
    seen: Seen,
    now: Duration,
    /// Includes those whose deadline has just passed, since they may have moved in time.
    possibilities: Possibilities,
}

#[derive(Clone)]
pub struct Belief {
    choices: &'static Choices,
    /// Never empty. The last layer is the present.
    layers: Vec<Rc<Layer>>,
    /// How long a layer may still explain an output.
    memory: Duration,
    /// When `next_output` last had nothing.
    polled: Duration,
    /// The arcs that fit the last step, if it was an answer or an output.
    pub(crate) fitting: Vec<ArcId>,
}

impl Belief {
    pub(crate) fn at_start(choices: &'static Choices, node: NodeId) -> Self {
        let now = Duration::ZERO;
        let start = vec![Possibility::at_start(choices, node)];
        let possibilities = Possibilities::with_moves(choices, start, now);
        Self {
            choices,
            layers: vec![Rc::new(Layer { seen: Seen::Time, now, possibilities })],
            memory: 2 * choices.withins().max().unwrap_or_default().max(LATEST_OUTPUT),
            polled: now,
            fitting: Vec::new(),
        }
    }

    fn present(&self) -> &Layer {
        &self.layers[self.layers.len() - 1]
    }

    fn possible_in<'a>(&self, layer: &'a Layer) -> impl Iterator<Item = &'a Possibility> {
        layer.possibilities.iter().filter(|one| one.is_possible(layer.now, self.polled))
    }

    fn possible(&self) -> impl Iterator<Item = &Possibility> {
        self.possible_in(self.present())
    }

    /// Where the system may be. It is empty if the model does not allow what was seen.
    pub(crate) fn nodes(&self) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> = self.possible().map(|one| one.node).collect();
        nodes.dedup();
        nodes
    }

    /// Where the system may be if all its outputs have been read.
    pub(crate) fn nodes_with_nothing_unread(&self) -> Vec<NodeId> {
        self.possible().filter(|one| one.unread.is_none()).map(|one| one.node).collect()
    }

    /// The moves whose output may be unread, the one that is due last first.
    pub(crate) fn unread(&self) -> Vec<ArcId> {
        let unread: BTreeSet<(Duration, ArcId)> =
            self.possible().filter_map(|one| one.unread).collect();
        unread.into_iter().rev().map(|(_, arc)| arc).collect()
    }

    /// Whether the system has certainly taken the transitions of this arc.
    pub(crate) fn has_taken(&self, arc: ArcId) -> bool {
        self.possible().all(|one| one.taken.contains(&self.choices[arc].action.0))
    }

    /// Whether the marker has certainly been activated since the test last sent an event.
    pub(crate) fn has_activated(&self, marker: usize) -> bool {
        self.possible().all(|one| one.activated.contains(&marker))
    }

    /// Whether the event of `arc` is listed or refused wherever the system may be.
    pub(crate) fn can_send(&self, arc: ArcId) -> bool {
        self.possible().all(|one| !self.choices.replies(one.node, arc).is_empty())
    }

    pub(crate) fn after_answer(&self, fitting: Vec<ArcId>) -> Self {
        Self { fitting: fitting.clone(), ..self.after(Seen::Answer(fitting), Duration::ZERO) }
    }

    pub(crate) fn after_wait(&self, time: Duration) -> Self {
        Self { fitting: Vec::new(), ..self.after(Seen::Time, time) }
    }

    pub(crate) fn after_state(&self, fitting: Vec<NodeId>) -> Self {
        self.after(Seen::State(fitting), Duration::ZERO)
    }

    pub(crate) fn after_no_output(&self) -> Self {
        Self { polled: self.present().now, fitting: Vec::new(), ..self.clone() }
    }

    pub(crate) fn after_output(&self, text: &str) -> Self {
        let choices = self.choices;
        let mut next = Self { layers: Vec::new(), fitting: Vec::new(), ..self.clone() };
        for layer in &self.layers {
            let Layer { seen, now, possibilities } = &**layer;
            let earlier = next.layers.last();
            let mut seeds = earlier.map_or_else(Vec::new, |earlier| self.seeds(earlier, seen));
            for one in possibilities.iter().filter(|one| one.unread.is_none()) {
                for arc in choices.moves_from(one.node) {
                    if choices[arc].output == Some(text)
                        && one.due(choices, arc, *now) >= self.polled
                    {
                        seeds.push(one.after(choices, arc, *now));
                        next.fitting.push(arc);
                    }
                }
            }
            let possibilities = Possibilities::with_moves(choices, seeds, *now);
            next.layers.push(Rc::new(Layer { seen: seen.clone(), now: *now, possibilities }));
        }
        next.fitting.sort_unstable();
        next.fitting.dedup();
        next
    }

    fn after(&self, seen: Seen, time: Duration) -> Self {
        let now = self.present().now + time;
        let seeds = self.seeds(self.present(), &seen);
        let possibilities = Possibilities::with_moves(self.choices, seeds, now);
        let mut next = self.clone();
        next.layers.retain(|layer| layer.now + self.memory >= self.polled);
        next.layers.push(Rc::new(Layer { seen, now, possibilities }));
        next
    }

    /// What is left of a layer after the next observation, before the system moves again.
    fn seeds(&self, layer: &Layer, seen: &Seen) -> Vec<Possibility> {
        let choices = self.choices;
        let mut seeds = Vec::new();
        for one in self.possible_in(layer) {
            match seen {
                Seen::Time => seeds.push(one.clone()),
                Seen::State(nodes) => seeds.extend(nodes.contains(&one.node).then(|| one.clone())),
                Seen::Answer(arcs) => {
                    let from_here = arcs.iter().filter(|arc| choices[**arc].from == one.node);
                    seeds.extend(from_here.map(|arc| one.after(choices, *arc, layer.now)));
                }
            }
        }
        seeds
    }
}
