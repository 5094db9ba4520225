//! What the SCXML and XState readers share: the rules of priority, and named guards.
//!
//! A *named guard* is a condition such as `ready` whose code is not in the chart, so fsmt cannot
//! evaluate it. If tests send the transition's event, the guard becomes part of the event's name:
//! `go` with the guard `ready` becomes the event `go [ready]`, and its handler makes the guard
//! hold. If the machine takes the transition by itself, the transition and its alternatives become
//! a choice with the branches `ready` and `otherwise`.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{Draft, DraftState, DraftTransition};
use fsmt_core::model::{Details, Kind};
use fsmt_core::source::{Place, Source, Word};
use fsmt_core::text::quoted;

/// The most transitions that a chart may have once its wildcard events are expanded.
const MOST_TRANSITIONS: usize = 200_000;

/// A draft under construction, whose named guards are not resolved yet.
pub struct Chart {
    pub draft: Draft,
    /// Each named guard, with the position of its transition in the draft.
    named_guards: Vec<(usize, Word)>,
    taken: HashSet<String>,
}

pub fn unrepresentable(place: &Place, what: &str, help: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} cannot be represented")).at(place).help(help)
}

pub fn transition(
    from: &Word,
    event: Option<Word>,
    to: Vec<Word>,
    place: &Place,
) -> DraftTransition {
    let details = Details { is_internal: to.is_empty(), ..Details::default() };
    DraftTransition {
        from: vec![from.clone()],
        except: Vec::new(),
        event,
        to,
        details,
        place: place.clone(),
    }
}

impl Chart {
    /// `taken` are the names of the states.
    pub fn new(source: &Arc<Source>, taken: HashSet<String>) -> Self {
        let draft = Draft {
            sources: vec![Arc::clone(source)],
            fall_through: Some(true),
            first_wins: Some(true),
            ..Draft::default()
        };
        Self { draft, named_guards: Vec::new(), taken }
    }

    /// Reserves a state name: `preferred`, or `preferred_2` and so on if that is taken.
    pub fn fresh(&mut self, preferred: &str, place: &Place) -> Word {
        let mut names = (1..).map(|count| {
            if count == 1 { preferred.to_owned() } else { format!("{preferred}_{count}") }
        });
        Word::new(names.find(|name| self.taken.insert(name.clone())).unwrap_or_default(), place)
    }

    pub fn add_choice(&mut self, preferred: &str, parent: Option<Word>, place: &Place) -> Word {
        let name = self.fresh(preferred, place);
        self.draft.states.push(DraftState {
            kind: Kind::Choice,
            parent,
            ..DraftState::new(name.clone())
        });
        name
    }

    pub fn add(
        &mut self,
        transition: DraftTransition,
        named_guard: Option<Word>,
    ) -> Result<(), Diagnostic> {
        if self.draft.transitions.len() == MOST_TRANSITIONS {
            let error = Diagnostic::error(format!(
                "the chart has more than {MOST_TRANSITIONS} transitions"
            ));
            return Err(error.at(&transition.place).help("use fewer wildcard events, or split it"));
        }
        self.named_guards.extend(named_guard.map(|guard| (self.draft.transitions.len(), guard)));
        self.draft.transitions.push(transition);
        Ok(())
    }

    /// Makes each named guard part of its event's name, or the label of a choice's branch.
    pub fn finish(mut self, found: &mut Diagnostics) -> Result<Draft, Diagnostic> {
        let mut guards: HashMap<usize, Word> = self.named_guards.iter().cloned().collect();
        let raised = self.raised();
        let mut copies = Vec::new();
        for (index, guard) in self.named_guards.clone() {
            let transition = &self.draft.transitions[index];
            let event = transition.event.as_ref().map_or("", |event| &event.text);
            let is_automatic = event.is_empty() || raised.contains(event);
            let is_branch = !guards.contains_key(&index)
                || (is_automatic && self.branch(index, &mut guards)?);
            let help = if is_branch {
                "either branch may be planned; handlers see the guard's name in `step.branches`"
            } else {
                "it stays part of the label, so a test says when it holds; to enforce it, write it over `[variables]`"
            };
            found.warn(&guard.place, format!("the guard `{}` is not enforced", guard.text), help);
            if is_branch {
                continue;
            }
            let transition = &mut self.draft.transitions[index];
            let plain = transition.event.take().map(|event| event.text).unwrap_or_default();
            if raised.contains(&plain) {
                return Err(unrepresentable(
                    &guard.place,
                    "a named guard on an internal event, with no unguarded transition after it,",
                    "add one",
                ));
            }
            transition.event =
                Some(Word::new(format!("{plain} [{}]", guard.text).trim_start(), &guard.place));
            transition.details.is_always = false;
            copies.push((index, plain));
        }
        copies
            .into_iter()
            .try_for_each(|(index, plain)| self.copy_to_other_regions(index, &plain))?;
        Ok(self.draft)
    }

    /// The events that the machine raises itself.
    fn raised(&self) -> HashSet<String> {
        let Draft { states, transitions, .. } = &self.draft;
        let of_states =
            states.iter().flat_map(|state| state.entry.raise.iter().chain(&state.exit.raise));
        let words = of_states.chain(transitions.iter().flat_map(|one| &one.details.raise));
        words
            .map(|word| word.text.clone())
            .chain(states.iter().map(|state| format!("done.state.{}", state.name.text)))
            .collect()
    }

    /// Turns the transition at `first` and its alternatives into the branches of a new choice.
    /// Returns false, and changes nothing, unless an unguarded alternative ensures that some branch
    /// is taken.
    fn branch(
        &mut self,
        first: usize,
        guards: &mut HashMap<usize, Word>,
    ) -> Result<bool, Diagnostic> {
        let all = &self.draft.transitions;
        let key = |one: &DraftTransition| {
            (one.from[0].text.clone(), one.event.as_ref().map(|event| event.text.clone()))
        };
        let alternatives: Vec<usize> =
            (first..all.len()).filter(|at| key(&all[*at]) == key(&all[first])).collect();
        let Some(last) = alternatives
            .iter()
            .position(|at| !guards.contains_key(at) && all[*at].details.guard.is_none())
        else {
            return Ok(false);
        };
        let from = all[first].from[0].clone();
        let event = all[first].event.clone();
        let place = all[first].place.clone();
        if alternatives[..=last]
            .iter()
            .any(|at| all[*at].details.is_internal || all[*at].details.guard.is_some())
        {
            return Err(unrepresentable(
                &place,
                "this mix of a named guard with other transitions that have no event",
                "give each a target outside the state",
            ));
        }
        let parent = self.state(&from.text).and_then(|state| state.parent.clone());
        let choice = self.add_choice(&format!("{}_choice", from.text), parent, &place);
        for at in &alternatives[..=last] {
            let branch = &mut self.draft.transitions[*at];
            let label = guards.remove(at).unwrap_or_else(|| Word::new("otherwise", &place));
            branch.from = vec![choice.clone()];
            branch.event = Some(label);
            branch.details.is_always = false;
        }
        let mut way_in = transition(&from, event, vec![choice], &place);
        way_in.details.is_always = way_in.event.is_none();
        self.add(way_in, None).map(|()| true)
    }

    fn state(&self, name: &str) -> Option<&DraftState> {
        self.draft.states.iter().find(|state| state.name.text == name)
    }

    fn lineage<'c>(&'c self, name: &str) -> Vec<&'c DraftState> {
        std::iter::successors(self.state(name), |state| self.state(&state.parent.as_ref()?.text))
            .collect()
    }

    /// Whether two different states can be active at once.
    fn are_concurrent(&self, one: &str, other: &str) -> bool {
        let theirs = self.lineage(other);
        let common = self
            .lineage(one)
            .into_iter()
            .find(|state| theirs.iter().any(|own| own.name.text == state.name.text));
        common.is_some_and(|common| {
            common.kind == Kind::Parallel && ![one, other].contains(&common.name.text.as_str())
        })
    }

    /// Copies the `go` transitions of concurrent regions to the event `go [ready]`, because both
    /// names stand for one event in the chart.
    fn copy_to_other_regions(&mut self, index: usize, plain: &str) -> Result<(), Diagnostic> {
        let guarded = self.draft.transitions[index].clone();
        let source = &guarded.from[0].text;
        let is_plain =
            |one: &&DraftTransition| one.event.as_ref().is_some_and(|event| event.text == plain);
        let others = self
            .draft
            .transitions
            .iter()
            .filter(is_plain)
            .filter(|one| self.are_concurrent(source, &one.from[0].text));
        for mut copy in others.cloned().collect::<Vec<_>>() {
            let own = copy
                .details
                .guard
                .take()
                .map_or_else(String::new, |guard| format!(" && ({})", guard.text));
            copy.details.guard =
                Some(Word::new(format!("in({}){own}", quoted(source)), &copy.place));
            self.add(DraftTransition { event: guarded.event.clone(), ..copy }, None)?;
        }
        Ok(())
    }
}
