//! Checks a whole suite: first that each path is valid, and then that the criterion is met.

use super::gap::{Gap, Reason, Subject};
use super::reach::Reach;
use super::validity::{fault, last_node};
use super::{conformance, faults, gaps, sequences};
use crate::graph::{Graph, Path};
use crate::model::Model;
use crate::options::{Coverage, Options, Range, Strategy};

/// Returns the gaps of a suite, or an error that says how the suite is wrong. The model's written
/// paths come first in `paths`, and need not be in range or stop at an end.
pub fn verify(
    model: &Model,
    graph: &Graph,
    options: &Options,
    range: Range,
    paths: &[Path],
) -> Result<Vec<Gap>, String> {
    for (index, path) in paths.iter().enumerate() {
        let is_written = index < model.paths.len();
        let fault =
            if is_written { last_node(graph, path).err() } else { fault(graph, range, path) };
        if let Some(fault) = fault {
            return Err(format!("path {index} {fault}"));
        }
    }
    let reach = Reach::new(graph, range);
    let mut gaps = gaps::find(model, &reach, options, paths);
    let is_excused = |gap: &Gap| {
        matches!(gap.subject, Subject::Marker(_)) && options.strategy() != Strategy::Compact
    };
    if let Some(gap) = gaps.iter().find(|gap| gap.reason == Reason::NotAimedAt && !is_excused(gap))
    {
        return Err(format!("it misses {}", gap.subject.describe(model)));
    }
    match options.coverage() {
        Coverage::Switch(n) => sequences::check_runs(model, &reach, options, n + 1, paths)?,
        Coverage::Pairs(within) => sequences::check_pairs(model, &reach, options, within, paths)?,
        Coverage::Faults => gaps.extend(faults::check(model, &reach, options, paths)?),
        Coverage::Conformance(extra_states) => {
            gaps.extend(conformance::check(model, &reach, options.sees(), extra_states, paths)?);
        }
        Coverage::Starts | Coverage::States | Coverage::Transitions => {}
    }
    Ok(gaps)
}

/// The goals that no path in range can hold.
pub fn obstacles(model: &Model, graph: &Graph, options: &Options, range: Range) -> Vec<Gap> {
    let mut gaps = gaps::find(model, &Reach::new(graph, range), options, &[]);
    gaps.retain(|gap| gap.reason != Reason::NotAimedAt);
    gaps
}
