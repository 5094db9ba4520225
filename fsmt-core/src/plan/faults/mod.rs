//! Plans `faults` coverage: a short suite that shows every single fault as far as a valid path can.
//!
//! `goals` and `witness` find out how far each fault can be shown. `search` then covers those
//! goals, with `counts` and `prices` as its state, `beam` to change a path, and `simulation` to run
//! the mutants along it.

mod beam;
mod distances;
mod goals;
mod ledger;
mod market;
mod search;
mod trail;
mod witness;

use super::request::Brief;
use super::ways::Ways;
use crate::diagnostic::Diagnostic;
use goals::Goals;
use ledger::Ledger;

pub(super) fn plan(brief: &mut Brief<'_>) -> Result<(), Diagnostic> {
    let request = brief.request;
    let ways = Ways::new(request.graph, brief.range.min);
    let mut goals =
        Goals::new(request.model, request.graph, &ways, request.options, brief.range.max)?;
    brief.range.max = goals.max;
    // The compact strategy covers the transitions afterwards in any case, and can prove its suite
    // minimal.
    if goals.are_met_by_any_cover() {
        return Ok(());
    }

    let mut ledger = Ledger::new(&goals);
    for path in brief.paths.iter() {
        ledger.settle(&mut goals, path);
    }
    // An earlier path that no fault needs stays in `earlier`, since a start or a marker may still
    // need it.
    let mut spare = Vec::new();
    if request.drops_redundant {
        spare = ledger.redundant(&mut goals, brief.earlier);
    }
    for path in brief.earlier.extract_if(.., |path| !spare.contains(path)) {
        ledger.settle(&mut goals, &path);
        brief.paths.push(path);
    }

    let effort = request.options.effort.unwrap_or_default();
    let mut new = search::plan(&mut goals, ledger, effort, request.progress);
    new.sort();
    brief.paths.append(&mut new);
    Ok(())
}
