//! Chooses the paths: goals, then a strategy, then the verifier.
//! `docs/internals/planner.md` is the overview.
//!
//! The macro runs this unoptimised, where each step of an iterator and each index into a `Vec` is
//! several calls. So the few loops that take most of the time count with `while` over slices, and
//! each says so.

mod compact;
mod conformance;
mod draft;
mod faults;
mod followers;
mod fsmt;
mod goals;
mod ids;
mod known;
mod labels;
mod lengths;
mod lists;
mod nsr;
mod output;
mod path_lengths;
mod problem;
mod request;
mod rooted;
mod rooted_path;
mod switches;
mod tally;

use std::collections::HashSet;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Path, written_paths};
use crate::model::Model;
use crate::options::{Coverage, Options};
use crate::verify;
use draft::{draft, wrong_suite};

pub use known::detour;
pub use output::Plan;
pub use request::Request;

/// Plans a suite. Gaps are reported, whatever the `gaps` option says.
pub fn plan(request: Request<'_>) -> Result<Plan, Diagnostics> {
    let Request { model, graph, options, .. } = request;
    options.check().map_err(|conflict| Diagnostic::error(conflict.message))?;
    check_tags(model, options)?;
    check_conformance(model, options)?;
    let written = written_paths(model, graph)?;
    if options.coverage().depends_on_sees() {
        // The extra refusals may take a model past a limit that it is otherwise within.
        plan_on_graph(request, written.clone())
            .or_else(|error| plan_narrowly(request, &written).unwrap_or(Err(error)))
    } else {
        plan_narrowly(request, &written).unwrap_or_else(|| plan_on_graph(request, written))
    }
}

/// Plans with one set of arguments for each refusal. `None` if the graph has no others, or if a
/// written or earlier path sends others.
fn plan_narrowly(request: Request<'_>, written: &[Path]) -> Option<Result<Plan, Diagnostics>> {
    let narrowed = request.graph.narrowed()?;
    let follow = |paths: &[Path]| -> Option<Vec<Path>> {
        paths.iter().map(|path| narrowed.follow(path)).collect()
    };
    let earlier = follow(request.earlier)?;
    let request = Request { graph: &narrowed.graph, earlier: &earlier, ..request };
    Some(plan_on_graph(request, follow(written)?).map(|mut plan| {
        let known = plan.known.iter_mut().filter_map(|known| known.path.as_mut());
        plan.paths.iter_mut().chain(known).for_each(|path| *path = narrowed.original(path));
        plan
    }))
}

fn plan_on_graph(request: Request<'_>, written: Vec<Path>) -> Result<Plan, Diagnostics> {
    let Request { model, graph, options, .. } = request;
    if !model.known_defects().is_empty() {
        return known::plan(request, &written);
    }
    let draft = draft(request, written)?;
    let gaps = verify::verify(model, graph, options, draft.range, &draft.paths);
    Ok(draft.into_plan(request, gaps.map_err(wrong_suite)?))
}

fn check_conformance(model: &Model, options: &Options) -> Result<(), Diagnostic> {
    let chosen = model.transitions.iter().find(|transition| transition.details.is_by_system);
    match chosen.filter(|_| matches!(options.coverage(), Coverage::Conformance(_))) {
        Some(transition) => Err(Diagnostic::error(
            "`conformance` cannot be proved of a system that chooses, since no test can make the system take this step",
        )
        .at(&transition.place)
        .help("use the coverage `faults`, with `walks`")),
        None => Ok(()),
    }
}

fn check_tags(model: &Model, options: &Options) -> Result<(), Diagnostic> {
    let used = model.transitions.iter().flat_map(|transition| &transition.details.tags);
    let mut seen = HashSet::new();
    let known: Vec<&str> = used.map(String::as_str).filter(|&tag| seen.insert(tag)).collect();
    match options.tags.iter().find(|tag| !seen.contains(tag.as_str())) {
        Some(tag) => Err(Diagnostic::error(format!("no transition has the tag `{tag}`"))
            .help(crate::text::suggestion(tag, "tags", &known))),
        None => Ok(()),
    }
}
