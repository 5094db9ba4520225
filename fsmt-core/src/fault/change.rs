//! The kinds of fault: what each changes, and how it is put in words.

use std::ops::Range;

use crate::model::expr::{Expr, Operator, Term};
use crate::model::{Details, Guard, Model, StateId, Transition, TransitionId};
use crate::source::{Place, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Output(TransitionId),
    Target {
        transition: TransitionId,
        state: StateId,
    },
    Assignment {
        transition: TransitionId,
        /// Which of its assignments.
        position: usize,
        slip: Slip,
    },
    Guard {
        transition: TransitionId,
        edit: GuardEdit,
    },
    /// It has the target and the assignments of `other`, and keeps its own output.
    Effect {
        transition: TransitionId,
        other: TransitionId,
    },
    /// A state accepts an event that it must refuse.
    Accepted {
        state: StateId,
        /// Any transition with that event.
        like: TransitionId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slip {
    Dropped,
    OffBy(i8),
    Negated,
}

/// A slip in the part of a guard that has this span in its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GuardEdit {
    pub start: usize,
    pub end: usize,
    pub slip: GuardSlip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GuardSlip {
    /// The part is the right side of a comparison, and is off by so much.
    OffBy(i8),
    /// The part is a clause, and is left out.
    Lacking,
}

impl Fault {
    /// The transition that it changes. A refusal has none.
    pub fn transition(self) -> Option<TransitionId> {
        match self {
            Self::Output(transition)
            | Self::Target { transition, .. }
            | Self::Assignment { transition, .. }
            | Self::Guard { transition, .. }
            | Self::Effect { transition, .. } => Some(transition),
            Self::Accepted { .. } => None,
        }
    }

    /// The name of its kind, for programs.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Output(_) => "output",
            Self::Target { .. } => "target",
            Self::Assignment { .. } => "assignment",
            Self::Guard { .. } => "guard",
            Self::Effect { .. } => "effect",
            Self::Accepted { .. } => "refusal",
        }
    }

    pub fn place(self, model: &Model) -> &Place {
        match self {
            Self::Accepted { state, .. } => &model.states[state].place,
            Self::Output(transition)
            | Self::Target { transition, .. }
            | Self::Assignment { transition, .. }
            | Self::Guard { transition, .. }
            | Self::Effect { transition, .. } => &model.transitions[transition].place,
        }
    }

    /// A clause such as "`a.go` leads to `c`, not `b`".
    pub fn describe(self, model: &Model) -> String {
        let state_name = |state: StateId| &model.states[state].name;
        let name = |transition: TransitionId| model.reference(transition);
        match self {
            Self::Output(transition) => format!("`{}` gives a wrong output", name(transition)),
            Self::Target { transition, state } => {
                let right = state_name(model.transitions[transition].to);
                format!("`{}` leads to `{}`, not `{right}`", name(transition), state_name(state))
            }
            Self::Assignment { transition, position, slip } => {
                let Transition { set, details, .. } = &model.transitions[transition];
                let code = excerpt(details.set.as_ref(), set[position].span.clone());
                let name = name(transition);
                match slip {
                    Slip::Dropped => format!("`{name}` skips `{code}`"),
                    Slip::Negated => format!("`{name}` sets the opposite of `{code}`"),
                    Slip::OffBy(1..) => format!("`{name}` sets one more than `{code}`"),
                    Slip::OffBy(_) => format!("`{name}` sets one less than `{code}`"),
                }
            }
            Self::Guard { transition, edit } => {
                let guard = model.transitions[transition].details.guard.as_ref();
                let (part, name) = (excerpt(guard, edit.start..edit.end), name(transition));
                let whole = guard.map_or("", |guard| guard.text.trim());
                match edit.slip {
                    GuardSlip::Lacking => format!("`{name}` does not check `{part}`"),
                    GuardSlip::OffBy(by) => {
                        let sign = if by > 0 { '+' } else { '-' };
                        format!(
                            "`{name}` has `{part} {sign} 1` for `{part}` in its guard `{whole}`"
                        )
                    }
                }
            }
            Self::Effect { transition, other } => {
                let line = model.transitions[other].place.line();
                format!("`{}` has the effect of `{}` on line {line}", name(transition), name(other))
            }
            Self::Accepted { state, like } => {
                format!("`{}` accepts `{}`", state_name(state), model.transitions[like].event)
            }
        }
    }

    /// Its transition as the faulty machine has it. Outputs and refusals need none.
    pub(super) fn rewritten(self, model: &Model) -> Option<Transition> {
        let Transition { from, event, to, guard, set, place, .. } =
            &model.transitions[self.transition()?];
        // The details are costly to copy, and no step reads them.
        let mut changed = Transition {
            from: *from,
            event: event.clone(),
            to: *to,
            guard: guard.clone(),
            set: set.clone(),
            details: Details::default(),
            place: place.clone(),
        };
        match self {
            Self::Output(_) | Self::Accepted { .. } => return None,
            Self::Target { state, .. } => changed.to = state,
            Self::Assignment { position, slip, .. } => {
                let value = &mut changed.set[position].value;
                match slip {
                    Slip::Dropped => drop(changed.set.remove(position)),
                    Slip::OffBy(by) => *value = with(Operator::Add, value, by.into()),
                    Slip::Negated => *value = with(Operator::Eq, value, 0),
                }
            }
            Self::Guard { edit, .. } => {
                if let Some(Guard::When(guard)) = &mut changed.guard {
                    *guard = edit.applied(guard);
                }
            }
            Self::Effect { other, .. } => {
                changed.to = model.transitions[other].to;
                changed.set.clone_from(&model.transitions[other].set);
            }
        }
        Some(changed)
    }
}

fn excerpt(code: Option<&Word>, span: Range<usize>) -> &str {
    code.map_or("", |code| &code.text[span])
}

/// `value OPERATOR constant`.
fn with(operator: Operator, value: &Expr, constant: i64) -> Expr {
    let constant = Expr { term: Term::Const(constant), ..value.clone() };
    Expr { term: Term::Binary(operator, value.clone().into(), constant.into()), ..value.clone() }
}

impl GuardEdit {
    /// Each way to get a boundary of `guard` wrong by one, or to leave one clause out.
    pub(super) fn all(guard: &Expr) -> Vec<Self> {
        let of = |part: &Expr, slip: GuardSlip| Self {
            start: part.span.start,
            end: part.span.end,
            slip,
        };
        let (mut edits, mut open) = (Vec::new(), vec![guard]);
        if clauses(guard).is_none() {
            edits.push(of(guard, GuardSlip::Lacking));
        }
        while let Some(part) = open.pop() {
            for clause in clauses(part).into_iter().flatten() {
                edits.extend(clauses(clause).is_none().then(|| of(clause, GuardSlip::Lacking)));
            }
            if let Term::Binary(_, left, right) = &part.term {
                if part.is_bool && !right.is_bool {
                    edits.extend([1, -1].map(|by| of(right, GuardSlip::OffBy(by))));
                }
                open.extend([&**right, &**left]);
            }
        }
        edits
    }

    fn applied(self, part: &Expr) -> Expr {
        let is_meant = |part: &Expr| part.span == (self.start..self.end);
        let term = match (self.slip, &part.term) {
            (GuardSlip::OffBy(by), _) if is_meant(part) => {
                return with(Operator::Add, part, by.into());
            }
            (GuardSlip::Lacking, _) if is_meant(part) => Term::Const(1),
            (GuardSlip::Lacking, Term::Binary(_, left, right)) if is_meant(left) => {
                right.term.clone()
            }
            (GuardSlip::Lacking, Term::Binary(_, left, right)) if is_meant(right) => {
                left.term.clone()
            }
            (_, Term::Binary(operator, left, right)) => {
                Term::Binary(*operator, self.applied(left).into(), self.applied(right).into())
            }
            (_, other) => other.clone(),
        };
        Expr { term, is_bool: part.is_bool, span: part.span.clone() }
    }
}

fn clauses(part: &Expr) -> Option<[&Expr; 2]> {
    match &part.term {
        Term::Binary(Operator::And | Operator::Or, left, right) => Some([left, right]),
        _ => None,
    }
}
