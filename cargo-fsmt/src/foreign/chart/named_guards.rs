//! Turns named guards into something that a test can ask for.
//!
//! If tests send the transition's event, the guard becomes part of the event's name. `go [ready]` is
//! `go` while `ready` holds and no other named guard does, and plain `go` is `go` while none holds. Each
//! has all the transitions that `go` then has, so the chart's priorities stay the same.
//!
//! If the machine takes the transition by itself, the transition and its alternatives become a choice
//! with the branches `ready` and `otherwise`.

use std::collections::{HashMap, HashSet};

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{DraftState, DraftTransition};
use fsmt_core::model::{Actions, Kind};
use fsmt_core::source::Word;

use super::{Chart, Entry, Positions, all_of, transition, unrepresentable};

/// A source state and an event, which is empty for eventless transitions.
type Key = (String, String);

impl Entry {
    fn event(&self) -> &str {
        self.transition.event.as_ref().map_or("", |event| &event.text)
    }

    fn key(&self) -> Key {
        (self.transition.from[0].text.clone(), self.event().to_owned())
    }

    fn is_unguarded(&self) -> bool {
        self.named_guard.is_none() && self.transition.details.guard.is_none()
    }
}

fn warn(guard: &Word, help: &str, found: &mut Diagnostics) {
    found.warn(&guard.place, format!("the guard `{}` is not enforced", guard.text), help);
}

impl Chart {
    pub(super) fn resolve_named_guards(
        &mut self,
        found: &mut Diagnostics,
    ) -> Result<(), Diagnostic> {
        if self.entries.iter().all(|entry| entry.named_guard.is_none()) {
            return Ok(());
        }
        self.make_choices(found)?;
        self.make_events(found)
    }

    /// The events that the machine raises itself.
    fn raised(&self) -> HashSet<String> {
        let states = &self.draft.states;
        let of_states =
            states.iter().flat_map(|state| state.entry.raise.iter().chain(&state.exit.raise));
        let words =
            of_states.chain(self.entries.iter().flat_map(|entry| &entry.transition.details.raise));
        let done = states.iter().map(|state| format!("done.state.{}", state.name.text));
        words.map(|word| word.text.clone()).chain(done).collect()
    }

    fn make_choices(&mut self, found: &mut Diagnostics) -> Result<(), Diagnostic> {
        let raised = self.raised();
        let positions = Positions::of(&self.draft);
        let parents: HashSet<String> = self
            .draft
            .states
            .iter()
            .filter_map(|state| Some(state.parent.as_ref()?.text.clone()))
            .collect();
        let all = std::mem::take(&mut self.entries);
        let mut groups: HashMap<Key, Vec<usize>> = HashMap::new();
        all.iter()
            .enumerate()
            .for_each(|(at, entry)| groups.entry(entry.key()).or_default().push(at));
        let mut replaced = HashSet::new();
        for (index, entry) in all.iter().enumerate() {
            let (from, event) = entry.key();
            if replaced.contains(&entry.key()) {
                continue;
            }
            if entry.named_guard.is_none() || !(event.is_empty() || raised.contains(&event)) {
                self.entries.push(entry.clone());
                continue;
            }
            // The transitions that are tried from this one on, through the states around its source.
            let lineage = positions.lineage(&self.draft, &from);
            let group = |state: &&DraftState| groups.get(&(state.name.text.clone(), event.clone()));
            let tried = lineage.iter().filter_map(group).flatten().skip_while(|at| **at != index);
            let mut alternatives: Vec<Entry> = tried.map(|at| all[*at].clone()).collect();
            match alternatives.iter().position(Entry::is_unguarded) {
                Some(last) => alternatives.truncate(last + 1),
                None if event.is_empty() => {
                    self.entries.push(entry.clone());
                    continue;
                }
                None => {
                    let DraftTransition { from, place, .. } = &entry.transition;
                    alternatives.push(Entry {
                        transition: transition(&from[0], None, Vec::new(), place),
                        named_guard: None,
                    });
                }
            }
            let is_region = lineage.get(1).is_some_and(|parent| parent.kind == Kind::Parallel);
            let source = Source {
                state: lineage[0].clone(),
                is_region,
                has_children: parents.contains(&from),
            };
            self.make_choice(&source, alternatives, found)?;
            replaced.insert(entry.key());
        }
        Ok(())
    }

    fn make_choice(
        &mut self,
        source: &Source,
        alternatives: Vec<Entry>,
        found: &mut Diagnostics,
    ) -> Result<(), Diagnostic> {
        let DraftTransition { event, place, .. } = alternatives[0].transition.clone();
        let from = &source.state.name;
        // A choice cannot be a region, so it then stands inside the source.
        let parent =
            if source.is_region { Some(from.clone()) } else { source.state.parent.clone() };
        let choice = self.add_choice(&format!("{}_choice", from.text), parent, &place);
        let mut failed: Vec<Word> = Vec::new();
        for Entry { transition: mut branch, named_guard } in alternatives {
            if (branch.to.is_empty() && source.has_children)
                || (branch.details.is_internal && source.has_actions())
            {
                let what = "a guard that cannot be evaluated, where the machine may stay in this state by itself,";
                return Err(unrepresentable(
                    &place,
                    what,
                    "add an unguarded transition, and give each a target outside the state",
                ));
            }
            if let Some(guard) = &named_guard {
                warn(
                    guard,
                    "either branch may be planned; handlers see the guard's name in `step.branches`",
                    found,
                );
            }
            // A choice has no priorities, so each branch rules out the enforced ones before it.
            let own = branch.details.guard.take();
            branch.details.guard = all_of(failed.iter().cloned().chain(own.clone()));
            let otherwise = own.is_none().then(|| Word::new("otherwise", &place));
            failed.extend(
                own.filter(|_| named_guard.is_none())
                    .map(|own| Word::new(format!("!({})", own.text), &own.place)),
            );
            branch.event = named_guard.or(otherwise);
            branch.from = vec![choice.clone()];
            branch.details.is_always = false;
            if branch.to.is_empty() {
                branch.to.push(from.clone());
                branch.details.is_internal = false;
            }
            self.add(branch, None)?;
        }
        let mut way_in = transition(from, event, vec![choice], &place);
        way_in.details.is_always = way_in.event.is_none();
        way_in.details.is_internal = source.is_region;
        self.add(way_in, None)
    }

    fn make_events(&mut self, found: &mut Diagnostics) -> Result<(), Diagnostic> {
        let all = std::mem::take(&mut self.entries);
        let mut guards: HashMap<&str, Vec<&str>> = HashMap::new();
        let mut seen = HashSet::new();
        for entry in all.iter().filter(|entry| !entry.event().is_empty()) {
            let guard = entry.named_guard.as_ref().map(|guard| guard.text.as_str());
            guards
                .entry(entry.event())
                .or_default()
                .extend(guard.filter(|guard| seen.insert((entry.event(), *guard))));
        }
        // The sources that certainly take an event, so that no copy for the event is needed after that.
        let mut settled: HashSet<Key> = HashSet::new();
        for entry in &all {
            let Entry { transition, named_guard } = entry;
            let with = |guard: &str| format!("{} [{guard}]", entry.event()).trim_start().to_owned();
            let events: Vec<String> = match named_guard {
                Some(guard) => {
                    let help = "it stays part of the label, so a test says when it holds; to enforce it, write it over `[variables]` in the imported model";
                    warn(guard, help, found);
                    vec![with(&guard.text)]
                }
                None => {
                    self.add(transition.clone(), None)?;
                    guards
                        .get(entry.event())
                        .into_iter()
                        .flatten()
                        .map(|guard| with(guard))
                        .collect()
                }
            };
            for event in events {
                let key = (transition.from[0].text.clone(), event.clone());
                if named_guard.is_none() && settled.contains(&key) {
                    continue;
                }
                settled.extend(transition.details.guard.is_none().then_some(key));
                let mut copy = transition.clone();
                copy.event = Some(Word::new(
                    event,
                    named_guard.as_ref().map_or(&copy.place, |guard| &guard.place),
                ));
                copy.details.is_always = false;
                self.add(copy, None)?;
            }
        }
        Ok(())
    }
}

/// The state whose transitions become a choice.
struct Source {
    state: DraftState,
    is_region: bool,
    has_children: bool,
}

impl Source {
    /// Whether it shows if the state is left for the choice and entered again.
    fn has_actions(&self) -> bool {
        let acts = |actions: &Actions| {
            actions.code.is_some() || actions.output.is_some() || !actions.raise.is_empty()
        };
        !self.is_region && (acts(&self.state.entry) || acts(&self.state.exit))
    }
}
