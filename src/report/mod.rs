//! The text of a failure, and of a snapshot.

mod cause;
pub(crate) mod live;
mod rerun;
mod suspects;
mod text;

use crate::case::Case;
use crate::diagnosis::{diagnose, unconfirmed};
use crate::machine::{Machine, Path};
use crate::shrink::{MOST_RUNS, Shrunk, Stop};
use crate::trial::{Call, Failure, Trial};
use cause::explain;
use suspects::Entry;
use text::{describe, indented, line, printable};

/// How many steps before and after the failing one a long path shows.
const SHOWN_BEFORE: usize = 40;
const SHOWN_AFTER: usize = 5;

/// Each step with what `observe` returned after it, if it was called.
pub(crate) fn observations(trial: &Trial) -> Option<String> {
    let entry = |(position, seen): (usize, &String)| {
        format!("{}\n{}", describe(trial.machine, &trial.path, position), indented(seen))
    };
    let entries = trial.observations.iter().enumerate().map(entry);
    (!trial.observations.is_empty()).then(|| entries.collect())
}

fn subject(case: &Case) -> String {
    match case.walk {
        Some(walk) => format!("random walk {} of {} (seed {})", walk.number, walk.count, walk.seed),
        None => format!("path `{}`", case.name),
    }
}

fn moment(trial: &Trial) -> String {
    match (trial.call, trial.position) {
        (Call::Last(name), _) => format!("in `{name}`"),
        (_, 0) => "at its start".to_owned(),
        (_, position) => format!("at step {position} of {}", trial.path.arcs.len()),
    }
}

pub(crate) fn failure(case: &Case, failure: &Failure, shrunk: Option<&Shrunk>) -> String {
    let (machine, trial) = (case.machine, &failure.trial);
    let diagnosis = match shrunk {
        Some(Shrunk { best: None, stop: None, .. }) => None,
        Some(Shrunk { reruns, .. }) => diagnose(machine, failure, reruns),
        None => diagnose(machine, failure, &[]),
    };
    let entries =
        diagnosis.as_ref().map_or_else(Vec::new, |found| suspects::entries(machine, trial, found));
    let unsure = unconfirmed(machine, trial, trial.position.saturating_sub(SHOWN_BEFORE));
    let mut text = format!(
        "{} failed {}\n\n{}\n{}{}",
        subject(case),
        moment(trial),
        steps(machine, trial, &unsure, suspects::shown(&entries)),
        explain(trial.callee(), &trial.step(), &failure.cause),
        places(machine, trial)
    );
    if !unsure.is_empty() || entries.iter().any(|entry| entry.position.is_some()) {
        text.extend(diagnosis.map(|diagnosis| suspects::paragraph(&entries, &diagnosis)));
    }
    if case.must_fail(&trial.path) {
        text += "\nThis is not the known defect, which the test expects at its last step.\n";
    }
    text.extend(aftermath(failure));
    // Before the path to paste, since pasting it may rename this test.
    text += &format!("\nRerun this test with:\n    {}\n", rerun::command(case));
    let suspect = entries.first().and_then(|entry| entry.in_shortest);
    text.extend(shrunk.map(|shrunk| shrinking(case, trial, shrunk, suspect)));
    text
}

/// What went wrong in cleaning up after a failure.
pub(crate) fn aftermath(failure: &Failure) -> Option<String> {
    let (callee, cause) = failure.aftermath.as_ref()?;
    Some(format!("\nAfter that, {}", explain(callee, &failure.trial.step(), cause)))
}

/// For the test of a known defect that did not fail.
pub(crate) fn mended(case: &Case, trial: &Trial) -> String {
    let Trial { machine, path, position, .. } = trial;
    format!(
        "path `{}` expects a known defect, but its last step passed\n\n\
         at step {position}: {} ({})\n\n\
         If the defect is mended, remove `known` from the model. If it is not, add a check that \
         sees it\nright after this step.\n",
        case.name,
        describe(machine, path, *position),
        line(machine, path.arcs[position - 1]),
    )
}

fn shrinking(case: &Case, trial: &Trial, shrunk: &Shrunk, suspect: Option<usize>) -> String {
    let mut text = String::new();
    if let Some(Stop { callee, cause }) = &shrunk.stop {
        text += &format!("\nShrinking stopped, since a trial failed in `{callee}`:\n");
        text += &indented(&explain(callee, &trial.step(), cause));
        if *callee == "start" {
            text += "`finish` does not run after a failure. Free what `start` needs in a `teardown` \
                     that the\nmodule does not call itself.\n";
        }
    }
    match &shrunk.best {
        Some(path) if *path == trial.path && case.name.starts_with("regression_") => {}
        Some(path) => text += &shortest(case.machine, path, shrunk.reruns.len(), suspect),
        None if shrunk.stop.is_some() => {}
        None => {
            text += "\nThe failure did not repeat on a fresh system, so it was not shrunk. It may depend on \
                     time, chance or state that tests share.\n";
        }
    }
    text
}

fn steps(machine: &Machine, trial: &Trial, unsure: &[usize], suspects: &[Entry]) -> String {
    let (length, mut text) = (trial.path.arcs.len(), String::new());
    let (first, last) =
        (trial.position.saturating_sub(SHOWN_BEFORE), length.min(trial.position + SHOWN_AFTER));
    let width = last.to_string().len();
    if first > 0 {
        text += &format!("  passed   (up to step {})\n", first - 1);
    }
    let mut has_unsure = false;
    for position in first..=last {
        let status = match position.cmp(&trial.position) {
            std::cmp::Ordering::Equal if !trial.is_at_end() => "FAILED",
            std::cmp::Ordering::Greater => "not run",
            _ if suspects.iter().any(|entry| entry.position == Some(position)) => "suspect",
            _ if unsure.contains(&position) => "unsure",
            _ => "ok",
        };
        has_unsure |= status == "unsure";
        let number = if position == 0 { String::new() } else { position.to_string() };
        text += &format!(
            "  {status:<7}  {number:>width$}  {}\n",
            describe(machine, &trial.path, position)
        );
    }
    if last < length {
        text += &format!("  not run  (from step {} on)\n", last + 1);
    }
    if has_unsure {
        text += "\n  (unsure: the step passed, but nothing confirmed where it led)\n";
    }
    text
}

/// The lines of the model that led to the failing call.
fn places(machine: &Machine, trial: &Trial) -> String {
    let place = |position: usize| {
        let arc = trial.path.arcs[position - 1];
        let step = describe(machine, &trial.path, position);
        format!("step {position}: {step} ({})", line(machine, arc))
    };
    match trial.call {
        Call::Marker { marker, armed_at } => {
            let kind = if armed_at.is_some() { "PAIR" } else { "SINGLE" };
            let mut text =
                format!("\n{kind} defect marker `{}`\n", printable(machine[marker].name));
            text.extend(armed_at.map(|position| format!("      armed by {}\n", place(position))));
            text + &format!("    set off by {}\n", place(trial.position))
        }
        Call::Step(_) | Call::Check(_) if trial.position > 0 => {
            format!("\nat {}\n", place(trial.position))
        }
        _ => String::new(),
    }
}

fn shortest(machine: &Machine, path: &Path, runs: usize, suspect: Option<usize>) -> String {
    let count = path.arcs.len();
    let plural = if count == 1 { "" } else { "s" };
    let limit = if runs == MOST_RUNS {
        format!(" (shrinking stopped at its limit of {MOST_RUNS} runs)")
    } else {
        String::new()
    };
    let suspect = match suspect {
        Some(position @ 1..) => format!(" The likeliest fault is in its step {position}."),
        _ => String::new(),
    };
    let file = match machine.files[0] {
        file if file.to_lowercase().ends_with(".toml") => printable(file),
        _ => "a TOML model that names the diagram".to_owned(),
    };
    format!(
        "\nThe shortest path found that fails in the same way has {count} step{plural}{limit}.{suspect}\n\
         To keep it as a regression test, paste this at the end of {file}:\n\n{}",
        rerun::written_path(machine, path),
    )
}
