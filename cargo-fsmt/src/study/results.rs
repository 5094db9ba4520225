//! The experiment's cases, a row each or averaged.

use std::collections::HashSet;

use anyhow::Result;
use fsmt_core::options::{Coverage, Range, Strategy};
use fsmt_core::verify::Metrics;

use crate::export::manual;

const MEASURES: [&str; 9] = ["len", "paths", "avlen", "unique", "ut", "a_s", "a_p", "e_s", "e_p"];
const HEADINGS: [&str; 9] = ["len", "|P|", "avlen", "unique", "ut", "A_S", "A_P", "E_S", "E_P"];
const DECIMALS: [usize; 9] = [1, 1, 1, 1, 2, 2, 2, 3, 3];

/// One model, planned one way.
pub struct Case {
    /// Which model it is, since names may repeat.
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

pub fn csv(cases: &[Case]) -> Result<String> {
    let header =
        [&["model", "min", "max", "coverage", "strategy"], &MEASURES[..], &["problem"]].concat();
    let row = |Case { model, range, coverage, strategy, outcome, .. }: &Case| {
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
    manual::table(&header, cases.iter().map(row))
}

/// Means over the models for which every way of planning gave a suite in that range, so that the
/// rows of a range compare like with like. A way that failed on every model is left blank.
pub fn table(cases: &[Case]) -> String {
    let way = |case: &Case| (case.range, case.coverage, case.strategy);
    let ways: Vec<_> = cases.iter().take_while(|case| case.position == 0).map(way).collect();
    let works = |one: &Case| cases.iter().any(|case| way(case) == way(one) && case.outcome.is_ok());
    let failed: HashSet<_> = cases
        .iter()
        .filter(|case| case.outcome.is_err() && works(case))
        .map(|case| (case.position, case.range))
        .collect();
    let mut text = format!("{:<7} {:<12} {:<8} {:>6}", "range", "coverage", "strategy", "models");
    text.extend(HEADINGS.map(|heading| format!(" {heading:>7}")));
    for one @ (Range { min, max }, coverage, strategy) in ways {
        let counted = cases
            .iter()
            .filter(|case| way(case) == one && !failed.contains(&(case.position, case.range)));
        let rows: Vec<[f64; 9]> =
            counted.filter_map(|case| case.outcome.as_ref().ok()).map(measures).collect();
        text += &format!(
            "\n{:<7} {:<12} {:<8} {:>6}",
            format!("{min}..{max}"),
            coverage.to_string(),
            strategy.to_string(),
            rows.len()
        );
        if rows.is_empty() {
            let problem = cases
                .iter()
                .find_map(|case| case.outcome.as_ref().err().filter(|_| way(case) == one));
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
