//! The interpreter: what one event does to a configuration. Lowering, `cargo fsmt walk` and the
//! faulty machines all use this one definition.
//!
//! It is the algorithm of the W3C's SCXML, with choices added. A step is a series of *microsteps*,
//! each of which takes a set of transitions that do not conflict. The first microstep takes the
//! event's transitions. Later ones take the branches of choices, eventless transitions and the
//! transitions of raised events, until nothing is enabled.
//!
//! Where the model allows several transitions, the interpreter follows each of them, and reports
//! one [`Move`] for each outcome.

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

/// One possible outcome of a step.
#[derive(Clone, Debug)]
pub struct Move {
    /// The event's transitions, then those that followed within the step.
    pub chain: Vec<TransitionId>,
    pub to: Configuration,
    /// The output, if it is computed or joined.
    pub returned: Option<String>,
}

impl Move {
    /// The output of the last transition in the chain that has an output.
    pub fn output<'a>(&'a self, model: &'a Model) -> Option<&'a str> {
        self.returned.as_deref().or_else(|| model.fixed_output(&self.chain))
    }
}

/// How close a transition came to being taken, from least to most. Gaps are explained by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The source state is never reached.
    Unreached,
    /// Only the model raises the event, and never at a time when this transition could handle it.
    NotRaised,
    /// Every reachable child of the source state has its own transition for the event.
    Overridden,
    GuardFails,
    /// Whenever the transition is enabled, one of higher priority is taken instead.
    Outranked,
    LeavesRange(VariableId),
    /// The transition enters a choice where no branch is enabled.
    Stuck,
    /// Wherever the transition is enabled, the system may have moved on by itself to a state that
    /// neither lists nor refuses the event.
    Raced,
    /// The transition is taken only while a start state is entered, before the first step.
    AtStart,
    Taken,
}

/// Receives the interpreter's results. Returning an error stops the interpreter.
pub trait Listener {
    /// Called before `count` guards are evaluated, so that the listener can limit the work.
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic>;
    /// Called when a transition has reached at least this status.
    fn note(&mut self, _transition: TransitionId, _status: Status) {}
    /// Called with each outcome of the step.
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

/// How a faulty machine differs from the model. The default is no difference.
#[derive(Clone, Copy, Default)]
pub struct Deviation<'a> {
    /// A transition of the model, and the transition to use instead.
    pub replaced: Option<(TransitionId, &'a Transition)>,
    /// A state's entry or exit, and the assignments to run there instead of the model's.
    pub actions: Option<(StateId, Passage, &'a [Assignment])>,
    /// How far beyond its range a variable may go.
    pub slack: i64,
    /// Whether to behave as if the model had `fall_through = true`.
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

    /// The transitions whose events a test can send while `leaves` are active. A leaf's own come
    /// first, then its parent's, and so on outwards. Those of one state are in the order written.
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
    pub fn start(&self, start: &Start, deviation: Deviation<'_>) -> Result<Move, Diagnostic> {
        let mut moves = Moves::default();
        let empty = Configuration { values: start.values.clone(), ..Configuration::default() };
        Macrostep::new(self, None, deviation, &mut moves)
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

    /// Reports each possible outcome of the event to `listener`.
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

    /// The transitions of `state` itself that have this trigger, in the order written.
    fn triggered(&self, state: StateId, trigger: Trigger) -> &[TransitionId] {
        let all = &self.outgoing[state];
        let trigger_of = |id: &TransitionId| self.model.transitions[*id].trigger;
        let rest = &all[all.partition_point(|id| trigger_of(id) < trigger)..];
        &rest[..rest.partition_point(|id| trigger_of(id) == trigger)]
    }
}
