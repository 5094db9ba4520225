//! Runs the planners that the options ask for, and gathers their paths for the verifier.

use super::output::Plan;
use super::problem::Problem;
use super::request::{PartialPlan, Request};
use super::rooted_path::{MOST_STEPS, RootedPath};
use super::{compact, conformance, faults, fsmt, goals, nsr};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Path, Unsent};
use crate::options::{Coverage, Options, Strategy};
use crate::verify::{self, Gap, Metrics, Range, Reason, Subject};

pub(super) fn wrong_suite(fault: String) -> Diagnostic {
    Diagnostic::error(format!("the planned suite is wrong: {fault}"))
        .help("this is a bug in fsmt; please report it with the model and the options")
}

/// A plan that the verifier has not seen yet.
pub(super) struct Draft {
    pub paths: Vec<Path>,
    pub range: Range,
    pub lower_bound: Option<usize>,
}

impl Draft {
    /// `gaps` come from the verifier, which reports a gap for every conformance proof that fails.
    pub(super) fn into_plan(self, request: Request<'_>, mut gaps: Vec<Gap>) -> Plan {
        let Self { paths, range, lower_bound } = self;
        let is_proof = matches!(request.options.coverage(), Coverage::Conformance(_));
        if is_proof {
            gaps.extend(request.graph.unsent(request.model).into_iter().map(unsent_gap));
        }
        let is_complete = is_proof
            .then(|| !gaps.iter().any(|gap| matches!(gap.subject, Subject::Conformance { .. })));
        let metrics = Metrics::of(request.model, request.graph, &paths);
        Plan { paths, range, gaps, metrics, lower_bound, is_complete, known: Vec::new() }
    }
}

/// The verifier's proof is about the graph's arcs, so it says nothing of arguments that have none.
fn unsent_gap(Unsent { state, description }: Unsent) -> Gap {
    let subject = Subject::Conformance { state, claim: format!("for {description}") };
    Gap { subject, reason: Reason::Unsent, limiting: Vec::new() }
}

/// The written `paths`, the earlier ones that are kept, and new ones for the goals that are left.
pub(super) fn draft(request: Request<'_>, mut paths: Vec<Path>) -> Result<Draft, Diagnostics> {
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
    let has_own_planner = options.coverage().depends_on_sees();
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
