//! Takes an attempt's steps again on a faulty machine, and compares with what the attempt saw.

use super::evidence::{self, Penalty, Response, TableAttempt};
use super::fault::{Catalogue, Fault};
use crate::model::cause::Cause;
use crate::model::table::rows::{NodeId, Table};

/// A step after which a faulty machine is not in the model's node, and the node that it is in.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Divergence {
    pub position: usize,
    pub node: NodeId,
}

pub(super) enum Verdict {
    /// With this fault, something that passed would have failed.
    RuledOut,
    /// The faulty machine went to a node that the table lacks.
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
    let table = catalogue.table;
    let Some(node) = catalogue.start(fault, table.node_at(&attempt.trace.path, 0)) else {
        return Verdict::Unknown;
    };
    let mut replay = Replay { catalogue, fault, attempt, node, divergence: None, penalty: 0 };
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
    node: NodeId,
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
            let response = Response::of(table, self.node, planned);
            if let Some(cause) = cause.filter(|_| evidence::is_in_handler(attempt)) {
                return Err(self.verdict(evidence::handler_failed(planned, cause, response)));
            }
            if self.divergence.is_some() {
                self.add(evidence::handler_passed(attempt, position, response))?;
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
        let expected = table.node_at(&attempt.trace.path, position);
        let divergence = self.divergence.unwrap_or(Divergence { position, node: self.node });
        self.divergence = (self.node != expected).then_some(divergence);

        let passed = evidence::checks_passed(table, expected, self.node);
        let Some(cause) = cause else { return self.add(passed) };
        if attempt.is_at_end() {
            self.add(passed)?;
        } else if passed.is_none() && attempt.call.handler() != table.module.state {
            // `state` runs before the check that failed.
            return Err(Verdict::RuledOut);
        }
        Err(self.verdict(evidence::check_failed(table, attempt.call.handler(), cause, self.node)))
    }

    fn add(&mut self, penalty: Option<Penalty>) -> Result<(), Verdict> {
        self.penalty += penalty.ok_or(Verdict::RuledOut)?;
        Ok(())
    }

    /// The verdict at the failing call, which adds `last` if the present node can account for it.
    fn verdict(&self, last: Option<Penalty>) -> Verdict {
        match (self.divergence, last) {
            (Some(divergence), Some(last)) => {
                Verdict::Explains { penalty: self.penalty + last, divergence }
            }
            _ => Verdict::Fits(self.penalty),
        }
    }
}

/// Whether a check or a later step that passed would have noticed the `divergence`.
pub(super) fn would_be_noticed(
    table: &Table,
    attempt: &TableAttempt,
    divergence: Divergence,
) -> bool {
    let last_taken = attempt.position() - usize::from(evidence::is_in_handler(attempt));
    let last_checked = attempt.position() - usize::from(!attempt.is_at_end());
    let mut node = divergence.node;
    for position in divergence.position..=last_taken {
        if position > divergence.position {
            let response = Response::of(table, node, attempt.trace.path.steps[position - 1]);
            match (evidence::handler_passed(attempt, position, response), response) {
                (None, _) => return true,
                (_, Response::Takes(arc)) => node = arc.to,
                _ => return false,
            }
        }
        let expected = table.node_at(&attempt.trace.path, position);
        if node == expected || position > last_checked {
            return false;
        }
        // An invariant is trusted with values, but holds in every state.
        let is_same_state = table[node].state == table[expected].state;
        let enough = if is_same_state { evidence::SMALL } else { evidence::LARGE };
        if evidence::checks_passed(table, expected, node).is_none_or(|penalty| penalty >= enough) {
            return true;
        }
    }
    false
}
