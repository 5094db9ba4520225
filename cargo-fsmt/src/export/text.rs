//! A plan for a person at a terminal.

use fsmt_core::graph::Graph;
use fsmt_core::model::{Chooser, Model};
use fsmt_core::options::{Coverage, Options};
use fsmt_core::plan::Plan;
use fsmt_core::suite::describe_length;
use fsmt_core::text::{counted, printable};
use fsmt_core::verify::Score;

use super::assessment;
use crate::args;
use crate::faults::{self, Row};
use crate::load::Planned;

/// The most gaps about faults that are listed, unless `--list-faults` asks for all.
const MOST_FAULT_GAPS: usize = 10;

/// The plan in one line that ends in `remark`, such as `3 paths, 9 steps; exposes 12 of 15 faults`.
/// Each claim of completeness follows on a line of its own, with what it assumes.
pub fn summary(planned: &Suite<'_>, score: &Score, remark: &str) -> Vec<String> {
    let Suite { model, graph, options, plan } = *planned;
    let full_score = faults::full_score(score).filter(|_| !model.has_choices());
    let mut first = format!("{}, {}", counted(plan.metrics.paths, "path"), describe_length(plan));
    if full_score.is_none() {
        first += &format!("; {}", faults::headline(score));
    }
    if !plan.known.is_empty() {
        first += &format!("; {}", counted(plan.known.len(), "known defect"));
    }
    let mut lines = vec![first + remark];
    lines.extend(full_score);
    if model.has_choices() {
        let (forced, others) = graph.count_forced(model, &plan.paths);
        lines.push(format!(
            "tests can force {}; whether they take the other {others} is up to the system",
            counted(forced, "transition")
        ));
    }
    if let (Coverage::Conformance(extra), Some(is_complete)) =
        (options.coverage(), plan.is_complete)
    {
        lines.push(if is_complete {
            format!(
                "proved complete for systems of up to {}",
                counted(graph.nodes.len() + extra, "state")
            )
        } else {
            "not proved complete, for the reasons that the gaps give".to_owned()
        });
    }
    let unsent = graph.unsent(model).into_iter();
    lines.extend(unsent.map(|unsent| format!("no test sends {}", unsent.description)));
    lines
}

/// A plan with all that it was made from.
#[derive(Clone, Copy)]
pub struct Suite<'a> {
    pub model: &'a Model,
    pub graph: &'a Graph,
    pub options: &'a Options,
    pub plan: &'a Plan,
}

impl<'a> From<&'a Planned> for Suite<'a> {
    fn from(Planned { model, graph, options, plan, .. }: &'a Planned) -> Self {
        Self { model, graph, options, plan }
    }
}

fn list(heading: String, rows: Vec<Row>) -> impl Iterator<Item = String> {
    let line = |Row { what, place, why }| format!("    {what} ({place}): {why}");
    [String::new(), heading].into_iter().chain(rows.into_iter().map(line))
}

pub fn render(planned: &Planned, score: &Score, args: &args::Plan) -> String {
    let Planned { model, graph, plan, .. } = planned;
    let lists_faults = args.list_faults;
    let mut lines = Vec::new();
    for test in &planned.all_tests() {
        lines.push(test.name.clone());
        let mut line = format!("    {}", graph.state_name(graph.starts[test.path.start]));
        for step in test.path.arcs.iter().map(|arc| planned.step(*arc)) {
            let refused = match (step.transitions, step.error) {
                ([], _) => " (refused)",
                _ if step.chooser == Chooser::Answer => " (system's choice)",
                (_, Some(_)) => " (error)",
                _ => "",
            };
            let arrow = format!(" --{}{refused}--> {}", step.event, step.to);
            if line.chars().count() + arrow.chars().count() > 100 {
                lines.push(std::mem::replace(&mut line, " ".repeat(7)));
            }
            line += &arrow;
        }
        lines.push(line);
        if !test.markers.is_empty() {
            lines.push(format!("    activates {}", planned.markers_of(test).join(", ")));
        }
        lines.extend(test.known.iter().map(|why| format!("    must fail at its last step: {why}")));
    }
    if !plan.known.is_empty() {
        lines.extend(list(counted(plan.known.len(), "known defect"), planned.known_rows()));
    }
    if lists_faults {
        let count = counted(score.missed.len() + score.triggered.len(), "fault");
        lines.extend(list(format!("{count} not exposed"), faults::unexposed(model, score)));
    }
    if !plan.gaps.is_empty() {
        let most = if lists_faults { usize::MAX } else { MOST_FAULT_GAPS };
        lines.extend(list(counted(plan.gaps.len(), "gap"), faults::gaps(model, &plan.gaps, most)));
        lines.extend(
            planned.remedy_for_dead_ends().map(|remedy| format!("    dead ends: {remedy}")),
        );
    }
    let summary = summary(&planned.into(), score, "");
    lines.extend([String::new(), format!("{}: {}", model.name, summary[0])]);
    lines.extend(summary[1..].iter().map(|claim| format!("    {claim}")));
    let mut advice = assessment::advice(planned, score);
    if !lists_faults && score.missed.len() + score.triggered.len() > 0 {
        advice.push("Run this again with `--list-faults` to see each fault.".to_owned());
    }
    lines.push(String::new());
    lines.extend(section("Covers", assessment::covered(planned)));
    lines.extend(section("Misses", assessment::missed(planned, score)));
    lines.extend(section("To do", advice));
    if args.metrics {
        lines.extend(section("Metrics", metrics(planned, score)));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

/// Lines with a heading to the left of the first.
fn section(heading: &str, lines: Vec<String>) -> impl Iterator<Item = String> {
    let headings = std::iter::once(format!("{heading}:")).chain(std::iter::repeat(String::new()));
    headings.zip(lines).map(|(heading, line)| format!("{heading:9}{line}"))
}

/// The measures in the paper's symbols, and the classes of faults.
fn metrics(Planned { model, options, plan, .. }: &Planned, score: &Score) -> Vec<String> {
    let metrics = &plan.metrics;
    let mut lines = vec![format!(
        "len {}, |P| {}, avlen {:.2}, unique {} of {}, ut {:.2}; strategy {}",
        metrics.len,
        metrics.paths,
        metrics.avlen(),
        metrics.unique,
        model.transitions.len(),
        metrics.ut(),
        options.strategy(),
    )];
    if !model.markers.is_empty() {
        let singles = model.markers.iter().filter(|marker| marker.armed_by.is_empty()).count();
        lines.push(format!(
            "markers activated: SINGLE {} of {singles} ({:.3} a step), PAIR {} of {} ({:.3} a step)",
            metrics.singles,
            metrics.singles_per_step(),
            metrics.pairs,
            model.markers.len() - singles,
            metrics.pairs_per_step()
        ));
    }
    lines.push(format!("faults: {}", faults::classes(score, options.sees())));
    lines
}
