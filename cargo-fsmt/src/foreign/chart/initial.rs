//! The actions on the way to a state's initial child.
//!
//! They run after the state's own entry, and before any other state is entered. A reader writes them as
//! the one branch of a choice, which runs too late if other regions are entered in the same step. Where
//! the state is only ever entered at its initial child, they become part of its entry, which is exact.

use std::collections::{HashMap, HashSet};

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::Kind;
use fsmt_core::model::draft::DraftState;
use fsmt_core::source::Word;

use super::{Chart, Positions};

impl Chart {
    pub(super) fn inline_initial_choices(&mut self, found: &mut Diagnostics) {
        let positions = Positions::of(&self.draft);
        let entered_inside = self.entered_inside(&positions);
        let branches: HashMap<&str, usize> = self
            .entries
            .iter()
            .enumerate()
            .map(|(at, entry)| (entry.transition.from[0].text.as_str(), at))
            .collect();
        let mut inlined = HashSet::new();
        for position in 0..self.draft.states.len() {
            let state = &self.draft.states[position];
            let initial = state.initial.as_ref().and_then(|initial| positions.0.get(&initial.text));
            let Some(choice) = initial
                .map(|at| &self.draft.states[*at])
                .filter(|one| one.kind == Kind::Choice && state.kind == Kind::Plain)
            else {
                continue;
            };
            let branch = &self.entries[branches[choice.name.text.as_str()]].transition;
            let details = &branch.details;
            let lineage = positions.lineage(&self.draft, &state.name.text);
            if branch.to.len() > 1 || entered_inside.contains(&state.name.text) {
                let has_actions =
                    details.set.is_some() || details.output.is_some() || !details.raise.is_empty();
                if has_actions && lineage.iter().any(|outer| outer.kind == Kind::Parallel) {
                    let help = "if their order matters, move them to a state's entry";
                    found.warn(
                        &branch.place,
                        "these actions run only after the other regions have been entered",
                        help,
                    );
                }
                continue;
            }
            inlined.insert(choice.name.text.clone());
            let DraftState { initial, entry, description, .. } = &mut self.draft.states[position];
            *initial = branch.to.first().cloned();
            entry.raise.extend(details.raise.iter().cloned());
            let join_code = |one: Word, other: Word| {
                Word::new(format!("{}; {}", one.text, other.text), &one.place)
            };
            entry.code = entry.code.take().into_iter().chain(details.set.clone()).reduce(join_code);
            entry.output = entry
                .output
                .take()
                .into_iter()
                .chain(details.output.clone())
                .reduce(|one, other| format!("{one}, {other}"));
            *description = description
                .take()
                .into_iter()
                .chain(details.description.clone())
                .reduce(|one, other| format!("{one} {other}"));
        }
        self.draft.states.retain(|state| !inlined.contains(&state.name.text));
        self.entries.retain(|entry| !inlined.contains(&entry.transition.from[0].text));
    }

    /// The states that may be entered on the way to a state inside them.
    fn entered_inside(&self, positions: &Positions) -> HashSet<String> {
        let around = |name: &Word| -> Vec<&str> {
            positions
                .lineage(&self.draft, &name.text)
                .iter()
                .skip(1)
                .map(|outer| outer.name.text.as_str())
                .collect()
        };
        let mut entered = HashSet::new();
        let mut add = |staying: &[&str], target: &Word| {
            entered.extend(
                around(target)
                    .into_iter()
                    .filter(|outer| !staying.contains(outer))
                    .map(str::to_owned),
            );
        };
        for transition in self.entries.iter().map(|entry| &entry.transition) {
            let mut staying = around(&transition.from[0]);
            staying
                .extend(transition.details.is_internal.then_some(transition.from[0].text.as_str()));
            transition.to.iter().for_each(|target| add(&staying, target));
        }
        self.draft.initial.iter().for_each(|initial| add(&[], initial));
        let mut remembered = HashSet::new();
        for state in &self.draft.states {
            let staying = [around(&state.name), vec![state.name.text.as_str()]].concat();
            state.initial.iter().for_each(|initial| add(&staying, initial));
            remembered.extend(
                state
                    .parent
                    .as_ref()
                    .filter(|_| matches!(state.kind, Kind::History(_)))
                    .map(|parent| parent.text.as_str()),
            );
        }
        // A history state may lead to any state inside its parent.
        for state in &self.draft.states {
            if around(&state.name).iter().any(|outer| remembered.contains(outer)) {
                entered.extend(state.parent.iter().map(|parent| parent.text.clone()));
            }
        }
        entered
    }
}
