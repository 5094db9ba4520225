//! Whether a path is valid, and whether a graph has any valid path.

use super::gap::Reason;
use super::reach::Reach;
use crate::diagnostic::Diagnostic;
use crate::graph::{Graph, NodeId, Path};
use crate::model::Model;
use crate::options::Range;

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

pub(super) fn last_node(graph: &Graph, path: &Path) -> Result<NodeId, &'static str> {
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
