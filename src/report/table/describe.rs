//! Describes an attempt on a table.

use super::suspects;
use super::text::{describe, line, regression_test};
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::table::trace::TableTrace;
use crate::report::describe::{Analysis, Describe, SHOWN_BEFORE};
use crate::report::subject::Subject;
use crate::report::text::printable;
use crate::run::attempt::{Attempt, Failure};
use crate::search::diagnosis::suspects::{diagnose, unconfirmed};
use crate::search::shrink::Shrunk;

impl Describe for TableTrace {
    fn length(&self) -> usize {
        self.path.steps.len()
    }

    fn event(&self) -> String {
        self.arc().map_or("", |arc| arc.event).to_owned()
    }

    fn step(&self, position: usize) -> String {
        describe(self.table, &self.path, position)
    }

    fn step_with_place(&self, position: usize) -> String {
        let step = describe(self.table, &self.path, position);
        format!("step {position}: {step} ({})", line(self.table, self.path.steps[position - 1]))
    }

    fn analyse(failure: &Failure<Self>, shrunk: Option<&Shrunk<Self>>) -> Analysis {
        let attempt = &failure.attempt;
        let diagnosis = match shrunk {
            // The failure did not repeat, so no fault of the steps explains it.
            Some(Shrunk { shortest: None, stopped_by: None, .. }) => None,
            Some(Shrunk { trials, .. }) => diagnose(failure, trials),
            None => diagnose(failure, &[]),
        };
        let entries =
            diagnosis.as_ref().map_or_else(Vec::new, |found| suspects::entries(attempt, found));
        let unconfirmed = unconfirmed(attempt, attempt.position().saturating_sub(SHOWN_BEFORE));
        let mut text = places(attempt);
        text.extend(error_in_place_of_output(failure));
        if !unconfirmed.is_empty() || entries.iter().any(|entry| entry.position.is_some()) {
            text.extend(diagnosis.map(|diagnosis| suspects::paragraph(&entries, &diagnosis)));
        }
        Analysis {
            suspects: suspects::shown(&entries).iter().filter_map(|entry| entry.position).collect(),
            unconfirmed,
            text,
            suspect_in_shortest: entries.first().and_then(|entry| entry.in_shortest),
        }
    }

    fn is_whole_of(&self, other: &Self) -> bool {
        self.path.up_to(self.position) == other.path
    }

    fn regression_test(&self, _: &Subject) -> String {
        regression_test(self.table, &self.path.up_to(self.position))
    }
}

/// Advice for a model that gives an error's text as an `output`.
fn error_in_place_of_output(failure: &Failure<TableTrace>) -> Option<String> {
    let Cause::ReturnedError(error) = &failure.cause else { return None };
    let output = failure.attempt.trace.arc()?.output?;
    let text = error.0.iter().find(|text| text.eq_ignore_ascii_case(output))?;
    matches!(failure.attempt.call, Call::Step(_)).then(|| {
        format!("If this step should return an `Err`, write `error = {text:?}` in place of its `output`.\n")
    })
}

/// The lines of the model that led to the failing call.
fn places(attempt: &Attempt<TableTrace>) -> String {
    let trace = &attempt.trace;
    match attempt.call {
        Call::Marker { marker, armed_at, .. } => {
            let kind = if armed_at.is_some() { "PAIR" } else { "SINGLE" };
            let name = printable(trace.table.markers[marker].name);
            let mut text = format!("\n{kind} defect marker `{name}`\n");
            if let Some(position) = armed_at {
                text += &format!("      armed by {}\n", trace.step_with_place(position));
            }
            text + &format!("    set off by {}\n", trace.step_with_place(trace.position))
        }
        Call::Step(_) | Call::Check(_) if trace.position > 0 => {
            format!("\nat {}\n", trace.step_with_place(trace.position))
        }
        _ => String::new(),
    }
}
