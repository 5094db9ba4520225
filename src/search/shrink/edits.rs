//! The changes that shrinking makes to a path through a model in Rust.
//!
//! Nothing is known of an action but its kind, its `Debug` text and its position among the model's
//! actions. An edit may make later steps impossible, and a trial skips those.

use std::collections::HashSet;
use std::mem::discriminant;

use crate::model::specification::{Path, Specification, StartId};
use crate::model::typed::Typed;
use crate::model::typed::model::Model;

#[derive(Clone, Copy)]
pub(super) enum Edit {
    /// Begins at an earlier start.
    Start(usize),
    Remove {
        from: usize,
        count: usize,
    },
    RemoveTwo(usize, usize),
    /// Swaps a step with the next.
    Swap(usize),
    /// Takes another action at one step.
    Replace {
        at: usize,
        with: Choice,
    },
    /// Writes a smaller number for another in every action. That keeps `Put(9)` and `Get(9)` on one key.
    Renumber {
        from: u64,
        to: u64,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Choice {
    /// The first action of the model's nth kind.
    Kind(usize),
    /// An earlier action of the same kind, so many 64ths of the way from the first to the present one.
    Earlier(usize),
    /// The action of the same kind at this position, counted round.
    Sibling(usize),
}

impl Edit {
    /// The edited path, unless the edit does not apply or changes nothing.
    pub fn apply<M: Model + 'static>(
        self,
        model: Typed<M>,
        path: &Path<M::Action>,
    ) -> Option<Path<M::Action>> {
        let mut edited = path.clone();
        let steps = &mut edited.steps;
        match self {
            Self::Start(start) if start < path.start.0 => edited.start = StartId(start),
            Self::Remove { from, count } if from < steps.len() => {
                steps.drain(from..steps.len().min(from + count));
            }
            Self::RemoveTwo(first, second) if second < steps.len() => {
                steps.remove(second);
                steps.remove(first);
            }
            Self::Swap(at) if at + 1 < steps.len() => steps.swap(at, at + 1),
            Self::Replace { at, with } if at < steps.len() => {
                let before = steps[..at]
                    .iter()
                    .fold(model.start(path.start), |state, step| model.predict(&state, step));
                steps[at] = with.among(model.actions(&before), &steps[at])?;
            }
            Self::Renumber { from, to } => {
                let mut state = model.start(path.start);
                for step in steps {
                    let actions = model.actions(&state);
                    let wanted = renumbered(&format!("{step:?}"), from, to);
                    let mut siblings =
                        actions.into_iter().filter(|one| discriminant(one) == discriminant(step));
                    *step = siblings.find(|one| format!("{one:?}") == wanted)?;
                    state = model.predict(&state, step);
                }
            }
            _ => {}
        }
        (edited != *path).then_some(edited)
    }
}

impl Choice {
    fn among<A: PartialEq>(self, mut actions: Vec<A>, present: &A) -> Option<A> {
        let position = match self {
            Self::Kind(nth) => {
                let mut kinds = HashSet::new();
                actions.retain(|one| kinds.insert(discriminant(one)));
                nth
            }
            Self::Earlier(share) => {
                actions.retain(|one| discriminant(one) == discriminant(present));
                actions.iter().position(|one| one == present)? * share / 64
            }
            Self::Sibling(nth) => {
                actions.retain(|one| discriminant(one) == discriminant(present));
                nth.checked_rem(actions.len())?
            }
        };
        actions.into_iter().nth(position)
    }
}

/// The runs of digits in a text and the runs between them, in order.
fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| str::from_utf8(run).expect("a digit is a whole character"))
}

pub(super) fn numbers(text: &str) -> impl Iterator<Item = u64> {
    pieces(text).filter_map(|piece| piece.parse().ok())
}

fn renumbered(text: &str, from: u64, to: u64) -> String {
    let from = from.to_string();
    let to = to.to_string();
    pieces(text).map(|piece| if piece == from { &to } else { piece }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_numbers_are_replaced() {
        assert_eq!(renumbered("Put(1, 17, \"é1\")", 1, 0), "Put(0, 17, \"é0\")");
        assert_eq!(Vec::from_iter(numbers("Put(1, 17)")), [1, 17]);
    }

    #[test]
    fn a_choice_goes_by_kind_and_position() {
        let actions = || vec![Ok(0), Ok(1), Err(0), Ok(2), Ok(3), Ok(4)];
        assert_eq!(Choice::Kind(1).among(actions(), &Ok(4)), Some(Err(0)));
        assert_eq!(Choice::Earlier(32).among(actions(), &Ok(4)), Some(Ok(2)));
        assert_eq!(Choice::Sibling(8).among(actions(), &Ok(4)), Some(Ok(3)));
    }
}
