//! The ways in which a faulty machine may take an event, where the interpreter leaves several.

use super::change::Fault;
use crate::model::{Model, TransitionId};
use crate::step::{Configuration, Deviation, Interpreter, Move, Moves, Stimulus};

/// How far beyond its range a faulty machine's variable is followed.
const SLACK: i64 = 4;
/// The work charged for one run of the interpreter. A step that is looked up in a table costs 1.
const INTERPRETER_WORK: usize = 60;

/// An event that arrives in a configuration.
pub(super) struct Arrival<'a> {
    pub model: &'a Model,
    pub interpreter: &'a Interpreter<'a>,
    pub from: &'a Configuration,
    pub stimulus: Stimulus<'a>,
}

impl Arrival<'_> {
    /// The moves that the machine with `fault` may make. There are none if its arithmetic fails.
    pub fn moves(&self, fault: Option<Fault>, work: &mut usize) -> Vec<Move> {
        let mut moves = self.interpreted(fault, work);
        if moves.len() < 2 {
            return moves;
        }
        let changed = fault.and_then(Fault::transition);
        let up_to_change = |one: &Move| {
            let position = one.chain.iter().position(|id| Some(*id) == changed)?;
            Some(one.chain[..=position].to_vec())
        };
        // For each move that takes the changed transition, the move's transitions up to and
        // including that one.
        let mut altered: Vec<Vec<TransitionId>> = moves.iter().filter_map(up_to_change).collect();
        if matches!(fault, Some(Fault::Guard { .. })) && !altered.is_empty() {
            let right = self.interpreted(None, work);
            altered.retain(|head| !right.iter().any(|one| one.chain.starts_with(head)));
            // A guard that is too loose is a bug only if its transition is then taken. So drop the
            // moves that compete with that transition.
            let loses = |one: &Move, head: &[TransitionId]| {
                one.chain.starts_with(&head[..head.len() - 1]) && !one.chain.starts_with(head)
            };
            moves.retain(|one| !altered.iter().any(|head| loses(one, head)));
        }
        // A range still decides between the other moves, as it does in the model.
        prefer(&mut moves, |one| {
            let mut values = std::iter::zip(&self.model.variables, &one.to.values);
            values.all(|(variable, value)| variable.holds(*value, 0))
                || altered.iter().any(|head| one.chain.starts_with(head))
        });
        moves
    }

    fn interpreted(&self, fault: Option<Fault>, work: &mut usize) -> Vec<Move> {
        let mut moves = Moves::default();
        let result = with_deviation(self.model, fault, |deviation| {
            self.interpreter.step(self.from, self.stimulus, deviation, &mut moves)
        });
        *work += INTERPRETER_WORK + moves.tries;
        if result.is_ok() { moves.found } else { Vec::new() }
    }
}

/// Calls `run` with the change that `fault` makes to the interpreter.
pub(super) fn with_deviation<T>(
    model: &Model,
    fault: Option<Fault>,
    run: impl FnOnce(Deviation<'_>) -> T,
) -> T {
    let changed = fault.and_then(Fault::transition);
    let rewritten = fault.and_then(|fault| fault.rewritten(model));
    let passing = match fault {
        Some(Fault::Passing { state, passage, position, slip }) => {
            let mut set = model.states[state].actions(passage).set.clone();
            slip.apply(&mut set, position);
            Some((state, passage, set))
        }
        _ => None,
    };
    run(Deviation {
        replaced: changed.zip(rewritten.as_ref()),
        actions: passing.as_ref().map(|(state, passage, set)| (*state, *passage, &set[..])),
        slack: SLACK,
        falls_through: false,
    })
}

/// Keeps the moves that rank highest.
pub(super) fn prefer<R: Ord>(moves: &mut Vec<Move>, rank: impl Fn(&Move) -> R) {
    let highest = moves.iter().map(&rank).max();
    moves.retain(|one| Some(rank(one)) == highest);
}
