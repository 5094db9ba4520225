//! What the SCXML and XState readers share: a draft whose guards may be *named*.
//!
//! A named guard is a condition that fsmt cannot evaluate, because its code is elsewhere or reads data
//! that the model lacks.

mod initial;
mod named_guards;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{Draft, DraftState, DraftTransition};
use fsmt_core::model::{Details, Kind};
use fsmt_core::source::{Place, Source, Word};

/// The most transitions that a chart may have once its wildcard events are expanded.
const MOST_TRANSITIONS: usize = 200_000;

/// A transition with its named guard.
#[derive(Clone)]
struct Entry {
    transition: DraftTransition,
    named_guard: Option<Word>,
}

/// A draft under construction.
pub struct Chart {
    /// It has no transitions until [`Self::finish`].
    pub draft: Draft,
    entries: Vec<Entry>,
    taken: HashSet<String>,
}

/// Each state's position in a draft, by its name.
struct Positions(HashMap<String, usize>);

impl Positions {
    fn of(draft: &Draft) -> Self {
        Self(
            draft
                .states
                .iter()
                .enumerate()
                .map(|(at, state)| (state.name.text.clone(), at))
                .collect(),
        )
    }

    /// A state, then its parent, and so on outwards.
    fn lineage<'d>(&self, draft: &'d Draft, name: &str) -> Vec<&'d DraftState> {
        let state = |name: &str| Some(&draft.states[*self.0.get(name)?]);
        std::iter::successors(state(name), |inner| state(&inner.parent.as_ref()?.text)).collect()
    }
}

/// Joins guards that must all hold.
pub fn all_of(guards: impl IntoIterator<Item = Word>) -> Option<Word> {
    guards
        .into_iter()
        .reduce(|one, other| Word::new(format!("({}) && ({})", one.text, other.text), &one.place))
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
        Self { draft, entries: Vec::new(), taken }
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
        if self.entries.len() == MOST_TRANSITIONS {
            let error = Diagnostic::error(format!(
                "the chart has more than {MOST_TRANSITIONS} transitions"
            ));
            return Err(error.at(&transition.place).help("use fewer wildcard events, or split it"));
        }
        self.entries.push(Entry { transition, named_guard });
        Ok(())
    }

    pub fn finish(mut self, found: &mut Diagnostics) -> Result<Draft, Diagnostic> {
        self.inline_initial_choices(found);
        self.resolve_named_guards(found)?;
        self.draft.transitions = self.entries.into_iter().map(|entry| entry.transition).collect();
        Ok(self.draft)
    }
}
