//! Whether a module can tell the model's states apart, and what to say if it cannot.

use std::collections::HashMap;

use crate::diagnostic::Diagnostic;
use crate::emit::error::SpannedError;
use crate::emit::parse::function::Function;
use crate::emit::parse::test_module::{TestModule, state_function};
use crate::model::{Model, StateId};
use crate::options::Sees;

pub(crate) const UNSEEN: &str = "`sees = \"state\"`, but nothing in the module sees the state";

fn signature(model: &Model) -> &'static str {
    if model.has_regions() { "`fn states(&S) -> Vec<State>`" } else { "`fn state(&S) -> State`" }
}

pub(crate) fn remedy(model: &Model) -> String {
    format!("add {}, or remove `sees`", signature(model))
}

/// What a module can know of the state that its system is in.
enum Visibility {
    /// The signatures suggest that every state can be told from every other.
    Full,
    /// The module has checks, but the same ones for these two states.
    Partial([StateId; 2]),
    /// Nothing tells any two states apart.
    None,
}

/// `has` says whether to count on a function of this name.
fn visibility(module: &TestModule, has: impl Fn(&str) -> bool) -> Visibility {
    let TestModule { model, names, syntax, .. } = module;
    // Without the step, an invariant does not know which state to expect.
    let invariant = syntax.candidate("invariant");
    if has(state_function(model))
        || has("observe")
        || (has("invariant") && invariant.is_none_or(Function::takes_step))
        || (syntax.candidates().any(Function::takes_step)
            && (syntax.reads_field("to") || syntax.reads_field("states")))
    {
        return Visibility::Full;
    }
    let is_checked = |state: &StateId| has(&format!("check_{}", names.states[*state]));
    // Two states have the same checks if their innermost checked ancestor is the same.
    let mut by_check = HashMap::new();
    let mut alike = None;
    for state in model.leaves() {
        let other = by_check.insert(model.lineage(state).find(is_checked), state);
        alike = alike.or(other.map(|other| [other, state]));
    }
    match alike {
        None => Visibility::Full,
        Some(_) if by_check.len() == 1 => Visibility::None,
        Some(states) => Visibility::Partial(states),
    }
}

/// What the functions that the module writes or imports by name can see.
fn apparent(module: &TestModule) -> Visibility {
    let syntax = &module.syntax;
    visibility(module, |name| syntax.candidate(name).is_some() || syntax.imports(name))
}

/// Refuses `sees = "state"` if no function sees the state, since the plan would count on checks
/// that do not exist.
pub(crate) fn check(module: &TestModule) -> Option<SpannedError> {
    if let Some(function) = module.syntax.candidate("state")
        && module.model.has_regions()
        && !module.syntax.uses("state")
    {
        let message = "the model has regions, so `state` would never run";
        let help =
            format!("write {}, with the active state of each region", signature(&module.model));
        return Some(SpannedError::with_help(function.name.span(), message, help));
    }
    let is_claimed = module.attribute.options.sees() == Sees::State;
    (is_claimed && !module.syntax.is_open && matches!(apparent(module), Visibility::None)).then(
        || SpannedError::with_help(module.attribute.span("sees"), UNSEEN, remedy(&module.model)),
    )
}

/// Whether `sees = "state"` holds only if the compiler finds some function.
pub(crate) fn depends_on_imports(module: &TestModule) -> bool {
    let is_certain = |name: &str| module.syntax.certainly_has(name);
    module.attribute.options.sees() == Sees::State
        && matches!(visibility(module, is_certain), Visibility::None)
}

/// Says where a suite would pass a step that leads to the wrong state.
pub(crate) fn warning(module: &TestModule) -> Option<Diagnostic> {
    let options = &module.attribute.options;
    let is_chosen = options.chooses_criterion();
    let name = module.name();
    let signature = signature(&module.model);
    match (options.sees(), apparent(module)) {
        (Sees::State, Visibility::Partial(states)) => {
            let [one, other] = states.map(|state| &module.model.states[state].name);
            let message = format!(
                "`mod {name}` has `sees = \"state\"`, but no check tells `{one}` from `{other}`"
            );
            let help =
                format!("add a `check_` function for each state, or {signature}, or remove `sees`");
            Some(Diagnostic::warning(message).help(help))
        }
        (Sees::Outputs, Visibility::None) if !is_chosen => {
            let message = format!(
                "nothing in `mod {name}` tells the states of `{}` apart, so a step that leads to \
                 the wrong state may pass",
                module.attribute.model
            );
            let help = format!(
                "add `coverage = \"faults\"` to the attribute, or {signature} to the module; \
                 `coverage = \"transitions\"` keeps the suite as it is"
            );
            Some(Diagnostic::warning(message).help(help))
        }
        _ => None,
    }
}
