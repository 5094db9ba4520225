//! Matches the functions of a module whose model is a Rust type.

use index_vec::IndexVec;

use super::handlers::{Handler, HandlerId, Handlers, Role};
use super::{mistakes, unchecked};
use crate::emit::error::SpannedError;
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::function::Function;
use crate::emit::parse::types;

/// The module's handlers, and which of them is `apply`.
pub(crate) fn bind(module: Annotated<'_>) -> Result<(Handlers<'_>, HandlerId), Vec<SpannedError>> {
    let syntax = module.syntax;
    let mut by_id = IndexVec::new();
    let mut bind = |name: &str, role: Role| {
        let written = syntax.candidates().filter(|function| function.name == name).collect();
        Handler::find(syntax, name, role, written).map(|handler| by_id.push(handler))
    };
    let start = bind("start", Role::Start);
    let apply = bind("apply", Role::Apply);
    let invariant = bind("invariant", Role::Check);
    let finish = bind("finish", Role::Finish);
    let teardown = bind("teardown", Role::Teardown);
    let written = by_id.iter().flat_map(|handler| &handler.written);
    let mut errors: Vec<SpannedError> =
        written.filter_map(|one| wrong_signature(module, one)).collect();
    let (Some(start), Some(apply)) = (start, apply) else {
        errors.extend(
            [("start", start), ("apply", apply)].iter().filter(|(_, id)| id.is_none()).map(
                |(name, _)| {
                    let error = SpannedError::with_help(
                        syntax.name.span(),
                        format!("the module lacks `{name}`"),
                        "add this:",
                    );
                    SpannedError { stub: Some(stub(module, name)), ..error }
                },
            ),
        );
        return Err(errors);
    };
    let handlers = Handlers {
        by_id,
        of_action: IndexVec::new(),
        of_marker: IndexVec::new(),
        of_state: IndexVec::new(),
        start,
        state: None,
        invariant,
        observe: None,
        finish,
        teardown,
        next_output: None,
        pass_time: None,
        required: Vec::new(),
    };
    errors.extend(unchecked::find(module, &handlers));
    if errors.is_empty() { Ok((handlers, apply)) } else { Err(errors) }
}

/// `start` or `apply`, as a function that compiles and fails.
pub(crate) fn stub(module: Annotated<'_>, name: &str) -> String {
    let system = module.syntax.system_type().unwrap_or_else(|| "System".to_owned());
    let model = module.attribute.model_type.as_ref().map(types::as_typed).unwrap_or_default();
    if name == "apply" {
        return format!(
            "fn apply(\n    _system: &mut {system},\n    action: &<{model} as fsmt::Model>::Action,\n\
             ) -> <{model} as fsmt::Model>::Output {{\n    todo!(\"take {{action:?}}, and return its output\")\n}}\n"
        );
    }
    let variant = if module.attribute.variants.is_empty() { "" } else { "_variant: Variant, " };
    format!(
        "fn start({variant}model: &{model}) -> {system} {{\n    todo!(\"build a system like {{model:?}}\")\n}}\n"
    )
}

fn wrong_signature(module: Annotated<'_>, function: &Function) -> Option<SpannedError> {
    let (allowed, wanted) = match function.name.to_string().as_str() {
        "start" if module.attribute.variants.is_empty() => {
            (0..=1, "nothing, or a reference to the model")
        }
        "start" => (1..=2, "`variant: Variant`, and optionally a reference to the model"),
        "apply" => (2..=2, "`&mut` the system under test, and a reference to the action"),
        "invariant" => {
            (1..=2, "a reference to the system under test, and optionally one to the model")
        }
        _ => (1..=2, "the system under test, by value, and optionally a reference to the model"),
    };
    mistakes::check_parameters(function, allowed, wanted)
}
