//! Plans around known defects: the suite on a graph that avoids them, and one path into each.

use super::draft::{Draft, draft, wrong_suite};
use super::output::Plan;
use super::request::Request;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Detour, Graph, Path};
use crate::model::{Defect, Model};
use crate::options::{Options, Range};
use crate::verify::{self, KnownPath};

pub(super) fn plan(request: Request<'_>, written: &[Path]) -> Result<Plan, Diagnostics> {
    let Request { model, graph, options, .. } = request;
    let detour = detour(model, graph, options)?;
    let avoiding = |path: &Path| {
        Some(detour.follow(path)).filter(|followed| followed.arcs.len() == path.arcs.len())
    };
    let earlier: Vec<Path> = request.earlier.iter().filter_map(avoiding).collect();
    let cut = written.iter().map(|path| cut_short(graph, &detour, path)).collect();
    let around = draft(Request { graph: &detour.graph, earlier: &earlier, ..request }, cut)?;

    let into = |defect: Defect| {
        let path = written.iter().find_map(|path| detour.up_to(defect, path));
        KnownPath { defect, path: path.or_else(|| detour.way_to(defect)) }
    };
    let known: Vec<KnownPath> = model.known_defects().into_iter().map(into).collect();
    let suite = verify::Avoiding { detour: &detour, paths: &around.paths, written, known: &known };
    let gaps = suite.verify(model, graph, options, around.range).map_err(wrong_suite)?;
    let paths = around.paths.iter().map(|path| detour.original(path)).collect();
    Ok(Plan { known, ..Draft { paths, ..around }.into_plan(request, gaps) })
}

/// The graph that avoids the model's known defects. It is an error if the defects block every valid
/// path.
pub fn detour(model: &Model, graph: &Graph, options: &Options) -> Result<Detour, Diagnostic> {
    let defects = model.known_defects();
    let detour = Detour::new(model, graph, &defects)?;
    for graph in [graph, &detour.graph] {
        verify::check_size(graph.nodes.len() + graph.arcs.len(), options.min())?;
    }
    let range = Range { min: options.min(), max: options.max.unwrap_or(usize::MAX) };
    if verify::has_path(&detour.graph, range) || !verify::has_path(graph, range) {
        return Ok(detour);
    }
    // Report the first defect that, together with the defects before it, blocks every path.
    let mut count = 1;
    while verify::has_path(&Detour::new(model, graph, &defects[..count])?.graph, range) {
        count += 1;
    }
    let defect = defects[count - 1];
    let message = format!("`known` on {} leaves no valid path", defect.describe(model));
    let help = "every path from a start to an end meets a known defect; allow a test to stop \
                before it with `test_ends`, to begin after it with `test_starts`, or widen the range";
    Err(Diagnostic::error(message).at(&defect.reason(model).place).help(help))
}

/// Cuts a written path before its first known defect. If the full path finishes in an end state,
/// the cut path stops at the last end state that it passes, because the user's `finish` may rely on
/// an end state.
fn cut_short(graph: &Graph, detour: &Detour, written: &Path) -> Path {
    let mut path = detour.follow(written);
    let is_end_after = |steps: &usize| {
        let last = written.arcs[..*steps].last();
        graph.nodes[last.map_or(graph.starts[written.start], |arc| graph.arcs[*arc].to)].is_end
    };
    if is_end_after(&written.arcs.len())
        && let Some(steps) = (0..=path.arcs.len()).rfind(is_end_after)
    {
        path.arcs.truncate(steps);
    }
    path
}
