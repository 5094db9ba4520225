//! A diagnosis, in words.

use super::text::line;
use crate::model::table::trace::TableTrace;
use crate::report::text::printable;
use crate::run::attempt::Attempt;
use crate::search::diagnosis::evidence::state_at;
use crate::search::diagnosis::replay::Divergence;
use crate::search::diagnosis::suspects::{Diagnosis, Suspect};

const MOST_SHOWN: usize = 4;
/// With more equally likely outcomes of one step than this, none of them is named.
const MOST_OUTCOMES: usize = 2;

/// One line of the list.
pub(super) struct Entry {
    /// The earlier step that the line names. `None` stands for the failing call itself.
    pub position: Option<usize>,
    pub in_shortest: Option<usize>,
    subject: String,
    predicate: String,
}

/// Each suspect that reads differently, the likeliest first.
pub(super) fn entries(attempt: &Attempt<TableTrace>, diagnosis: &Diagnosis) -> Vec<Entry> {
    let position =
        |suspect: &Suspect| suspect.divergence.as_ref().map(|divergence| divergence.position);
    let mut entries: Vec<Entry> = Vec::new();
    for tied in
        diagnosis.suspects.chunk_by(|a, b| (a.penalty, position(a)) == (b.penalty, position(b)))
    {
        let position = position(&tied[0]);
        let in_shortest = tied[0].in_shortest;
        // A step's less likely outcomes would crowd out the other steps.
        if entries.iter().any(|entry| entry.position == position) {
            continue;
        }
        let subject = match position {
            Some(0) => "`start`".to_owned(),
            Some(position) => format!("step {position}"),
            None if attempt.is_at_end() => format!("`{}` itself", attempt.callee()),
            None => format!("step {} itself", attempt.position()),
        };
        entries.extend(predicates(&attempt.trace, tied).into_iter().map(|predicate| Entry {
            position,
            in_shortest,
            subject: subject.clone(),
            predicate,
        }));
    }
    entries
}

pub(super) fn shown(entries: &[Entry]) -> &[Entry] {
    &entries[..entries.len().min(MOST_SHOWN)]
}

/// What one step may have done, according to its equally likely suspects.
fn predicates(trace: &TableTrace, tied: &[Suspect]) -> Vec<String> {
    let Some(Divergence { position, .. }) = tied[0].divergence else {
        return vec!["went wrong".to_owned()];
    };
    let mut outcomes = Vec::new();
    for divergence in tied.iter().filter_map(|suspect| suspect.divergence.as_ref()) {
        let outcome = outcome(trace, divergence);
        if !outcomes.contains(&outcome) {
            outcomes.push(outcome);
        }
        if outcomes.len() > MOST_OUTCOMES {
            let step = trace.table.step(&trace.path, position);
            let values = if trace.table.variables.is_empty() {
                String::new()
            } else {
                format!(" with {:?}", step.after)
            };
            outcomes = vec![format!("did not lead to `{}`{values}", step.to)];
            break;
        }
    }
    let place = trace.path.step_to(position).map(|arc| format!(" ({})", line(trace.table, arc)));
    outcomes.iter().map(|text| printable(text) + place.as_deref().unwrap_or_default()).collect()
}

fn outcome(trace: &TableTrace, Divergence { position, place }: &Divergence) -> String {
    let table = trace.table;
    let state = state_at(table, trace.node_at(*position), place);
    let expected = &table[trace.node_at(*position)];
    if state != expected.state {
        return format!("led to `{}`, not `{}`", table[state].name, table[expected.state].name);
    }
    let values = table.variables.iter().zip(place.values(table).iter().zip(expected.values));
    let wrong: Vec<String> = values
        .filter(|(_, (actual, expected))| actual != expected)
        .map(|(variable, (actual, expected))| {
            let actual = variable.show(*actual);
            let expected = variable.show(*expected);
            format!("`{}` at {actual}, not {expected}", variable.name)
        })
        .collect();
    format!("left {}", wrong.join(", and "))
}

/// The paragraph about the suspects.
pub(super) fn paragraph(entries: &[Entry], diagnosis: &Diagnosis) -> String {
    let mut text = match entries {
        [] | [Entry { position: None, .. }] if diagnosis.is_partial => {
            "\nNo fault of an earlier step was found, but there may be one.\n".to_owned()
        }
        [] => "\nNo single fault was found that explains all that was seen. The system may keep \
               state that the model lacks.\n"
            .to_owned(),
        [Entry { position: None, subject, .. }] => {
            format!("\nNo earlier step is a likely cause, so {subject} probably went wrong.\n")
        }
        [first, ..] => {
            let mut text = format!(
                "\nSingle faults that explain all that was seen, the likeliest first:\n    {} probably {}\n",
                first.subject, first.predicate
            );
            for Entry { subject, predicate, .. } in &shown(entries)[1..] {
                text += &format!("    or {subject} {predicate}\n");
            }
            if entries.len() > MOST_SHOWN {
                text += &format!("    or one of {} more\n", entries.len() - MOST_SHOWN);
            }
            text
        }
    };
    if diagnosis.is_partial {
        text += "The model or the path is too large for every fault to be tried.\n";
    }
    text
}
