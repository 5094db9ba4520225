//! Describes an attempt on a system that chooses.

use std::time::Duration;

use super::describe::{Analysis, Describe};
use super::subject::Subject;
use super::table::text::{line, regression_test};
use super::text::printable;
use crate::model::choices::rows::{ArcId, Choices};
use crate::model::choices::trace::{ChoiceTrace, Entry, Kind};
use crate::model::specification::{Path, Trace};
use crate::run::attempt::Failure;
use crate::search::follow::routes::joined;
use crate::search::shrink::Shrunk;

/// How many of the possible states a step's line names.
const MOST_NAMED: usize = 5;

impl Describe for ChoiceTrace {
    fn length(&self) -> usize {
        self.position()
    }

    fn event(&self) -> String {
        match self.entries[self.position()].kind {
            Kind::Sent { arc, .. } => self.choices[arc].event.to_owned(),
            _ => String::new(),
        }
    }

    fn step(&self, position: usize) -> String {
        let table = self.choices.table;
        let Entry { kind, nodes, .. } = &self.entries[position];
        let mut text = match kind {
            Kind::Start => "start".to_owned(),
            Kind::Sent { arc, answer: None } => format!("send {}", self.choices[*arc].label),
            Kind::Sent { arc, answer: Some(answer) } => {
                format!("send {}, get {answer}", self.choices[*arc].label)
            }
            Kind::Read(output) => format!("read {output}"),
            Kind::Waited(time) => format!("wait {}", humantime::format_duration(rounded(*time))),
        };
        let mut states: Vec<&str> = Vec::new();
        for name in nodes.iter().map(|node| table[table[*node].state].name) {
            if !states.contains(&name) {
                states.push(name);
            }
        }
        if states.len() > MOST_NAMED {
            states.splice(MOST_NAMED.., ["others"]);
        }
        if !states.is_empty() {
            text += &format!("  (then {})", states.join(" or ").replace(", ", " + "));
        }
        printable(&text)
    }

    fn analyse(failure: &Failure<Self>, _: Option<&Shrunk<Self>>) -> Analysis {
        let trace = &failure.attempt.trace;
        let module = failure.attempt.module;
        let reports_state = module.state.is_some_and(|state| module.has(state));
        let unconfirmed = (1..=trace.position()).filter(|_| !reports_state).collect();
        Analysis { unconfirmed, ..Analysis::default() }
    }

    fn regression_test(&self, _: &Subject) -> String {
        let choices = self.choices;
        let mut steps: Vec<ArcId> = Vec::new();
        for (position, Entry { kind, fitting, .. }) in self.entries.iter().enumerate() {
            let is_last = position == self.position();
            steps.extend(match *kind {
                Kind::Sent { arc, .. } if is_last || fitting.contains(&arc) => Some(arc),
                Kind::Read(_) => fitting.first().copied(),
                _ => None,
            });
        }
        let mut steps = joined(choices, self.start, &steps);
        // A failure in waiting comes again only if the path waits.
        if matches!(self.entries[self.position()].kind, Kind::Waited(_)) {
            let mut node =
                steps.last().map_or(choices.table[self.start].node, |id| choices[*id].to);
            let mut moves = Vec::new();
            while let Some((arc, _)) = choices.timers(node).find(|(arc, _)| !moves.contains(arc)) {
                moves.push(arc);
                node = choices[arc].to;
            }
            steps.extend(moves);
        }
        let steps = steps.iter().map(|id| &choices.table.arcs[id.0]).collect();
        regression_test(choices.table, &Path { start: self.start, steps })
    }
}

fn rounded(time: Duration) -> Duration {
    match time.as_millis() {
        0 => time,
        millis => Duration::from_millis(millis as u64),
    }
}

/// The line that names the goals that a passing test did not certainly take.
pub(crate) fn unreached(choices: &Choices, subject: &Subject, goals: &[ArcId]) -> String {
    let table = choices.table;
    let describe = |id: &ArcId| {
        let arc = &choices[*id];
        let [from, to] = [arc.from, arc.to].map(|node| table[table[node].state].name);
        printable(&format!("{from} --{}--> {to} ({})", arc.label, line(table, arc)))
    };
    let goals: Vec<String> = goals.iter().map(describe).collect();
    format!(
        "fsmt: {}: not reached, by the system's choice: {}",
        subject.test_path(),
        goals.join("; ")
    )
}
