//! A plan for a manual tester or a test-management tool: CSV or XML, an entry a step.

use anyhow::Result;
use fsmt_core::graph::ArcId;
use fsmt_core::model::{Chooser, Details, TransitionId};
use fsmt_core::suite::Test;
use fsmt_core::text::is_unprintable;

use crate::faults::Row;
use crate::load::Planned;
use crate::markup::escape;

const COLUMNS: [&str; 12] = [
    "test",
    "start",
    "step",
    "transition",
    "from",
    "event",
    "to",
    "output",
    "description",
    "expected",
    "tags",
    "defects",
];

/// Each step's values, in the order of [`COLUMNS`].
fn rows(planned: &Planned, test: &Test) -> Vec<[String; 12]> {
    let model = &planned.model;
    let mut markers_by_step = vec![Vec::new(); test.path.arcs.len()];
    for marker in &model.markers {
        for position in planned.graph.activating_steps(marker, &test.path) {
            markers_by_step[position].push(marker.name.text.as_str());
        }
    }
    let row = |(index, arc): (usize, &ArcId)| {
        let step = planned.step(*arc);
        let details = || step.transitions.iter().map(|t| &model.transitions[*t].details);
        let written = |field: fn(&Details) -> Option<&str>| {
            Some(details().filter_map(field).collect::<Vec<_>>().join(" "))
                .filter(|text| !text.is_empty())
        };
        let description =
            written(|d| d.description.as_deref()).unwrap_or_else(|| match step.chooser {
                Chooser::Move => {
                    format!("In {}, wait for the system to move by itself.", step.from)
                }
                _ => format!("In {}, trigger {}.", step.from, step.event),
            });
        let mut expected = written(|d| d.expected.as_deref()).unwrap_or_else(|| {
            match (step.transitions, step.output) {
                ([], _) => format!("The event is refused and the state stays {}.", step.to),
                (_, Some(output)) => {
                    format!("The output is {output} and the state is {}.", step.to)
                }
                (_, None) => format!("The state is {}.", step.to),
            }
        });
        match step.error {
            Some("") => expected += " It gives an error.",
            Some(error) => expected += &format!(" It gives the error {error}."),
            None => {}
        }
        match planned.within(*arc) {
            Some(within) => {
                expected += &format!(" The system leaves {} within {within}.", step.from)
            }
            None if step.chooser != Chooser::Test => {
                expected += " The system may choose otherwise."
            }
            None => {}
        }
        if let Some(reason) = test.known.as_ref().filter(|_| index + 1 == test.path.arcs.len()) {
            expected += &format!(" Known to fail: {reason}");
        }

        [
            test.name.clone(),
            planned.start_of(test).to_owned(),
            (index + 1).to_string(),
            step.transitions.first().map_or_else(String::new, TransitionId::to_string),
            step.from.to_owned(),
            step.event.clone(),
            step.to.to_owned(),
            step.output.unwrap_or_default().to_owned(),
            description,
            expected,
            details()
                .flat_map(|d| d.tags.iter().map(String::as_str))
                .collect::<Vec<_>>()
                .join(", "),
            markers_by_step[index].join(", "),
        ]
    };
    test.path.arcs.iter().enumerate().map(row).collect()
}

/// A cell that a spreadsheet shows as text. A leading apostrophe keeps it from being a formula.
fn cell(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\n']);
    let mut safe = if is_formula { "'" } else { "" }.to_owned();
    for c in text.chars() {
        if is_unprintable(c) && !matches!(c, '\n' | '\t') {
            safe.extend(c.escape_default())
        } else {
            safe.push(c)
        }
    }
    safe
}

/// A header and rows as CSV.
pub fn table<R: AsRef<[String]>>(header: &[&str], rows: impl Iterator<Item = R>) -> Result<String> {
    // All text is quoted, since some spreadsheets split at `;` and would run a formula after it.
    let mut writer =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.as_ref().iter().map(|text| cell(text)))?;
    }
    Ok(format!("{}\n{}", header.join(","), String::from_utf8(writer.into_inner()?)?))
}

pub fn csv(planned: &Planned) -> Result<String> {
    table(&COLUMNS, planned.all_tests().iter().flat_map(|test| rows(planned, test)))
}

pub fn xml(planned: &Planned) -> String {
    let Planned { model, plan, .. } = planned;
    let tests = planned.all_tests();
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<suite format=\"1\" model=\"{}\" tests=\"{}\" steps=\"{}\">\n",
        escape(&model.name),
        tests.len(),
        tests.iter().map(|test| test.path.arcs.len()).sum::<usize>(),
    );
    for test in &tests {
        text += &format!(
            "  <test name=\"{}\" start=\"{}\">\n",
            test.name,
            escape(planned.start_of(test))
        );
        for row in rows(planned, test) {
            let mut attributes = String::new();
            let mut children = String::new();
            for (column, value) in COLUMNS.into_iter().zip(row.map(|value| escape(&value))).skip(2)
            {
                match column {
                    _ if value.is_empty() => {}
                    "description" | "expected" => {
                        children += &format!("      <{column}>{value}</{column}>\n")
                    }
                    "step" => attributes += &format!(" number=\"{value}\""),
                    _ => attributes += &format!(" {column}=\"{value}\""),
                }
            }
            text += &format!("    <step{attributes}>\n{children}    </step>\n");
        }
        text += "  </test>\n";
    }
    for Row { what, why, .. } in planned.known_rows() {
        text += &format!("  <known subject=\"{}\">{}</known>\n", escape(&what), escape(&why));
    }
    for gap in &plan.gaps {
        text += &format!(
            "  <gap subject=\"{}\">{}</gap>\n",
            escape(&gap.subject.describe(model)),
            escape(&gap.explain(model))
        );
    }
    text + "</suite>\n"
}
