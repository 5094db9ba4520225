//! Finds the transitions that a reference names: in markers, `[[details]]` and written paths.

use std::collections::HashMap;

use super::draft::Draft;
use super::{Details, Marker, Model, TransitionId};
use crate::diagnostic::Diagnostics;
use crate::source::Word;

/// The most transitions that are searched for a suggestion.
const MOST_SUGGESTED: usize = 2000;

/// An index of a model's transitions by each form of reference.
pub struct References {
    by_id: HashMap<String, Vec<TransitionId>>,
    by_state_and_event: HashMap<String, Vec<TransitionId>>,
    by_event: HashMap<String, Vec<TransitionId>>,
    count: usize,
}

/// How a reference is written, in the order that the forms are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// An `id`, which all the transitions of a `from` list share.
    Id,
    /// `#3` or `#3..#5`: the only way to tell some of a diagram's arrows apart.
    Position,
    /// `from.event`.
    StateAndEvent,
    /// The event alone.
    Event,
}

impl References {
    /// Indexes the transitions of `model`.
    pub fn new(model: &Model) -> Self {
        let mut references = Self {
            by_id: HashMap::new(),
            by_state_and_event: HashMap::new(),
            by_event: HashMap::new(),
            count: model.transitions.len(),
        };
        for (id, transition) in model.transitions.iter_enumerated() {
            if let Some(name) = &transition.details.id {
                references.by_id.entry(name.text.clone()).or_default().push(id);
            }
            references.by_state_and_event.entry(model.reference(id)).or_default().push(id);
            references.by_event.entry(transition.event.clone()).or_default().push(id);
        }
        references
    }

    /// Each form that `text` is valid in, with the transitions that it names in that form.
    pub fn readings(&self, text: &str) -> impl Iterator<Item = (Form, Vec<TransitionId>)> {
        [
            (Form::Id, self.by_id.get(text).cloned()),
            (Form::Position, self.positions(text)),
            (Form::StateAndEvent, self.by_state_and_event.get(text).cloned()),
            (Form::Event, self.by_event.get(text).cloned()),
        ]
        .into_iter()
        .filter_map(|(form, named)| Some((form, named?)))
    }

    fn positions(&self, text: &str) -> Option<Vec<TransitionId>> {
        let position = |text: &str| text.strip_prefix('#')?.parse::<usize>().ok();
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let first = position(first)?;
        let last = position(last)?;
        (first <= last && last < self.count)
            .then(|| (first..=last).map(TransitionId::new).collect())
    }

    /// The transitions that `reference` names. An unknown or ambiguous reference is reported, and
    /// names none.
    fn find(
        &self,
        model: &Model,
        draft: &Draft,
        reference: &Word,
        found: &mut Diagnostics,
    ) -> Vec<TransitionId> {
        let text = reference.text.as_str();
        match self.readings(text).next() {
            Some((Form::Id | Form::Position, named)) => return named,
            Some((_, named)) if named.len() == 1 => return named,
            Some((form, several)) => report_ambiguous(model, reference, form, &several, found),
            None if draft.is_partial => {}
            None => {
                let known = self.suggestions(model, text);
                let known: Vec<&str> = known.iter().map(String::as_str).collect();
                found.unknown(&reference.place, "transition", text, &known);
            }
        }
        Vec::new()
    }

    fn suggestions(&self, model: &Model, text: &str) -> Vec<String> {
        let transitions = || model.transitions.iter_enumerated().take(MOST_SUGGESTED);
        let mut known = Vec::new();
        for (id, transition) in transitions() {
            known.extend(transition.details.id.as_ref().map(|name| name.text.clone()));
            known.push(model.reference(id));
        }
        if !text.contains('.') {
            let events = transitions().map(|(_, transition)| transition.event.as_str());
            let unique: Vec<&str> = events.filter(|e| self.by_event[*e].len() == 1).collect();
            known.extend(crate::text::closest(text, &unique).map(str::to_owned));
        }
        known
    }
}

fn report_ambiguous(
    model: &Model,
    reference: &Word,
    form: Form,
    several: &[TransitionId],
    found: &mut Diagnostics,
) {
    let with_line = |id: &TransitionId| {
        format!("`{}` (line {})", model.reference(*id), model.transitions[*id].place.line())
    };
    let shown: Vec<String> = several.iter().take(6).map(with_line).collect();
    let remedy = if form == Form::Event {
        "use `from.event` or an `id`"
    } else {
        "give the one that you mean an `id`, or use `#N`, its position from 0"
    };
    let message =
        format!("`{}` is ambiguous: it fits {} transitions", reference.text, several.len());
    found.error(&reference.place, message, format!("it fits {}; {remedy}", shown.join(", ")));
}

/// Applies the draft's details to the model and adds its markers.
pub(super) fn resolve(draft: &Draft, model: &mut Model, found: &mut Diagnostics) {
    if !draft.details.is_empty() {
        let references = References::new(model);
        for added in &draft.details {
            for transition in references.find(model, draft, &added.transition, found) {
                let transition = &mut model.transitions[transition];
                merge(&mut transition.details, &added.details);
                // An unlabelled arrow got a generated event, which an eventless transition or a move
                // must not have. On a labelled arrow, `by` without `within` marks an answer.
                let [from, to] = [transition.from, transition.to].map(|id| &model.states[id].name);
                let is_generated = transition.event == format!("{from}_to_{to}");
                let is_move =
                    added.details.within.is_some() || (added.details.is_by_system && is_generated);
                if added.details.is_always || is_move {
                    transition.event.clear();
                }
            }
        }
    }
    if !draft.markers.is_empty() {
        // The index is rebuilt, because the details may have added ids.
        let references = References::new(model);
        for marker in &draft.markers {
            let mut find = |reference: &Word| references.find(model, draft, reference, found);
            let armed_by = marker.armed_by.as_ref().map(&mut find).unwrap_or_default();
            let fired_by = find(&marker.fired_by);
            model.markers.push(Marker {
                name: marker.name.clone(),
                description: marker.description.clone(),
                armed_by,
                fired_by,
                known: marker.known.clone(),
            });
        }
    }
}

fn merge(old: &mut Details, new: &Details) {
    let new = new.clone();
    old.id = new.id.or(old.id.take());
    old.output = new.output.or(old.output.take());
    old.description = new.description.or(old.description.take());
    old.expected = new.expected.or(old.expected.take());
    old.guard = new.guard.or(old.guard.take());
    old.set = new.set.or(old.set.take());
    old.error = new.error.or(old.error.take());
    old.known = new.known.or(old.known.take());
    old.weight = new.weight.or(old.weight);
    old.tags.extend(new.tags);
    old.with.extend(new.with);
    old.returns = new.returns.or(old.returns.take());
    old.raise.extend(new.raise);
    old.is_by_system |= new.is_by_system;
    old.within = new.within.or(old.within);
    old.is_always |= new.is_always;
    old.is_internal |= new.is_internal;
    old.keeps_active |= new.keeps_active;
}
