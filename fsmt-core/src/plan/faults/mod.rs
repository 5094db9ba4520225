//! `faults` coverage: few steps that show every single fault as far as a valid path can.

mod beam;
mod goals;
mod search;
mod trail;
mod witness;

use super::request::Brief;
use super::ways::Ways;
use crate::diagnostic::Diagnostic;
use goals::Goals;

pub(super) fn plan(brief: &mut Brief<'_>) -> Result<(), Diagnostic> {
    let request = brief.request;
    let ways = Ways::new(request.graph, brief.range.min);
    let mut goals =
        Goals::new(request.model, request.graph, &ways, request.options, brief.range.max)?;
    brief.range.max = goals.max;
    let effort = request.options.effort.unwrap_or_default();
    brief.paths.append(brief.earlier);
    let mut new = search::plan(&mut goals, brief.paths, effort, request.progress);
    new.sort();
    brief.paths.append(&mut new);
    Ok(())
}
