//! Checks a plan and works out its gaps.
//!
//! The verifier shares no search logic with the planners, so a planner that misses a goal causes an
//! error and not a weaker suite. It does share the graph, the fault catalogue and the mutants with
//! them, and cannot catch a mistake in those. The tests against plain interpreters, in
//! `tests/core/interpreter.rs` and `tests/core/faults.rs`, check them.

mod conformance;
mod faults;
mod gap;
mod gaps;
mod known;
mod limiting;
mod metrics;
mod reach;
mod sequences;

use crate::diagnostic::Diagnostic;
use crate::graph::{Graph, NodeId, Path};
use crate::model::Model;
use crate::options::{Coverage, Options, Strategy};
use reach::Reach;

pub use crate::options::Range;
pub use faults::Score;
pub use gap::{Gap, Reason, Subject};
pub use known::{Avoiding, KnownPath};
pub use metrics::Metrics;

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

/// Refuses a `min` that is too large for a graph with `size` nodes and arcs. The length tables have
/// a row for each length up to `min`.
pub fn check_size(size: usize, min: usize) -> Result<(), Diagnostic> {
    const MOST_CELLS: usize = 40_000_000;
    let most = MOST_CELLS / size.max(40);
    if min <= most {
        return Ok(());
    }
    let message = format!("`min` = {min} is too large for a model of this size");
    Err(Diagnostic::error(message).help(format!("lower `min` to {most} or less")))
}

/// The goals that no path in range can hold.
pub fn obstacles(model: &Model, graph: &Graph, options: &Options, range: Range) -> Vec<Gap> {
    let mut gaps = gaps::find(model, &Reach::new(graph, range), options, &[]);
    gaps.retain(|gap| gap.reason != Reason::NotAimedAt);
    gaps
}

/// What keeps `path` from being valid, if anything.
pub fn fault(graph: &Graph, range: Range, path: &Path) -> Option<&'static str> {
    match last_node(graph, path) {
        Err(fault) => Some(fault),
        Ok(_) if path.arcs.len() < range.min => Some("is too short"),
        Ok(_) if path.arcs.len() > range.max => Some("is too long"),
        Ok(node) if !graph.nodes[node].is_end => Some("does not finish in an end state"),
        Ok(_) => None,
    }
}

fn last_node(graph: &Graph, path: &Path) -> Result<NodeId, &'static str> {
    let start = *graph.starts.get(path.start).ok_or("has no start")?;
    path.arcs.iter().try_fold(start, |node, arc| match graph.arcs.get(*arc) {
        Some(arc) if arc.from == node => Ok(arc.to),
        _ => Err("has a step that does not follow the one before"),
    })
}

/// Whether any path is valid.
pub fn has_path(graph: &Graph, range: Range) -> bool {
    let reach = Reach::new(graph, range);
    reach.obstacle(&reach.at_starts()).is_none()
}

/// The error for a range that holds no path at all.
pub fn why_no_path(model: &Model, graph: &Graph, range: Range) -> Diagnostic {
    let reach = Reach::new(graph, range);
    let reason = reach.obstacle(&reach.at_starts());
    let error = match reason {
        Some(Reason::Length { .. }) => Diagnostic::error(format!(
            "no path of {} to {} steps leads from a start state to an end state",
            range.min, range.max
        )),
        _ => Diagnostic::error("no path leads from a start state to an end state"),
    };
    let help = reason.and_then(|reason| reason.remedy());
    let help =
        help.unwrap_or_else(|| "check `initial`, `test_starts`, `test_ends` and `finals`".into());
    error.at(&model.starts[0].place).help(help)
}
