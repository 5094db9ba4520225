//! Faults and their score in words, for the terminal and the report.

use fsmt_core::fault::Fault;
use fsmt_core::model::Model;
use fsmt_core::options::Sees;
use fsmt_core::source::Place;
use fsmt_core::text::{counted, listed};
use fsmt_core::verify::{Gap, Reason, Score, Subject};

/// One row of a list of faults or gaps: the subject, its place in the model, and why it is listed.
pub struct Row {
    pub what: String,
    pub place: String,
    pub why: String,
}

/// A place in the form `door.toml:9`.
pub fn file_and_line(place: &Place) -> String {
    format!("{}:{}", place.source.name, place.line())
}

/// The score in the form `exposes 12 of 15 faults`. Harmless faults are left out of the total,
/// because no suite could expose them.
pub fn headline(score: &Score) -> String {
    let noun = if score.is_sampled() { "sampled fault" } else { "fault" };
    format!("exposes {} of {}", score.exposed, counted(score.total() - score.harmless, noun))
}

/// The claim of a suite that exposes every fault, with what the claim leaves open.
pub fn full_score(score: &Score) -> Option<String> {
    let faults = match score.total() - score.harmless {
        possible if score.is_sampled() || score.exposed < possible.max(1) => return None,
        1 => "the 1 single fault".to_owned(),
        possible => format!("all {possible} single faults"),
    };
    let limit = if score.harmless > 0 { " that a test can trigger" } else { "" };
    Some(format!(
        "exposes {faults} of the model{limit}; state that the model lacks is left to the walks"
    ))
}

/// How many faults are exposed, only triggered, missed and harmless, and what the tests observe.
pub fn classes(score: &Score, sees: Sees) -> String {
    let sample = if score.is_sampled() {
        format!(" in a sample of {} from {}", score.total(), score.population)
    } else {
        String::new()
    };
    let observed = match sees {
        Sees::Outputs => "outputs",
        Sees::State => "the state",
    };
    format!(
        "{} exposed, {} only triggered, {} missed, {} harmless{sample}; tests see {observed}",
        score.exposed,
        score.triggered.len(),
        score.missed.len(),
        score.harmless,
    )
}

/// The faults that the suite does not expose, with the missed faults first. All the wrong-target
/// faults of one transition share a row.
pub fn unexposed(model: &Model, score: &Score) -> Vec<Row> {
    let are_alike = |a: &Fault, b: &Fault| {
        matches!((a, b), (Fault::Target { .. }, Fault::Target { .. }))
            && a.transition() == b.transition()
    };
    let mut rows = Vec::new();
    for (class, faults) in [("missed", &score.missed), ("only triggered", &score.triggered)] {
        rows.extend(faults.chunk_by(are_alike).map(|alike| Row {
            what: describe_together(model, alike),
            place: file_and_line(alike[0].place(model)),
            why: class.to_owned(),
        }));
    }
    rows
}

fn describe_together(model: &Model, alike: &[Fault]) -> String {
    let [Fault::Target { transition, .. }, _, ..] = *alike else {
        return alike[0].describe(model);
    };
    let targets = alike.iter().filter_map(|fault| match fault {
        Fault::Target { state, .. } => Some(model.states[*state].name.as_str()),
        _ => None,
    });
    let right = &model.states[model.transitions[transition].to].name;
    format!("`{}` leads to one of {}, not `{right}`", model.reference(transition), listed(targets))
}

/// The `max` that would close a gap, if a higher one would.
pub fn needed_max(gap: &Gap) -> Option<usize> {
    match gap.reason {
        Reason::Length { max, .. } => max,
        _ => None,
    }
}

/// A row for each gap. At most `most` fault gaps get a row of their own, starting with those that
/// need the longest paths. One last row counts the remaining fault gaps.
pub fn gaps(model: &Model, gaps: &[Gap], most: usize) -> Vec<Row> {
    let row = |gap: &Gap| Row {
        what: gap.subject.describe(model),
        place: file_and_line(gap.subject.place(model)),
        why: gap.explain(model),
    };
    let (mut faults, others): (Vec<&Gap>, Vec<&Gap>) =
        gaps.iter().partition(|gap| matches!(gap.subject, Subject::Fault(_)));
    faults.sort_by_key(|gap| std::cmp::Reverse(needed_max(gap)));
    let rest = faults.split_off(most.min(faults.len()));
    let mut rows: Vec<Row> = others.into_iter().chain(faults).map(row).collect();
    rows.extend(rest.first().map(|farthest| Row {
        what: counted(rest.len(), "more fault"),
        place: farthest.subject.place(model).source.name.clone(),
        why: farthest.explain(model),
    }));
    rows
}
