//! The text of a failure, and of a snapshot.

mod suspects;
mod text;

use crate::attempt::Failure;
use crate::cause::Cause;
use crate::diagnosis::{diagnose, unconfirmed};
use crate::machine::{Machine, Origin, Path};
use crate::shrink::{MOST_RUNS, Shrunk};
use crate::trial::{Call, Trial};
use suspects::Entry;
use text::{describe, indented, line, printable};

/// How many steps before and after the failing one a long path shows.
const SHOWN_BEFORE: usize = 40;
const SHOWN_AFTER: usize = 5;

/// Each step with what `observe` returned after it.
pub(crate) fn observations(machine: &Machine, trial: &Trial) -> String {
    let entry = |(position, seen): (usize, &String)| {
        format!("{}\n{}", describe(machine, &trial.path, position), indented(seen))
    };
    trial.observations.iter().enumerate().map(entry).collect()
}

pub(crate) fn failure(
    machine: &'static Machine,
    name: &str,
    failure: &Failure,
    shrunk: Option<&Shrunk>,
) -> String {
    let Trial { path, position, call, .. } = &failure.trial;
    let when = match (call, position) {
        (Call::Finish, _) => format!("in `{}`", machine.last),
        (_, 0) => "at its start".to_owned(),
        _ => format!("at step {position} of {}", path.arcs.len()),
    };
    let trial = &failure.trial;
    let diagnosis = match shrunk {
        Some(Shrunk::DidNotRepeat) => None,
        Some(Shrunk::Shortest { reruns, .. }) => diagnose(machine, failure, reruns),
        None => diagnose(machine, failure, &[]),
    };
    let entries =
        diagnosis.as_ref().map_or_else(Vec::new, |found| suspects::entries(machine, trial, found));
    let unsure = unconfirmed(machine, trial, position.saturating_sub(SHOWN_BEFORE));
    let mut text = format!(
        "path `{name}` failed {when}\n\n{}\n{}{}",
        steps(machine, trial, &unsure, suspects::shown(&entries)),
        cause(machine, failure),
        places(machine, trial)
    );
    if !unsure.is_empty() || entries.iter().any(|entry| entry.position.is_some()) {
        text.extend(diagnosis.map(|diagnosis| suspects::paragraph(&entries, &diagnosis)));
    }
    // Before the path to paste, since pasting it may rename this test.
    text += &format!("\nRerun this test with:\n    {}\n", rerun(&machine.origin, name));
    match shrunk {
        Some(Shrunk::DidNotRepeat) => {
            text += "\nThe failure did not repeat on a fresh system, so it was not shrunk. It may depend on \
                     time, chance or state that tests share.\n";
        }
        Some(Shrunk::Shortest { path: found, .. })
            if found == path && name.starts_with("regression_") => {}
        Some(Shrunk::Shortest { path, reruns }) => {
            let suspect = entries.first().and_then(|entry| entry.in_shortest);
            text += &shortest(machine, name, path, reruns.len(), suspect);
        }
        None => {}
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
            std::cmp::Ordering::Equal if trial.call != Call::Finish => "FAILED",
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

fn cause(machine: &Machine, Failure { trial, cause }: &Failure) -> String {
    let handler = match trial.handler() {
        Some(handler) => machine[handler],
        None if trial.call == Call::Start => "start",
        None => machine.last,
    };
    let step = trial.step();
    match cause {
        Cause::Panic { message, location } => {
            let at =
                location.as_ref().map_or_else(String::new, |location| format!(" at {location}"));
            format!("`{handler}` panicked{at}:\n{}", indented(message))
        }
        Cause::ReturnedError(error) => {
            format!("`{handler}` returned an error:\n{}", indented(error))
        }
        Cause::ReturnedFalse => format!("`{handler}` returned false\n"),
        Cause::WrongState { actual } => {
            format!(
                "wrong state\n    expected: {}\n      actual: {}\n",
                printable(step.to),
                printable(actual)
            )
        }
        Cause::WrongOutput { actual } => {
            let actual =
                actual.as_ref().map_or_else(|| "no output".to_owned(), |text| format!("{text:?}"));
            let expected = step.output.unwrap_or_default();
            format!(
                "wrong output from `{handler}`\n    expected: {expected:?}\n      actual: {actual}\n"
            )
        }
    }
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
        Call::Handler(_) if trial.position > 0 => format!("\nat {}\n", place(trial.position)),
        _ => String::new(),
    }
}

fn shortest(
    machine: &Machine,
    name: &str,
    path: &Path,
    runs: usize,
    suspect: Option<usize>,
) -> String {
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
        written_path(machine, &format!("regression_{name}"), path),
    )
}

/// The path as a model's file spells it.
fn written_path(machine: &Machine, name: &str, path: &Path) -> String {
    let events: Vec<String> = path
        .arcs
        .iter()
        .map(|arc| toml_string(if arc.is_ambiguous { arc.key } else { arc.event }))
        .collect();
    let start = toml_string(machine[path.start].name);
    format!("[[paths]]\nname = \"{name}\"\nstart = {start}\nevents = [{}]\n", events.join(", "))
}

fn toml_string(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(&c.to_string()).chars().count() > 1 => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn rerun(origin: &Origin, name: &str) -> String {
    let (krate, modules) = origin.module.split_once("::").unwrap_or((origin.module, ""));
    let mut command = "cargo test".to_owned();
    command.extend(origin.package.map(|package| format!(" -p {package}")));
    if origin.is_integration_test {
        // The target's name may have dashes where the crate's has underscores; its file tells.
        let mut parts = origin.file.rsplit(['/', '\\']).map(|part| part.trim_end_matches(".rs"));
        command.extend(
            parts
                .find(|part| part.replace('-', "_") == krate)
                .map(|target| format!(" --test {target}")),
        );
    } else if !origin.is_binary {
        command += " --lib";
    }
    format!("{command} -- --exact {modules}::{name}")
}
