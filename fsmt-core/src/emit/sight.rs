//! Whether a module can tell the model's states apart, and what to say if it cannot.

use std::collections::HashMap;

use super::enums;
use super::error::SpannedError;
use super::function::Function;
use super::test_module::TestModule;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::StateId;
use crate::options::{Sees, Strategy};

const STATE_FUNCTION: &str = "`fn state(&S) -> State`";

/// What a module can know of the state that its system is in.
enum Sight {
    /// It may know all, as far as can be told from outside its functions.
    Full,
    /// It has checks, but the same ones for these two states.
    Partial([StateId; 2]),
    Blind,
}

fn sight(module: &TestModule) -> Sight {
    let TestModule { model, names, syntax, .. } = module;
    // Without the step, an invariant does not know which state to expect.
    let takes_step = |function: &Function| function.parameters.len() > 1;
    if syntax.candidate("state").or_else(|| syntax.candidate("observe")).is_some()
        || syntax.candidate("invariant").is_some_and(takes_step)
        || (syntax.candidates().any(takes_step) && syntax.reads_field("to"))
    {
        return Sight::Full;
    }
    let is_checked =
        |state: &StateId| syntax.candidate(&format!("check_{}", names.states[*state])).is_some();
    // Two states have the same checks if their innermost checked ancestor is the same.
    let (mut by_check, mut alike) = (HashMap::new(), None);
    for state in enums::leaves(model) {
        let other = by_check.insert(model.lineage(state).find(is_checked), state);
        alike = alike.or(other.map(|other| [other, state]));
    }
    match alike {
        None => Sight::Full,
        Some(_) if by_check.len() == 1 => Sight::Blind,
        Some(states) => Sight::Partial(states),
    }
}

/// Refuses `sees = "state"` where nothing does, since the suite would rely on it in vain.
pub(super) fn check(module: &TestModule) -> Option<SpannedError> {
    let is_claimed = module.attribute.options.sees() == Sees::State;
    (is_claimed && matches!(sight(module), Sight::Blind)).then(|| {
        SpannedError::with_help(
            module.attribute.span("sees"),
            "`sees = \"state\"`, but nothing in the module sees the state",
            format!("add {STATE_FUNCTION}, or remove `sees`"),
        )
    })
}

/// The warnings about a module's model, and about what the module cannot see of it.
pub fn warnings(module: &TestModule) -> Diagnostics {
    let mut warnings = module.model.warnings.clone();
    warnings.0.extend(warning(module));
    warnings
}

/// Says where a suite would pass a step that leads to the wrong state.
fn warning(module: &TestModule) -> Option<Diagnostic> {
    let options = &module.attribute.options;
    let is_chosen = options.coverage.is_some()
        || options.level.is_some()
        || options.strategy() != Strategy::Compact;
    let name = module.name();
    match (options.sees(), sight(module)) {
        (Sees::State, Sight::Partial(states)) => {
            let [one, other] = states.map(|state| &module.model.states[state].name);
            let message = format!(
                "`mod {name}` has `sees = \"state\"`, but no check tells `{one}` from `{other}`"
            );
            let help = format!(
                "add a `check_` function for each state, or {STATE_FUNCTION}, or remove `sees`"
            );
            Some(Diagnostic::warning(message).help(help))
        }
        (Sees::Outputs, Sight::Blind) if !is_chosen => {
            let message = format!(
                "nothing in `mod {name}` tells the states of `{}` apart, so a step that leads to \
                 the wrong state may pass",
                module.attribute.model
            );
            let help = format!(
                "add `coverage = \"faults\"` to the attribute, or {STATE_FUNCTION} to the module; \
                 `coverage = \"transitions\"` keeps the suite as it is"
            );
            Some(Diagnostic::warning(message).help(help))
        }
        _ => None,
    }
}
