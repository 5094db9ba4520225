//! Guards where UML allows none: on start arrows, and on the branches of a fork. Both are decisions.

use std::collections::HashSet;

use super::label::guard_of;
use super::{Arrow, Diagram, Mark, NodeId, Shape};
use crate::diagnostic::Diagnostics;
use crate::model::expr::{Scope, Vocabulary, parse_guard};
use crate::model::{Values, Variables};
use crate::source::Word;

impl Diagram {
    pub(super) fn make_guarded_forks_choices(&mut self) {
        let mut guarded = HashSet::new();
        for arrow in &self.arrows {
            let is_guarded = self.nodes[arrow.from].shape == Shape::Bar
                && guard_of(&arrow.label, self.notation).is_some();
            if is_guarded && !guarded.insert(arrow.from) {
                self.nodes[arrow.from].shape = Shape::Choice;
            }
        }
    }

    /// Gives each composite state that has several start arrows, with guards, a choice to start at.
    pub(super) fn make_guarded_starts_choices(&mut self) {
        let guarded =
            self.entries.iter().filter(|mark| guard_of(&mark.label, self.notation).is_some());
        let mut scopes: Vec<NodeId> = guarded.filter_map(|mark| mark.scope).collect();
        scopes.sort_unstable();
        scopes.dedup();
        for scope in scopes {
            let marks: Vec<Mark> =
                self.entries.extract_if(.., |mark| mark.scope == Some(scope)).collect();
            if marks.len() == 1 {
                self.entries.extend(marks);
                continue;
            }
            let name = format!("{}_start", self.nodes[scope].id.text);
            let choice = self.add_unnamed(&name, &marks[0].label.place, Some(scope), Shape::Choice);
            self.entries.push(Mark::unlabelled(Some(scope), choice, self));
            for Mark { state, label, .. } in marks {
                let place = label.place.clone();
                self.arrows.push(Arrow::new(choice, state, label, place));
            }
        }
    }

    /// Drops each of the diagram's own starts whose guard fails on the variables' initial values. A
    /// guard in words stays a caption, since `start` can build the system either way.
    pub(super) fn drop_false_starts(&mut self, variables: &Variables, found: &mut Diagnostics) {
        let values: Values = variables.iter().map(|variable| variable.initial).collect();
        let notation = self.notation;
        let holds = |guard: &Word| {
            let scope = Scope { values: &values, args: &[], active: &[] };
            Some(parse_guard(guard, Vocabulary::of(variables)).ok()?.eval(&scope).ok()? != 0)
        };
        let guard = |mark: &Mark| guard_of(&mark.label, notation);
        let own = || self.entries.iter().filter(|mark| mark.scope.is_none());
        let has_true_guard = own().filter_map(guard).any(|guard| holds(&guard) == Some(true));
        let is_false = |mark: &Mark| {
            guard(mark).is_some_and(|guard| {
                holds(&guard) == Some(false) || (guard.text == "else" && has_true_guard)
            })
        };
        if let Some(first) = own().next().filter(|_| own().all(is_false)) {
            let help = "give a variable another `initial` value, or remove the guard";
            return found.warn(
                &first.label.place,
                "no start arrow's guard holds, so the guards are ignored",
                help,
            );
        }
        for mark in self.entries.iter().filter(|mark| mark.scope.is_some()) {
            if guard(mark).is_some_and(|guard| holds(&guard).is_some()) {
                let help = "draw a second start arrow for where the guard fails";
                found.warn(
                    &mark.label.place,
                    "the guard of a state's only start arrow is ignored",
                    help,
                );
            }
        }
        self.entries.retain(|mark| mark.scope.is_some() || !is_false(mark));
    }
}
