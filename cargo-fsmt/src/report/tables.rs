//! The report's lists and tables.

use std::collections::HashSet;

use fsmt_core::model::TransitionId;
use fsmt_core::options::{Coverage, Options, Strategy};
use fsmt_core::plan::{Request, plan};
use fsmt_core::suite::Test;
use fsmt_core::text::{counted, listed};
use fsmt_core::verify::{Metrics, Score};
use index_vec::{IndexVec, index_vec};

use super::junit::{Results, Verdict};
use crate::draw::short_names;
use crate::export::assessment;
use crate::faults::{self, Row};
use crate::load::Planned;
use crate::markup::escape;

/// How many rows a table has for faults.
const MOST_FAULT_ROWS: usize = 500;
/// A longer test name may have been cut short, so the list also shows where its path differs.
const LONGEST_PLAIN_NAME: usize = 60;

fn table(header: &[&str], rows: impl Iterator<Item = String>, when_empty: &str) -> String {
    let rows: String = rows.map(|cells| format!("<tr>{cells}</tr>\n")).collect();
    if rows.is_empty() {
        return format!("<p class=\"empty\">{when_empty}</p>");
    }
    let header: String = header.iter().map(|name| format!("<th>{name}</th>")).collect();
    format!("<table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table>")
}

fn cells(texts: &[&str]) -> String {
    texts.iter().map(|text| format!("<td>{}</td>", escape(text))).collect()
}

pub fn paths(planned: &Planned, results: Option<&Results>) -> String {
    let tests = planned.all_tests();
    let shared = shared_steps(&tests);
    let item = |(index, test): (usize, &Test)| {
        let verdict = results.map_or("", |results| results.verdicts[index].name());
        let note =
            results.map_or_else(|| counted(test.path.arcs.len(), "step"), |_| verdict.to_owned());
        let own: Vec<String> = test.path.arcs[shared[index]..]
            .iter()
            .take(3)
            .map(|arc| planned.step(*arc).event)
            .collect();
        let difference = match &own[..] {
            _ if test.name.len() <= LONGEST_PLAIN_NAME || shared[index] == 0 => String::new(),
            [] => "<em>stops where others go on</em>".to_owned(),
            own => format!("<em>from step {}: {}</em>", shared[index] + 1, escape(&own.join(", "))),
        };
        format!(
            "<li><button data-path=\"{index}\" class=\"{verdict}\"><span>{}</span><small>{note}</small>{difference}</button></li>\n",
            escape(&test.name).replace('_', "_<wbr>")
        )
    };
    tests.iter().enumerate().map(item).collect()
}

/// For each test, the length of the longest prefix that its path shares with another test's path.
/// After sorting, that other path is always a neighbour.
fn shared_steps(tests: &[Test]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tests.len()).collect();
    order.sort_by_key(|at| &tests[*at].path);
    let mut shared = vec![0; tests.len()];
    for neighbours in order.windows(2) {
        let one = &tests[neighbours[0]].path;
        let other = &tests[neighbours[1]].path;
        let count = one.arcs.iter().zip(&other.arcs).take_while(|(a, b)| a == b).count();
        neighbours.iter().for_each(|at| shared[*at] = count.max(shared[*at]));
    }
    shared
}

/// The summary of a test run, with the transitions that most likely cause its failures.
pub fn run(Planned { model, .. }: &Planned, results: &Results) -> String {
    let count =
        |name: &str| results.verdicts.iter().filter(|verdict| verdict.name() == name).count();
    let kinds = [Verdict::Failed(None), Verdict::Flaky(None), Verdict::Passed, Verdict::NotRun]
        .map(Verdict::name);
    let counts: Vec<String> = kinds
        .iter()
        .filter(|name| count(name) > 0)
        .map(|name| format!("{} {name}", count(name)))
        .collect();
    let mut html = format!("<b>{}.</b>", counts.join(", "));
    if !results.other_failures.is_empty() {
        html += &escape(&format!(
            " Also failed: {}.",
            listed(results.other_failures.iter().map(String::as_str)).replace('`', "")
        ));
    }
    let suspects = results.tallies.iter_enumerated().filter(|(_, tally)| tally.is_suspect).take(5);
    let suspects: Vec<String> = suspects
        .map(|(id, _)| {
            format!("<button data-transition=\"{id}\">{}</button>", escape(&model.reference(id)))
        })
        .collect();
    if !suspects.is_empty() {
        html += &format!(" The failures point at {}.", suspects.join(", "));
    }
    let is_red = count("failed") + count("flaky") > 0 || !results.other_failures.is_empty();
    format!("<p id=\"run\" class=\"card {}\">{html}</p>", if is_red { "failed" } else { "passed" })
}

pub fn transitions(planned: &Planned, results: Option<&Results>) -> String {
    let Planned { model, graph, .. } = planned;
    let mut counts: IndexVec<TransitionId, usize> = index_vec![0; model.transitions.len()];
    for test in planned.all_tests() {
        let taken = test.path.arcs.iter().flat_map(|arc| &graph.action(*arc).transitions);
        for transition in taken.collect::<HashSet<_>>() {
            counts[*transition] += 1;
        }
    }
    let names = short_names(model);
    let rows = model.transitions.iter().zip(counts).enumerate().map(|(index, (t, count))| {
        let event = escape(if names[index].is_empty() { "(branch)" } else { &names[index] });
        let rest = cells(&[
            &model.states[t.to].name,
            t.details.output.as_deref().unwrap_or_default(),
            &match results.map_or(0, |results| results.tallies[index].failed) {
                0 => count.to_string(),
                failed => format!("{count}, of which {failed} failed"),
            },
        ]);
        format!(
            "{}<td><button data-transition=\"{index}\">{event}</button></td>{rest}",
            cells(&[&model.states[t.from].name])
        )
    });
    table(&["From", "Event", "To", "Output", "Tests"], rows, "")
}

fn row(Row { what, place, why }: &Row) -> String {
    cells(&[&what.replace('`', ""), why, place])
}

pub fn faults(planned: &Planned, score: &Score) -> String {
    let paragraph =
        |text: &str| format!("<p>{}.</p>", escape(text.replace('`', "").trim_end_matches('.')));
    let mut html = paragraph(&faults::classes(score, planned.options.sees()));
    html.extend(assessment::advice(planned, score).iter().map(|advice| paragraph(advice)));
    let rows = faults::unexposed(&planned.model, score);
    if rows.len() > MOST_FAULT_ROWS {
        html += &paragraph(&format!(
            "The first {MOST_FAULT_ROWS} of {} rows; `cargo fsmt plan --list-faults` prints all",
            rows.len()
        ));
    }
    let rows = rows.iter().take(MOST_FAULT_ROWS).map(row);
    html + &table(&["Not exposed", "Class", "Place"], rows, "")
}

/// The section on known defects with its heading, or nothing if the model has none.
pub fn known(planned: &Planned) -> String {
    if planned.plan.known.is_empty() {
        return String::new();
    }
    let table = table(&["Defect", "Reason", "Place"], planned.known_rows().iter().map(row), "");
    format!("<h2>Known defects</h2>{table}")
}

pub fn gaps(Planned { model, plan, .. }: &Planned) -> String {
    let rows = faults::gaps(model, &plan.gaps, MOST_FAULT_ROWS);
    let header = ["Not held", "Reason", "Place"];
    table(&header, rows.iter().map(row), "None: the suite holds every goal.")
}

pub fn markers(planned: &Planned) -> String {
    let model = &planned.model;
    let tests = planned.all_tests();
    let side = |set: &[TransitionId]| {
        set.iter().map(|t| model.reference(*t)).collect::<Vec<_>>().join(" or ")
    };
    let rows = model.markers.iter_enumerated().map(|(index, marker)| {
        let (kind, when) = match &marker.armed_by[..] {
            [] => ("SINGLE", side(&marker.fired_by)),
            first => ("PAIR", format!("{}, then {}", side(first), side(&marker.fired_by))),
        };
        let count = tests.iter().filter(|test| test.markers.contains(&index)).count();
        format!(
            "<td><button data-marker=\"{index}\">{}</button></td>{}",
            escape(&marker.name.text),
            cells(&[kind, &when, &count.to_string()])
        )
    });
    table(&["Marker", "Kind", "Activated by", "Tests"], rows, "The model has none.")
}

pub fn metrics(planned: &Planned) -> String {
    let Planned { model, graph, options, plan: ours, .. } = planned;
    let coverage = if options.coverage() == Coverage::Starts {
        Coverage::Starts
    } else {
        Coverage::Transitions
    };
    let paper = Options {
        max: Some(ours.range.max),
        coverage: Some(coverage),
        level: None,
        strategy: Some(Strategy::Fsmt),
        effort: None,
        ..options.clone()
    };
    let theirs = plan(Request::new(model, graph, &paper)).ok().map(|plan| plan.metrics);
    type Measure = fn(&Metrics) -> String;
    let measures: [(&str, Measure); 7] = [
        ("Steps (len)", |m| m.len.to_string()),
        ("Paths (|P|)", |m| m.paths.to_string()),
        ("Steps a path (avlen)", |m| format!("{:.2}", m.avlen())),
        ("Distinct transitions (unique)", |m| m.unique.to_string()),
        ("Steps a transition (ut)", |m| format!("{:.2}", m.ut())),
        ("SINGLE markers (a step)", |m| format!("{} ({:.3})", m.singles, m.singles_per_step())),
        ("PAIR markers (a step)", |m| format!("{} ({:.3})", m.pairs, m.pairs_per_step())),
    ];
    let rows = measures.into_iter().enumerate().map(|(index, (name, show))| {
        let bound = ours
            .lower_bound
            .filter(|_| index == 0)
            .map_or_else(String::new, |bound| bound.to_string());
        cells(&[
            name,
            &show(&ours.metrics),
            &bound,
            &theirs.as_ref().map_or_else(String::new, show),
        ])
    });
    table(&["Measure", "This suite", "Lower bound", &format!("FSMT, {coverage}")], rows, "")
}
