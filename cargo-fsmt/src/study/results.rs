//! Prints the experiment's measurements, either one to a row or averaged.

use std::collections::HashSet;

use anyhow::Result;
use fsmt_core::options::{Coverage, Range, Strategy};
use fsmt_core::verify::Metrics;

use crate::export::manual;

const MEASURES: [&str; 9] = ["len", "paths", "avlen", "unique", "ut", "a_s", "a_p", "e_s", "e_p"];
const HEADINGS: [&str; 9] = ["len", "|P|", "avlen", "unique", "ut", "A_S", "A_P", "E_S", "E_P"];
const DECIMALS: [usize; 9] = [1, 1, 1, 1, 2, 2, 2, 3, 3];

/// The result of planning one model with one set of options.
pub struct Measurement {
    /// The model's position in the experiment, since two models may share a name.
    pub position: usize,
    pub model: String,
    pub range: Range,
    pub coverage: Coverage,
    pub strategy: Strategy,
    /// The measures, or why there is no suite.
    pub outcome: Result<Metrics, String>,
}

fn measures(m: &Metrics) -> [f64; 9] {
    let [len, paths, unique, singles, pairs] =
        [m.len, m.paths, m.unique, m.singles, m.pairs].map(|n| n as f64);
    [
        len,
        paths,
        m.avlen(),
        unique,
        m.ut(),
        singles,
        pairs,
        m.singles_per_step(),
        m.pairs_per_step(),
    ]
}

pub fn csv(measurements: &[Measurement]) -> Result<String> {
    let header =
        [&["model", "min", "max", "coverage", "strategy"], &MEASURES[..], &["problem"]].concat();
    let row = |Measurement { model, range, coverage, strategy, outcome, .. }: &Measurement| {
        let mut row = vec![
            model.clone(),
            range.min.to_string(),
            range.max.to_string(),
            coverage.to_string(),
            strategy.to_string(),
        ];
        let rounded = |value: f64| ((value * 1e6).round() / 1e6).to_string();
        row.extend(
            outcome.as_ref().map(|metrics| measures(metrics).map(rounded)).unwrap_or_default(),
        );
        row.push(outcome.clone().err().unwrap_or_default());
        row
    };
    manual::table(&header, measurements.iter().map(row))
}

/// The means for each set of options. So that the rows of one range are comparable, a model counts
/// only if every set of options gave a suite for it in that range. A set that failed on every model
/// excludes no model, and its row shows the error.
pub fn table(measurements: &[Measurement]) -> String {
    let options =
        |measurement: &Measurement| (measurement.range, measurement.coverage, measurement.strategy);
    let option_sets: Vec<_> = measurements
        .iter()
        .take_while(|measurement| measurement.position == 0)
        .map(options)
        .collect();
    let works = |one: &Measurement| {
        measurements
            .iter()
            .any(|measurement| options(measurement) == options(one) && measurement.outcome.is_ok())
    };
    let failed: HashSet<_> = measurements
        .iter()
        .filter(|measurement| measurement.outcome.is_err() && works(measurement))
        .map(|measurement| (measurement.position, measurement.range))
        .collect();
    let mut text = format!("{:<7} {:<12} {:<8} {:>6}", "range", "coverage", "strategy", "models");
    text.extend(HEADINGS.map(|heading| format!(" {heading:>7}")));
    for one @ (Range { min, max }, coverage, strategy) in option_sets {
        let counted = measurements.iter().filter(|measurement| {
            options(measurement) == one
                && !failed.contains(&(measurement.position, measurement.range))
        });
        let rows: Vec<[f64; 9]> = counted
            .filter_map(|measurement| measurement.outcome.as_ref().ok())
            .map(measures)
            .collect();
        text += &format!(
            "\n{:<7} {:<12} {:<8} {:>6}",
            format!("{min}..{max}"),
            coverage.to_string(),
            strategy.to_string(),
            rows.len()
        );
        if rows.is_empty() {
            let problem = measurements.iter().find_map(|measurement| {
                measurement.outcome.as_ref().err().filter(|_| options(measurement) == one)
            });
            text.extend(
                problem.map(|problem| format!("  {}", fsmt_core::text::printable(problem))),
            );
            continue;
        }
        for (column, decimals) in DECIMALS.into_iter().enumerate() {
            text += &format!(
                " {:>7.decimals$}",
                rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64
            );
        }
    }
    text + "\n"
}
