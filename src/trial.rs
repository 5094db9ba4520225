//! One run of one path: how far it has got, and which handler is next.

use std::collections::VecDeque;

use crate::cause::Cause;
use crate::machine::{HandlerId, Machine, MarkerId, Path, StateId};
use crate::step::Step;

/// A call to a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Call {
    Start,
    /// The one that takes the step.
    Step(HandlerId),
    Check(HandlerId),
    /// A marker's check. A PAIR marker has the position of the step that armed it.
    Marker {
        marker: MarkerId,
        armed_at: Option<usize>,
    },
    /// `finish`, `teardown` or `drop`.
    Last(&'static str),
}

/// The progress of a run.
#[derive(Clone)]
pub(crate) struct Trial {
    pub machine: &'static Machine,
    pub path: Path,
    /// The step being taken or checked; 0 for the start.
    pub position: usize,
    pub call: Call,
    /// What `observe` has returned, by position.
    pub observations: Vec<String>,
    /// The steps whose output was compared and was right, in order.
    pub compared: Vec<usize>,
    /// The checks that are left for this step.
    pending: VecDeque<Call>,
    /// For each marker, the last step so far that armed it.
    armed_at: Vec<Option<usize>>,
}

/// A trial where it stopped, and why.
#[derive(Clone)]
pub(crate) struct Failure {
    pub trial: Trial,
    pub cause: Cause,
    /// The first clean-up that failed after it, by name.
    pub aftermath: Option<(&'static str, Cause)>,
}

impl Trial {
    pub fn new(machine: &'static Machine, path: Path) -> Self {
        Self {
            machine,
            path,
            position: 0,
            call: Call::Start,
            observations: Vec::new(),
            compared: Vec::new(),
            pending: VecDeque::new(),
            armed_at: vec![None; machine.markers.len()],
        }
    }

    /// Moves on to the next call, given that the last one passed. `None` leaves only the end.
    pub fn advance(&mut self) -> Option<HandlerId> {
        if matches!(self.call, Call::Start | Call::Step(_)) {
            self.queue_checks();
        }
        self.call = match self.pending.pop_front() {
            Some(check) => check,
            None => self.next_step()?,
        };
        self.handler()
    }

    /// The first and last calls have no id, since the driver makes them unasked.
    pub fn handler(&self) -> Option<HandlerId> {
        match self.call {
            Call::Step(handler) | Call::Check(handler) => Some(handler),
            Call::Marker { marker, .. } => Some(self.machine[marker].handler),
            Call::Start | Call::Last(_) => None,
        }
    }

    /// The name of the function that is being called.
    pub fn callee(&self) -> &'static str {
        match self.call {
            Call::Last(name) => name,
            _ => self.handler().map_or("start", |handler| self.machine[handler].name),
        }
    }

    /// Whether every step and check has passed.
    pub fn is_at_end(&self) -> bool {
        matches!(self.call, Call::Last(_))
    }

    pub fn step(&self) -> Step {
        self.machine.step(&self.path, self.position)
    }

    pub fn expected_state(&self) -> StateId {
        self.machine[self.machine.node_at(&self.path, self.position)].state
    }

    fn next_step(&mut self) -> Option<Call> {
        let arc = *self.path.arcs.get(self.position)?;
        self.position += 1;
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
        let handler = self.machine.serving(arc.handler);
        Some(Call::Step(handler.expect("a module that lacks a handler does not compile")))
    }

    fn queue_checks(&mut self) {
        let machine = self.machine;
        self.queue(machine.state.as_slice());
        self.queue(machine[self.expected_state()].checks);
        self.queue(machine.invariant.as_slice());
        self.queue(machine.observe.as_slice());
    }

    fn queue(&mut self, checks: &[HandlerId]) {
        for &check in checks {
            if self.machine.presence(check).exists() {
                self.pending.push_back(Call::Check(check));
            }
        }
    }
}
