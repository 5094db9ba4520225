//! The kinds of fault: what each changes, and how it is put in words.

use std::ops::Range;

use crate::model::expr::{Assignment, Expr, Operator, Term};
use crate::model::{
    Details, Guard, Model, Passage, StateId, Transition, TransitionId, Trigger, Type,
};
use crate::source::{Place, Word};

/// One change to the model, which stands for a system with one bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Output(TransitionId),
    Target {
        transition: TransitionId,
        state: StateId,
    },
    Assignment {
        transition: TransitionId,
        /// The index of the assignment among those of the transition.
        position: usize,
        slip: Slip,
    },
    /// A wrong assignment in a state's `entry` or `exit`.
    Passing {
        state: StateId,
        passage: Passage,
        position: usize,
        slip: Slip,
    },
    Guard {
        transition: TransitionId,
        edit: GuardEdit,
    },
    /// The transition has the target and the assignments of `other`, but keeps its own output.
    Effect {
        transition: TransitionId,
        other: TransitionId,
    },
    /// A state accepts an event that it must refuse.
    Accepted {
        state: StateId,
        /// Any transition with that event.
        like: TransitionId,
        /// A position among the event's sets of arguments.
        arguments: usize,
    },
    /// The transition goes wrong only in steps that begin with `state`, of another region, active.
    Across {
        transition: TransitionId,
        state: StateId,
        change: Interference,
    },
}

/// What a state of another region does to a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interference {
    /// The transition changes nothing, though its output stays right.
    Ignored,
    WrongOutput,
    /// The transition also moves the other region, to this state.
    Moves(StateId),
}

/// How an assignment is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slip {
    Dropped,
    OffBy(i8),
    Negated,
}

/// A change to the part of a guard that lies at `start..end` in the guard's text.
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
    /// The transition that the fault changes, or `None` if the fault belongs to a state.
    pub fn transition(self) -> Option<TransitionId> {
        match self {
            Self::Output(transition)
            | Self::Target { transition, .. }
            | Self::Assignment { transition, .. }
            | Self::Guard { transition, .. }
            | Self::Effect { transition, .. }
            | Self::Across { transition, .. } => Some(transition),
            Self::Accepted { .. } | Self::Passing { .. } => None,
        }
    }

    /// The name of its kind, for programs.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Output(_) => "output",
            Self::Target { .. } => "target",
            Self::Assignment { .. } | Self::Passing { .. } => "assignment",
            Self::Guard { .. } => "guard",
            Self::Effect { .. } => "effect",
            Self::Accepted { .. } => "refusal",
            Self::Across { change: Interference::Moves(_), .. } => "crosstalk",
            Self::Across { .. } => "context",
        }
    }

    pub fn place(self, model: &Model) -> &Place {
        match self {
            Self::Accepted { state, .. } | Self::Passing { state, .. } => {
                &model.states[state].place
            }
            Self::Output(transition)
            | Self::Target { transition, .. }
            | Self::Assignment { transition, .. }
            | Self::Guard { transition, .. }
            | Self::Effect { transition, .. }
            | Self::Across { transition, .. } => &model.transitions[transition].place,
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
                format!("`{}` {} `{code}`", name(transition), slip.verb())
            }
            Self::Passing { state, passage, position, slip } => {
                let actions = model.states[state].actions(passage);
                let code = excerpt(actions.code.as_ref(), actions.set[position].span.clone());
                format!(
                    "the {} of `{}` {} `{code}`",
                    passage.name(),
                    state_name(state),
                    slip.verb()
                )
            }
            Self::Guard { transition, edit } => {
                let guard = model.transitions[transition].details.guard.as_ref();
                let part = excerpt(guard, edit.start..edit.end);
                let name = name(transition);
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
            Self::Accepted { state, like, arguments } => {
                let event = &model.events[model.sent_for(like).expect("tests send the event")];
                let label = event.show(&event.nth_arguments(arguments));
                format!("`{}` accepts `{label}`", state_name(state))
            }
            Self::Across { transition, state, change } => {
                let what = match change {
                    Interference::Ignored => "is ignored".to_owned(),
                    Interference::WrongOutput => "gives a wrong output".to_owned(),
                    Interference::Moves(to) => {
                        format!("also moves that region to `{}`", state_name(to))
                    }
                };
                format!("while `{}` is active, `{}` {what}", state_name(state), name(transition))
            }
        }
    }

    /// The transition whose output the fault changes.
    pub(super) fn wrong_output(self) -> Option<TransitionId> {
        match self {
            Self::Output(transition)
            | Self::Across { transition, change: Interference::WrongOutput, .. } => {
                Some(transition)
            }
            _ => None,
        }
    }

    /// The changed transition, as the faulty machine has it. `None` for a fault in an output, a
    /// refusal, an entry, an exit or another region.
    pub(super) fn rewritten(self, model: &Model) -> Option<Transition> {
        let right = &model.transitions[self.transition()?];
        // The rest of the details is costly to copy, and no step reads it.
        let Details { with, is_internal, keeps_active, .. } = &right.details;
        let mut changed = Transition {
            event: String::new(),
            forks: right.forks.clone(),
            with: right.with.clone(),
            returns: right.returns.clone(),
            raised: right.raised.clone(),
            guard: right.guard.clone(),
            set: right.set.clone(),
            details: Details {
                with: with.clone(),
                is_internal: *is_internal,
                keeps_active: *keeps_active,
                ..Details::default()
            },
            place: right.place.clone(),
            ..*right
        };
        match self {
            // An eventless transition that changed nothing would be taken for ever.
            Self::Across { change: Interference::Ignored, .. }
                if right.trigger == Trigger::Always =>
            {
                let never = Expr { term: Term::Const(0), kind: Type::Bool, span: 0..0 };
                changed.guard = Some(Guard::When(never));
            }
            Self::Across { change: Interference::Ignored, .. } => {
                changed.to = changed.from;
                changed.details.is_internal = true;
                changed.forks.clear();
                changed.set.clear();
                changed.raised.clear();
            }
            Self::Output(_)
            | Self::Accepted { .. }
            | Self::Passing { .. }
            | Self::Across { .. } => {
                return None;
            }
            Self::Target { state, .. } => {
                changed.to = state;
                changed.forks = Vec::new();
            }
            Self::Assignment { position, slip, .. } => slip.apply(&mut changed.set, position),
            Self::Guard { edit, .. } => {
                if let Some(Guard::When(guard)) = &mut changed.guard {
                    *guard = edit.applied(guard);
                }
            }
            Self::Effect { other, .. } => {
                let other = &model.transitions[other];
                changed.to = other.to;
                changed.details.is_internal = other.details.is_internal;
                changed.details.keeps_active = other.details.keeps_active;
                changed.forks.clone_from(&other.forks);
                changed.set.clone_from(&other.set);
                changed.raised.clone_from(&other.raised);
            }
        }
        Some(changed)
    }
}

impl Slip {
    /// The ways in which `assignment` can be wrong, which depend on its type.
    pub(super) fn all(assignment: &Assignment) -> &'static [Self] {
        match assignment.value.kind {
            Type::Bool => &[Self::Dropped, Self::Negated],
            Type::Int => &[Self::Dropped, Self::OffBy(1), Self::OffBy(-1)],
            Type::Name | Type::Text => &[Self::Dropped],
        }
    }

    pub(super) fn apply(self, set: &mut Vec<Assignment>, position: usize) {
        let value = &mut set[position].value;
        match self {
            Self::Dropped => drop(set.remove(position)),
            Self::OffBy(by) => *value = with(Operator::Add, value, by.into()),
            Self::Negated => *value = with(Operator::Eq, value, 0),
        }
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Dropped => "skips",
            Self::Negated => "sets the opposite of",
            Self::OffBy(1..) => "sets one more than",
            Self::OffBy(_) => "sets one less than",
        }
    }
}

fn excerpt(code: Option<&Word>, span: Range<usize>) -> &str {
    code.map_or("", |code| &code.text[span])
}

/// Builds the expression `value OPERATOR constant`.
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
        let mut edits = Vec::new();
        let mut open = vec![guard];
        if clauses(guard).is_none() {
            edits.push(of(guard, GuardSlip::Lacking));
        }
        while let Some(part) = open.pop() {
            for clause in clauses(part).into_iter().flatten() {
                edits.extend(clauses(clause).is_none().then(|| of(clause, GuardSlip::Lacking)));
            }
            if let Term::Binary(_, _, right) = &part.term
                && (part.kind, right.kind) == (Type::Bool, Type::Int)
            {
                edits.extend([1, -1].map(|by| of(right, GuardSlip::OffBy(by))));
            }
            open.extend(part.parts().into_iter().rev());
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
            (_, Term::If(parts)) => Term::If(parts.each_ref().map(|one| self.applied(one)).into()),
            (_, other) => other.clone(),
        };
        Expr { term, kind: part.kind, span: part.span.clone() }
    }
}

fn clauses(part: &Expr) -> Option<[&Expr; 2]> {
    match &part.term {
        Term::Binary(Operator::And | Operator::Or, left, right) => Some([left, right]),
        _ => None,
    }
}
