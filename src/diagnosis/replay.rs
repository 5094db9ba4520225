//! Takes a trial's steps again on a faulty machine, and compares with what the trial saw.

use super::evidence::{self, Doubt, Response};
use super::fault::{Catalogue, Fault};
use crate::cause::Cause;
use crate::machine::{Machine, NodeId};
use crate::trial::Trial;

/// A step that left the model's way, and where it led.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Astray {
    pub position: usize,
    pub node: NodeId,
}

pub(super) enum Verdict {
    /// With this fault, something that passed would have failed.
    RuledOut,
    /// The faulty machine went where the tables do not reach.
    Unknown,
    /// It fits all that passed, but is no reason for a failure.
    Fits(Doubt),
    Explains {
        doubt: Doubt,
        astray: Astray,
    },
}

/// `cause` is why the trial failed, if it did.
pub(super) fn replay(
    catalogue: &Catalogue,
    fault: Fault,
    trial: &Trial,
    cause: Option<&Cause>,
) -> Verdict {
    let machine = catalogue.machine;
    let Some(node) = catalogue.start(fault, machine.node_at(&trial.path, 0)) else {
        return Verdict::Unknown;
    };
    let mut replay = Replay { catalogue, fault, trial, node, astray: None, doubt: 0 };
    (0..=trial.position)
        .find_map(|position| {
            replay.step(position, cause.filter(|_| position == trial.position)).err()
        })
        .unwrap_or(Verdict::Fits(replay.doubt))
}

struct Replay<'a> {
    catalogue: &'a Catalogue,
    fault: Fault,
    trial: &'a Trial,
    node: NodeId,
    /// Where the present departure from the model's way began.
    astray: Option<Astray>,
    doubt: Doubt,
}

impl Replay<'_> {
    /// Takes one step, which failed if there is a `cause`. An `Err` ends the replay.
    fn step(&mut self, position: usize, cause: Option<&Cause>) -> Result<(), Verdict> {
        let (machine, trial) = (self.catalogue.machine, self.trial);
        if let Some(planned) = trial.path.arc_to(position) {
            let response = Response::of(machine, self.node, planned);
            if let Some(cause) = cause.filter(|_| evidence::is_in_handler(trial)) {
                return Err(self.verdict(evidence::handler_failed(planned, cause, response)));
            }
            if self.astray.is_some() {
                self.add(evidence::handler_passed(trial, position, response))?;
            }
            self.node = match response {
                Response::Takes(arc) => {
                    self.catalogue.follow(self.fault, arc).ok_or(Verdict::Unknown)?
                }
                // Systems mostly ignore what they do not expect.
                Response::Unlisted => self.node,
                Response::Unknown => return Err(Verdict::Unknown),
            };
        }
        let expected = machine.node_at(&trial.path, position);
        let astray = self.astray.unwrap_or(Astray { position, node: self.node });
        self.astray = (self.node != expected).then_some(astray);

        let passed = evidence::checks_passed(machine, expected, self.node);
        let Some(cause) = cause else { return self.add(passed) };
        if trial.is_at_end() {
            self.add(passed)?;
        } else if passed.is_none() && trial.handler() != machine.state {
            // `state` runs before the check that failed.
            return Err(Verdict::RuledOut);
        }
        Err(self.verdict(evidence::check_failed(machine, trial.handler(), cause, self.node)))
    }

    fn add(&mut self, doubt: Option<Doubt>) -> Result<(), Verdict> {
        self.doubt += doubt.ok_or(Verdict::RuledOut)?;
        Ok(())
    }

    /// The verdict at the failing call, which adds `last` if the present node can account for it.
    fn verdict(&self, last: Option<Doubt>) -> Verdict {
        match (self.astray, last) {
            (Some(astray), Some(last)) => Verdict::Explains { doubt: self.doubt + last, astray },
            _ => Verdict::Fits(self.doubt),
        }
    }
}

/// Whether a check or a later step that passed would have noticed that a step went `astray`.
pub(super) fn would_be_noticed(machine: &Machine, trial: &Trial, astray: Astray) -> bool {
    let last_taken = trial.position - usize::from(evidence::is_in_handler(trial));
    let last_checked = trial.position - usize::from(!trial.is_at_end());
    let mut node = astray.node;
    for position in astray.position..=last_taken {
        if position > astray.position {
            let response = Response::of(machine, node, trial.path.arcs[position - 1]);
            match (evidence::handler_passed(trial, position, response), response) {
                (None, _) => return true,
                (_, Response::Takes(arc)) => node = arc.to,
                _ => return false,
            }
        }
        let expected = machine.node_at(&trial.path, position);
        if node == expected || position > last_checked {
            return false;
        }
        // An invariant is trusted with values, but holds in every state.
        let is_same_state = machine[node].state == machine[expected].state;
        let enough = if is_same_state { evidence::SLIGHT } else { evidence::STRONG };
        if evidence::checks_passed(machine, expected, node).is_none_or(|doubt| doubt >= enough) {
            return true;
        }
    }
    false
}
