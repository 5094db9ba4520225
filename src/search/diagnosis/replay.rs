//! Takes an attempt's steps again on a faulty machine, and compares with what the attempt saw.

use super::evidence::{self, Penalty, Response, TableAttempt};
use super::fault::{Catalogue, Fault, Place};
use crate::model::cause::Cause;

/// A step after which a faulty machine is not in the model's node, and where the machine is then.
#[derive(Clone, PartialEq)]
pub(crate) struct Divergence {
    pub position: usize,
    pub place: Place,
}

pub(super) enum Verdict {
    /// With this fault, something that passed would have failed.
    RuledOut,
    /// The table cannot say where the faulty machine went.
    Unknown,
    /// The fault fits all that passed, but does not explain a failure.
    Fits(Penalty),
    Explains {
        penalty: Penalty,
        divergence: Divergence,
    },
}

/// `cause` is why the attempt failed, if it did.
pub(super) fn replay(
    catalogue: &Catalogue,
    fault: Fault,
    attempt: &TableAttempt,
    cause: Option<&Cause>,
) -> Verdict {
    let Some(place) = catalogue.start(fault, attempt.trace.path.start) else {
        return Verdict::Unknown;
    };
    let mut replay = Replay { catalogue, fault, attempt, place, divergence: None, penalty: 0 };
    (0..=attempt.position())
        .find_map(|position| {
            replay.step(position, cause.filter(|_| position == attempt.position())).err()
        })
        .unwrap_or(Verdict::Fits(replay.penalty))
}

struct Replay<'a> {
    catalogue: &'a Catalogue,
    fault: Fault,
    attempt: &'a TableAttempt,
    place: Place,
    /// Where the faulty machine last left the model's nodes, if it has not come back since.
    divergence: Option<Divergence>,
    penalty: Penalty,
}

impl Replay<'_> {
    /// Takes one step, which failed if there is a `cause`. An `Err` ends the replay.
    fn step(&mut self, position: usize, cause: Option<&Cause>) -> Result<(), Verdict> {
        let table = self.catalogue.table;
        let attempt = self.attempt;
        if let Some(planned) = attempt.trace.path.step_to(position) {
            let response = Response::of(table, &self.place, planned);
            if let Some(cause) = cause.filter(|_| evidence::is_in_handler(attempt)) {
                return Err(self.verdict(evidence::handler_failed(planned, cause, response)));
            }
            if self.divergence.is_some() {
                self.add(evidence::handler_passed(attempt, position, response))?;
            }
            let arc = match response {
                Response::Takes(arc) => Some(arc),
                Response::Outside { .. } => Some(planned),
                // Systems mostly ignore what they do not expect.
                Response::Unlisted => None,
                Response::Unknown => return Err(Verdict::Unknown),
            };
            if let Some(arc) = arc {
                let place = self.catalogue.follow(Some(self.fault), &self.place, arc);
                self.place = place.ok_or(Verdict::Unknown)?;
            }
        }
        let expected = table.node_at(&attempt.trace.path, position);
        if self.place == Place::Node(expected) {
            self.divergence = None;
        } else if self.divergence.is_none() {
            self.divergence = Some(Divergence { position, place: self.place.clone() });
        }

        let passed = evidence::checks_passed(table, expected, &self.place);
        let Some(cause) = cause else { return self.add(passed) };
        if attempt.is_at_end() {
            self.add(passed)?;
        } else if passed.is_none() && attempt.call.handler() != table.module.state {
            // `state` runs before the check that failed.
            return Err(Verdict::RuledOut);
        }
        let state = evidence::state_at(table, expected, &self.place);
        Err(self.verdict(evidence::check_failed(table, attempt.call.handler(), cause, state)))
    }

    fn add(&mut self, penalty: Option<Penalty>) -> Result<(), Verdict> {
        self.penalty += penalty.ok_or(Verdict::RuledOut)?;
        Ok(())
    }

    /// The verdict at the failing call, which adds `last` if the present node can account for it.
    fn verdict(&self, last: Option<Penalty>) -> Verdict {
        match (self.divergence.clone(), last) {
            (Some(divergence), Some(last)) => {
                Verdict::Explains { penalty: self.penalty + last, divergence }
            }
            _ => Verdict::Fits(self.penalty),
        }
    }
}

/// Whether a check or a later step that passed would have noticed the `divergence`.
pub(super) fn would_be_noticed(
    catalogue: &Catalogue,
    attempt: &TableAttempt,
    divergence: Divergence,
) -> bool {
    let table = catalogue.table;
    let last_taken = attempt.position() - usize::from(evidence::is_in_handler(attempt));
    let last_checked = attempt.position() - usize::from(!attempt.is_at_end());
    let mut place = divergence.place;
    for position in divergence.position..=last_taken {
        if position > divergence.position {
            let planned = attempt.trace.path.steps[position - 1];
            let response = Response::of(table, &place, planned);
            let arc = match (evidence::handler_passed(attempt, position, response), response) {
                (None, _) => return true,
                (_, Response::Takes(arc)) => arc,
                (_, Response::Outside { .. }) => planned,
                _ => return false,
            };
            let Some(next) = catalogue.follow(None, &place, arc) else { return false };
            place = next;
        }
        let expected = table.node_at(&attempt.trace.path, position);
        if place == Place::Node(expected) || position > last_checked {
            return false;
        }
        let is_noticed = if evidence::state_at(table, expected, &place) == table[expected].state {
            // Only a check that looks at the step can know the model's values.
            table.checks_in(expected).any(|check| table.module.may_read_values(check))
        } else {
            evidence::checks_passed(table, expected, &place)
                .is_none_or(|penalty| penalty >= evidence::LARGE)
        };
        if is_noticed {
            return true;
        }
    }
    false
}
