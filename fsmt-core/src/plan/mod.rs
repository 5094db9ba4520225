//! Chooses the paths: goals, then a strategy, then the verifier. `docs/planner.md` is the overview.
//!
//! The macro runs this unoptimised, where each step of an iterator and each index into a `Vec` is
//! several calls. So the few loops that take most of the time count with `while` over slices, and
//! each says so.

mod compact;
mod conformance;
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
use crate::options::{Coverage, Options, Strategy};
use crate::verify::{self, Gap, KnownPath, Metrics, Range, Reason, Subject};
use problem::Problem;
use request::PartialPlan;
use rooted_path::{MOST_STEPS, RootedPath};

pub use known::detour;
pub use request::Request;

/// Verified paths and what they leave out.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The model's written paths in their order, then the planned ones.
    pub paths: Vec<Path>,
    /// The range that planned paths lie in.
    pub range: Range,
    /// What the paths do not hold.
    pub gaps: Vec<Gap>,
    /// The paper's measures of the paths.
    pub metrics: Metrics,
    /// A proven bound on the steps of any suite for the same goals.
    pub lower_bound: Option<usize>,
    /// For `conformance` only: whether the verifier proved the guarantee.
    pub is_complete: Option<bool>,
    /// A path into each known defect. `paths` avoid the defects, and `metrics` counts only `paths`.
    pub known: Vec<KnownPath>,
}

impl Plan {
    /// The gaps that `gaps = "deny"` refuses: all but those that known defects leave.
    pub fn denied_gaps(&self) -> Vec<Gap> {
        self.gaps.iter().filter(|gap| gap.reason != Reason::Known).cloned().collect()
    }
}

/// Plans a suite. Gaps are reported, whatever the `gaps` option says.
pub fn plan(request: Request<'_>) -> Result<Plan, Diagnostics> {
    let Request { model, graph, options, .. } = request;
    options.check().map_err(|conflict| Diagnostic::error(conflict.message))?;
    check_tags(model, options)?;
    let written = written_paths(model, graph)?;
    if !model.known_defects().is_empty() {
        return known::plan(request, &written);
    }
    let draft = draft(request, written)?;
    let gaps = verify::verify(model, graph, options, draft.range, &draft.paths);
    Ok(draft.into_plan(request, gaps.map_err(wrong_suite)?))
}

fn wrong_suite(fault: String) -> Diagnostic {
    Diagnostic::error(format!("the planned suite is wrong: {fault}"))
        .help("this is a bug in fsmt; please report it with the model and the options")
}

/// A plan that the verifier has not seen yet.
struct Draft {
    paths: Vec<Path>,
    range: Range,
    lower_bound: Option<usize>,
}

impl Draft {
    /// `gaps` come from the verifier, which reports a gap for every conformance proof that fails.
    fn into_plan(self, request: Request<'_>, gaps: Vec<Gap>) -> Plan {
        let Self { paths, range, lower_bound } = self;
        let is_complete = matches!(request.options.coverage(), Coverage::Conformance(_))
            .then(|| !gaps.iter().any(|gap| matches!(gap.subject, Subject::Conformance { .. })));
        let metrics = Metrics::of(request.model, request.graph, &paths);
        Plan { paths, range, gaps, metrics, lower_bound, is_complete, known: Vec::new() }
    }
}

/// The written `paths`, the earlier ones that are kept, and new ones for the goals that are left.
fn draft(request: Request<'_>, mut paths: Vec<Path>) -> Result<Draft, Diagnostics> {
    let Request { model, graph, options, .. } = request;
    let written_steps: usize = paths.iter().map(|path| path.arcs.len()).sum();
    let allowed = Range { min: options.min(), max: options.max.unwrap_or(usize::MAX) };
    let is_valid = |path: &&Path| verify::fault(graph, allowed, path).is_none();
    let mut earlier: Vec<Path> = request.earlier.iter().filter(is_valid).cloned().collect();

    let mut problem = goals::problem(model, graph, options, &earlier)?;
    let mut range = Range { max: options.max.unwrap_or(problem.max - 1), ..allowed };
    if paths.is_empty() && problem.label_goals().next().is_none() {
        return Err(verify::why_no_path(model, graph, range).into());
    }
    // These criteria have planners of their own. The starts and markers that they leave are
    // goals like any other.
    let has_own_planner = options.coverage().depends_on_sight();
    if has_own_planner {
        let mut partial =
            PartialPlan { request, paths: &mut paths, earlier: &mut earlier, range: &mut range };
        match options.coverage() {
            Coverage::Conformance(extra_states) => conformance::plan(&mut partial, extra_states)?,
            _ => faults::plan(&mut partial)?,
        }
        let options = Options { max: Some(range.max), ..options.clone() };
        problem = goals::problem(model, graph, &options, &earlier)?;
    }
    problem.drop_goals_met_by(&rooted_paths_of(&problem, &paths));
    let mut kept = rooted_paths_of(&problem, &earlier);
    if request.drops_redundant && options.strategy() == Strategy::Compact {
        problem.drop_redundant(&mut kept);
    }
    problem.drop_goals_met_by(&kept);

    let Solution { paths: new, least_steps } = solve(&problem, request)?;
    paths.extend(kept.iter().chain(&new).map(|path| problem.graph.plain_path(path)));
    // The solver's bound covers only the goals that were left to it. It bounds the whole suite only
    // if the other paths are all written ones, which every suite must have.
    let lower_bound = least_steps
        .filter(|_| kept.is_empty() && !has_own_planner)
        .map(|steps| steps + written_steps);
    Ok(Draft { paths, range, lower_bound })
}

fn rooted_paths_of(problem: &Problem, paths: &[Path]) -> Vec<RootedPath> {
    paths.iter().map(|path| problem.graph.rooted_path(path)).collect()
}

struct Solution {
    paths: Vec<RootedPath>,
    least_steps: Option<usize>,
}

fn solve(problem: &Problem, request: Request<'_>) -> Result<Solution, Diagnostic> {
    let too_long = || {
        Diagnostic::error(format!("the suite would have more than {MOST_STEPS} steps"))
            .help("lower `min` or `max`, or allow more starts and ends")
    };
    match request.options.strategy() {
        Strategy::Compact => {
            let effort = request.options.effort.unwrap_or_default();
            let solver = compact::solve(problem, effort, request.progress);
            let mut paths = solver.incumbent.ok_or_else(too_long)?;
            paths.sort();
            Ok(Solution { paths, least_steps: Some(solver.lower_bound.steps) })
        }
        Strategy::Fsmt => {
            let paths = fsmt::plan(problem, MOST_STEPS).ok_or_else(too_long)?;
            Ok(Solution { paths, least_steps: None })
        }
        Strategy::Nsr => Ok(Solution { paths: nsr::plan(problem)?, least_steps: None }),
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
