//! One run of one path: says which handler is next, and judges what it returns.
#![allow(missing_docs, reason = "public only for generated code")]

use std::collections::VecDeque;
use std::fmt::Debug;

use crate::cause::Cause;
use crate::machine::{HandlerId, Machine, MarkerId, Path, StartId, StateId};
use crate::step::Step;

/// A call to a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Call {
    Start,
    Handler(HandlerId),
    /// A marker's check. A PAIR marker has the position of the step that armed it.
    Marker {
        marker: MarkerId,
        armed_at: Option<usize>,
    },
    Finish,
}

/// What an event's handler returned, as it bears on the model's `output`.
pub enum Reply {
    /// `()`, which is not compared.
    Unit,
    /// `None`, which no output equals.
    Absent,
    Text(String),
}

/// The progress of a run.
pub struct Trial {
    machine: &'static Machine,
    pub(crate) path: Path,
    /// The step being taken or checked; 0 for the start.
    pub(crate) position: usize,
    pub(crate) call: Call,
    /// What `observe` has returned, by position.
    pub(crate) observations: Vec<String>,
    /// The steps whose output was compared and was right, in order.
    pub(crate) compared: Vec<usize>,
    /// The calls that are left for this step.
    pending: VecDeque<Call>,
    /// For each marker, the last step so far that armed it.
    armed_at: Vec<Option<usize>>,
}

impl Trial {
    pub(crate) fn new(machine: &'static Machine, path: Path) -> Self {
        let mut trial = Self {
            machine,
            path,
            position: 0,
            call: Call::Start,
            observations: Vec::new(),
            compared: Vec::new(),
            pending: VecDeque::new(),
            armed_at: vec![None; machine.markers.len()],
        };
        trial.queue_checks();
        trial
    }

    pub fn start(&self) -> StartId {
        self.path.start
    }

    /// The handler to call next, given that the last one passed. `None` leaves only `finish`.
    pub fn next_call(&mut self) -> Option<(HandlerId, Step)> {
        if self.pending.is_empty() && self.position < self.path.arcs.len() {
            self.queue_step();
        }
        self.call = self.pending.pop_front().unwrap_or(Call::Finish);
        Some((self.handler()?, self.step()))
    }

    /// `start` and `finish` have no id, since the driver calls them unasked.
    pub(crate) fn handler(&self) -> Option<HandlerId> {
        match self.call {
            Call::Handler(handler) => Some(handler),
            Call::Marker { marker, .. } => Some(self.machine[marker].handler),
            Call::Start | Call::Finish => None,
        }
    }

    pub(crate) fn step(&self) -> Step {
        self.machine.step(&self.path, self.position)
    }

    fn queue_step(&mut self) {
        let arc = self.path.arcs[self.position];
        self.position += 1;
        self.pending.push_back(Call::Handler(arc.handler));
        for (index, marker) in self.machine.markers.iter().enumerate() {
            let armed_at = self.armed_at[index];
            if marker.fired_by.contains(&arc.action)
                && (marker.armed_by.is_none() || armed_at.is_some())
            {
                self.pending.push_back(Call::Marker { marker: MarkerId(index), armed_at });
            }
            // Armed after firing, so that a pair of one transition needs it twice.
            if marker.armed_by.is_some_and(|actions| actions.contains(&arc.action)) {
                self.armed_at[index] = Some(self.position);
            }
        }
        self.queue_checks();
    }

    fn queue_checks(&mut self) {
        let machine = self.machine;
        let of_state = machine[self.expected_state()].checks;
        let checks =
            machine.state.iter().chain(of_state).chain(&machine.invariant).chain(&machine.observe);
        self.pending.extend(checks.copied().map(Call::Handler));
    }

    pub(crate) fn expected_state(&self) -> StateId {
        self.machine[self.machine.node_at(&self.path, self.position)].state
    }

    /// Judges what `state` returned.
    pub fn state(&self, actual: StateId) -> Result<(), Cause> {
        if actual == self.expected_state() {
            Ok(())
        } else {
            Err(Cause::WrongState { actual: self.machine[actual].name })
        }
    }

    /// Judges what an event's handler returned.
    pub fn output(&mut self, reply: Reply) -> Result<(), Cause> {
        let Some(expected) = self.step().output else { return Ok(()) };
        match reply {
            Reply::Unit => Ok(()),
            Reply::Text(text) if text == expected => {
                self.compared.push(self.position);
                Ok(())
            }
            Reply::Text(text) => Err(Cause::WrongOutput { actual: Some(text) }),
            Reply::Absent => Err(Cause::WrongOutput { actual: None }),
        }
    }

    /// Judges an error inside what an event's handler returned. Where the step has an output, that
    /// may be the error expected.
    pub fn inner_error(&self, error: Option<String>) -> Result<(), Cause> {
        match (self.step().output, error) {
            (None, Some(error)) => Err(Cause::ReturnedError(error)),
            _ => Ok(()),
        }
    }

    /// Records what `observe` returned.
    pub fn observed(&mut self, value: &dyn Debug) {
        let line = format!("{value:?}");
        self.observations.push(if line.len() <= 80 { line } else { format!("{value:#?}") });
    }
}
