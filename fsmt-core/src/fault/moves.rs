//! The ways in which a faulty machine may take an event, where the interpreter leaves several.

use super::change::Fault;
use crate::diagnostic::Diagnostic;
use crate::model::{Model, TransitionId};
use crate::step::{Configuration, Deviation, Interpreter, Listener};

/// How far beyond its range a faulty machine's variable is followed.
const SLACK: i64 = 4;
/// The most guards that one faulty step may try.
const MOST_TRIES: usize = 100_000;
/// What a run of the interpreter counts for against a plain step.
const INTERPRETER_WORK: usize = 60;

pub(super) struct Move {
    /// The event's transition, then the branches of any choices.
    pub chain: Vec<TransitionId>,
    pub to: Configuration,
}

/// An event that arrives in a configuration.
pub(super) struct Stimulus<'a> {
    pub model: &'a Model,
    pub interpreter: &'a Interpreter<'a>,
    pub from: &'a Configuration,
    /// The state's transitions for the event.
    pub offered: &'a [TransitionId],
}

impl Stimulus<'_> {
    /// There are none if the arithmetic fails.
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
        // How the moves begin that the fault has a part in.
        let mut altered: Vec<Vec<TransitionId>> = moves.iter().filter_map(up_to_change).collect();
        if matches!(fault, Some(Fault::Guard { .. })) && !altered.is_empty() {
            let right = self.interpreted(None, work);
            altered.retain(|head| !right.iter().any(|one| one.chain.starts_with(head)));
            // A guard that is too loose is a bug only if its transition then wins over its rivals.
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
        let changed = fault.and_then(Fault::transition);
        let rewritten = fault.and_then(|fault| fault.rewritten(self.model));
        let deviation = Deviation { replaced: changed.zip(rewritten.as_ref()), slack: SLACK };
        let mut found = Found::default();
        let result = self.interpreter.step(self.from, self.offered, deviation, &mut found);
        *work += INTERPRETER_WORK + found.tries;
        if result.is_ok() { found.moves } else { Vec::new() }
    }
}

/// Keeps the moves that rank highest.
pub(super) fn prefer<R: Ord>(moves: &mut Vec<Move>, rank: impl Fn(&Move) -> R) {
    let highest = moves.iter().map(&rank).max();
    moves.retain(|one| Some(rank(one)) == highest);
}

#[derive(Default)]
struct Found {
    moves: Vec<Move>,
    tries: usize,
}

impl Listener for Found {
    fn tries(&mut self, count: usize) -> Result<(), Diagnostic> {
        self.tries += count;
        if self.tries > MOST_TRIES {
            return Err(Diagnostic::error("a faulty step has too many guards to try"));
        }
        Ok(())
    }

    fn moves(&mut self, chain: &[TransitionId], to: Configuration) -> Result<(), Diagnostic> {
        self.moves.push(Move { chain: chain.to_vec(), to });
        Ok(())
    }
}
