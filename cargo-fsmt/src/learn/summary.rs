//! Says how learning ended, in the model's header and on the terminal.

use std::collections::BTreeMap;

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::text::{counted, listed};

use super::alphabet::{Alphabet, describe};
use super::departures::Departure;
use super::learner::Limit;
use super::model_file::ModelFile;
use super::rounds::Learned;
use super::system::{Input, Stop};
use crate::faults::file_and_line;

/// What was proved of the machine, or why learning is unfinished.
pub fn claim(learned: &Learned, states: usize) -> String {
    match &learned.end {
        Ok(Some(extra)) => format!(
            "The system passed `conformance:{extra}`: if it is deterministic and has at most {}, it behaves as the learned model says.",
            counted(states + extra, "state")
        ),
        Ok(None) => "Nothing is proved, since the model is too large for `conformance`. Random walks found no difference.".to_owned(),
        Err(stop) => {
            let why = match stop {
                Stop::Budget => "the budget ran out",
                Stop::Interrupted => "learning was interrupted",
                Stop::Growing(_) => "the system kept growing",
                Stop::Inconsistent { .. } => "the system answered one sequence in two ways",
                Stop::Broken { .. } => "the system could not be driven",
            };
            format!("The model is unfinished, since {why}. Transitions may be missing or wrong.")
        }
    }
}

/// Why the module's suite may be of little use with this model.
pub fn caveat(learned: &Learned, file: &ModelFile<'_>) -> Option<&'static str> {
    if learned.end.is_err() {
        Some("The suite of an unfinished model may fail although the system is unchanged.")
    } else if file.states().len() == 1 {
        Some(
            "Each event always gave the same answer, so the suite checks little. Let the handlers return what the system answers, or add one that reads the system.",
        )
    } else {
        None
    }
}

/// The warning for an output that the model neither expects nor forbids.
pub fn stray_output(stray: &Departure, alphabet: &Alphabet) -> Diagnostic {
    let steps = alphabet.show(&stray.word);
    Diagnostic::warning(format!("`{steps}` gave {}, where the model has no output", stray.actual))
        .at(&stray.place)
        .help("under `strict = true`, each such output is a departure")
}

/// The error for a stop that the user did not ask for.
pub fn error(stop: &Stop, alphabet: &Alphabet, limit: Limit) -> Option<Diagnostic> {
    Some(match stop {
        Stop::Budget => return None,
        Stop::Interrupted => Diagnostic::error("learning was interrupted"),
        Stop::Growing(inputs) => Diagnostic::error(format!(
            "the system keeps growing: it has over {} states, or a state over {} steps from the start; the latest states were added by {}",
            limit.states,
            limit.depth,
            listed(frequent(inputs).into_iter().map(|input| alphabet.label(input))),
        ))
        .help("bound what these events count or store, or leave it out of the outputs; if the system is just large, give a `--budget`"),
        Stop::Inconsistent { word, replies } => Diagnostic::error(format!(
            "the system answered one sequence in two ways: after `{0}` it gave {1}, and after `{0}` on another run {2}",
            alphabet.show(word),
            describe(&replies[0]),
            describe(&replies[1]),
        ))
        .help("learning needs a deterministic system: make each start give the same state, and keep times and ids out of the outputs"),
        Stop::Broken { reason, word } if word.is_empty() => Diagnostic::error(reason.clone()),
        Stop::Broken { reason, word } => Diagnostic::error(format!("at the end of `{}`, {reason}", alphabet.show(word))),
    })
}

/// The inputs that make up a tenth of `inputs` or more, and always the most frequent one.
fn frequent(inputs: &[Input]) -> Vec<Input> {
    let mut counts: BTreeMap<Input, usize> = BTreeMap::new();
    for input in inputs {
        *counts.entry(*input).or_default() += 1;
    }
    let least = counts.values().copied().max().unwrap_or(0).min(inputs.len().div_ceil(10));
    counts.into_iter().filter(|(_, count)| *count >= least).map(|(input, _)| input).collect()
}

pub fn departure(
    Departure { word, place, expected, actual }: &Departure,
    alphabet: &Alphabet,
) -> String {
    let steps = if word.is_empty() { "at the start".to_owned() } else { alphabet.show(word) };
    let expected = fsmt_core::text::printable(expected);
    format!(
        "{steps}\n    expected: {expected} ({})\n      actual: {actual}\n",
        file_and_line(place)
    )
}
