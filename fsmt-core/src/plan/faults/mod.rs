//! Plans `faults` coverage: a short suite that shows every single fault as far as a valid path can.
//!
//! `goals` and `witness` find out how far each fault can be shown. `search` then covers those
//! goals, with `counts` and `prices` as its state, `beam` to change a path, and `simulation` to
//! run the mutants along it.

mod beam;
mod contexts;
mod counts;
mod distances;
mod goals;
mod prices;
mod search;
mod simulation;
mod witness;

use super::path_lengths::PathLengths;
use super::request::PartialPlan;
use crate::diagnostic::Diagnostic;
use counts::GoalCounts;
use goals::Goals;

pub(super) fn plan(partial: &mut PartialPlan<'_>) -> Result<(), Diagnostic> {
    let request = partial.request;
    let lengths = PathLengths::new(request.graph, partial.range.min);
    let mut goals =
        Goals::new(request.model, request.graph, &lengths, request.options, partial.range.max)?;
    partial.range.max = goals.max;
    // The compact strategy covers the transitions afterwards in any case, and can prove its suite
    // minimal.
    if goals.are_met_by_any_cover() {
        return Ok(());
    }

    let mut counts = GoalCounts::new(&goals);
    for path in partial.paths.iter() {
        counts.add_fixed(&mut goals, path);
    }
    // An earlier path that no fault needs stays in `earlier`, since a start or a marker may still
    // need it.
    let mut spare = Vec::new();
    if request.drops_redundant {
        spare = counts.redundant(&mut goals, partial.earlier);
    }
    for path in partial.earlier.extract_if(.., |path| !spare.contains(path)) {
        counts.add_fixed(&mut goals, &path);
        partial.paths.push(path);
    }

    let effort = request.options.effort.unwrap_or_default();
    let mut new = search::plan(&mut goals, counts, effort, request.progress);
    new.sort();
    partial.paths.append(&mut new);
    Ok(())
}
