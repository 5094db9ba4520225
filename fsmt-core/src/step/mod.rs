//! What one event does to a configuration. Unfolding, `walk` and the faults all use this definition.
//!
//! It is the algorithm of the W3C's SCXML, with choices added. A step is a series of *microsteps*,
//! each of which takes a set of transitions that do not conflict. The first is for the event. Then
//! come the branches of choices, eventless transitions and raised events, until none is left.
//! Where the model leaves a choice open, each way is followed.

mod configuration;
mod history;
mod macrostep;
mod microstep;
mod select;

use index_vec::IndexVec;

use crate::diagnostic::Diagnostic;
use crate::model::expr::Assignment;
use crate::model::{
    EventId, Model, Passage, Start, StateId, Transition, TransitionId, Trigger, VariableId,
};
pub use configuration::{Configuration, Memory};
use macrostep::{Macrostep, PartialMove};

/// An event with its arguments.
#[derive(Clone, Copy)]
pub struct Stimulus<'a> {
    pub event: EventId,
    pub args: &'a [i64],
}

/// One way to take a step.
#[derive(Clone, Debug)]
pub struct Move {
    /// The event's transitions, then those that followed within the step.
    pub chain: Vec<TransitionId>,
    pub to: Configuration,
    /// The output, if the last transition that has one computes it.
    pub returned: Option<String>,
}

impl Move {
    /// That of the last transition that has one.
    pub fn output<'a>(&'a self, model: &'a Model) -> Option<&'a str> {
        self.returned.as_deref().or_else(|| model.fixed_output(&self.chain))
    }
}

/// How far a transition got, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Its state is never reached.
    Unreached,
    /// Its event is one that the model raises, but never while its state has the say.
    NotRaised,
    /// Each child that is reached has its own transition for the event.
    Overridden,
    GuardFails,
    /// Whenever it could be taken, one of higher priority is.
    Outranked,
    LeavesRange(VariableId),
    /// It enters a choice and no branch can be taken.
    Stuck,
    /// It is taken before the first step.
    AtStart,
    Taken,
}

/// Hears what the interpreter finds. An error stops it.
pub trait Listener {
    /// So many guards are about to be looked at.
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic>;
    /// A transition got this far, at least.
    fn note(&mut self, _transition: TransitionId, _status: Status) {}
    fn moves(&mut self, one: Move) -> Result<(), Diagnostic>;
}

/// A listener that keeps the moves of one step.
#[derive(Default)]
pub struct Moves {
    pub found: Vec<Move>,
    pub tries: usize,
}

impl Listener for Moves {
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic> {
        const MOST_TRIES: usize = 100_000;
        self.tries += count;
        if self.tries > MOST_TRIES {
            let error =
                Diagnostic::error(format!("one step has more than {MOST_TRIES} guards to try"));
            return Err(error.help("use fewer choices and eventless transitions"));
        }
        Ok(())
    }

    fn moves(&mut self, one: Move) -> Result<(), Diagnostic> {
        self.found.push(one);
        Ok(())
    }
}

/// How a machine departs from the model.
#[derive(Clone, Copy, Default)]
pub struct Deviation<'a> {
    /// A transition, and what stands in its place.
    pub replaced: Option<(TransitionId, &'a Transition)>,
    /// The same for a state's assignments.
    pub actions: Option<(StateId, Passage, &'a [Assignment])>,
    /// How far beyond its range a variable may go.
    pub slack: i64,
    /// As if the model had `fall_through = true`.
    pub falls_through: bool,
}

pub struct Interpreter<'m> {
    model: &'m Model,
    /// Each state's transitions, sorted by trigger and then in the order written.
    outgoing: IndexVec<StateId, Vec<TransitionId>>,
    history: history::Rules,
}

impl<'m> Interpreter<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut outgoing = model.outgoing();
        outgoing.iter_mut().for_each(|list| list.sort_by_key(|id| model.transitions[*id].trigger));
        Self { model, outgoing, history: history::Rules::new(model) }
    }

    /// The transitions that tests can ask these leaves for: a leaf's own, then its parent's, and so
    /// on outwards, each state's in the order written.
    pub fn listed(&self, leaves: &[StateId]) -> Vec<TransitionId> {
        let model = self.model;
        let mut listed = Vec::new();
        for (position, leaf) in leaves.iter().enumerate() {
            let is_new =
                |state: &StateId| position == 0 || !model.holds(*state, leaves[position - 1]);
            for state in model.lineage(*leaf).take_while(is_new) {
                let first = listed.len();
                listed.extend(
                    self.outgoing[state].iter().filter(|id| model.sent_for(**id).is_some()),
                );
                listed[first..].sort_unstable();
            }
        }
        listed
    }

    /// Enters a start's state, and runs to completion.
    pub fn start(&self, start: &Start) -> Result<Move, Diagnostic> {
        let mut moves = Moves::default();
        let empty = Configuration { values: start.values.clone(), ..Configuration::default() };
        Macrostep::new(self, None, Deviation::default(), &mut moves)
            .start(PartialMove::at(self.model, &empty), start.state)?;
        let name = &self.model.states[start.state].name;
        let (problem, help) = match <[Move; 1]>::try_from(moves.found) {
            Ok([only]) => return Ok(only),
            Err(none) if none.is_empty() => {
                ("cannot be entered", "check the ranges and the choices on the way in")
            }
            Err(_) => (
                "can be entered in several ways",
                "give the choices on the way in guards that exclude each other",
            ),
        };
        Err(Diagnostic::error(format!("the start `{name}` {problem}")).at(&start.place).help(help))
    }

    /// Tells `listener` of each way to take an event.
    pub fn step(
        &self,
        from: &Configuration,
        stimulus: Stimulus<'_>,
        deviation: Deviation<'_>,
        listener: &mut dyn Listener,
    ) -> Result<(), Diagnostic> {
        Macrostep::new(self, Some(stimulus), deviation, listener)
            .take(PartialMove::at(self.model, from), Trigger::Event(stimulus.event))
    }

    fn triggered(&self, state: StateId, trigger: Trigger) -> &[TransitionId] {
        let all = &self.outgoing[state];
        let trigger_of = |id: &TransitionId| self.model.transitions[*id].trigger;
        let rest = &all[all.partition_point(|id| trigger_of(id) < trigger)..];
        &rest[..rest.partition_point(|id| trigger_of(id) == trigger)]
    }
}
