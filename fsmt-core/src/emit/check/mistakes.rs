//! Reports where a module's functions and its model disagree.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::stubs::{Stub, Subject};
use crate::emit::error::SpannedError;
use crate::emit::parse::function::Function;
use crate::emit::parse::test_module::TestModule;
use crate::text::{closest, listed, suggestion};

/// The handlers whose names are a prefix and the name of something in the model.
#[derive(Clone, Copy, PartialEq)]
struct Family {
    prefix: &'static str,
    noun: &'static str,
}

const EVENTS: Family = Family { prefix: "on_", noun: "event" };
const REFUSALS: Family = Family { prefix: "refuse_", noun: "event" };
const CHECKS: Family = Family { prefix: "check_", noun: "state" };
const DEFECTS: Family = Family { prefix: "defect_", noun: "marker" };

/// Every mistake, given the functions that tests would call and the handlers that the module lacks.
pub(crate) fn find(
    module: &TestModule,
    called: &[&Function],
    mut missing: Vec<Stub<'_>>,
) -> Vec<SpannedError> {
    let mut errors = Vec::new();
    for unmatched in unmatched_functions(module, called) {
        let meant = unmatched.meant(module);
        // A misspelt name is one mistake, so the right name is not also reported as missing.
        missing.retain(|stub| Some(stub.name()) != meant);
        errors.push(unmatched.error(module, meant));
    }
    errors.extend(called.iter().filter_map(|function| wrong_signature(module, function)));
    if !missing.is_empty() {
        errors.push(lacking(module, &missing));
    }
    errors
}

/// The mistakes that have to do with `by = "system"`.
pub(crate) fn with_choices(module: &TestModule) -> Vec<SpannedError> {
    let mut errors = Vec::new();
    if !module.model.has_choices() {
        if module.attribute.attempts.is_some() {
            let message = "`attempts` has no effect, since no transition has `by = \"system\"`";
            errors.push(SpannedError::with_help(
                module.attribute.span("attempts"),
                message,
                "remove it",
            ));
        }
        return errors;
    }
    let named = |name: &'static str| module.syntax.candidates().filter(move |one| one.name == name);
    if module.syntax.imports("pass_time") || named("pass_time").any(|one| one.condition().is_some())
    {
        let message = "`pass_time` must be written in this module, with no `cfg`";
        let help = "write a `pass_time` here that calls the other function";
        errors.push(SpannedError::with_help(module.syntax.name.span(), message, help));
    }
    for function in named("observe").filter(|_| !module.syntax.uses("observe")) {
        let message =
            "`observe` would never run, since a system that chooses has no stable snapshot";
        errors.push(SpannedError::with_help(function.name.span(), message, "use `invariant`"));
    }
    errors
}

/// A function that is named like a handler, but that nothing calls.
struct Unmatched<'m> {
    function: &'m Function,
    family: Family,
}

fn unmatched_functions<'m>(module: &'m TestModule, called: &[&Function]) -> Vec<Unmatched<'m>> {
    let mut families = vec![EVENTS, CHECKS, DEFECTS];
    families.extend(module.model.refuses_unlisted.then_some(REFUSALS));
    let called: HashSet<String> = called.iter().map(|function| function.name.to_string()).collect();
    let mentions = LazyCell::new(|| module.syntax.mentions());
    let possible = LazyCell::new(|| module.names.handlers());
    let as_unmatched = |function: &'m Function| {
        let name = function.name.to_string();
        let family = *families.iter().find(|family| name.starts_with(family.prefix))?;
        // An event that no state refuses today may keep its `refuse_` function.
        let is_handler = called.contains(&name) || (family == REFUSALS && possible.contains(&name));
        (!is_handler && mentions.get(&name) == Some(&1)).then_some(Unmatched { function, family })
    };
    module.syntax.candidates().filter_map(as_unmatched).collect()
}

impl Unmatched<'_> {
    fn checks_a_choice(&self, module: &TestModule) -> bool {
        let mut states = module.model.states.iter().zip(&module.names.states);
        states.any(|(state, ident)| {
            state.is_pseudo() && self.function.name == format!("check_{ident}")
        })
    }

    /// The model's other handlers with the same prefix. Those that the module lacks come first.
    fn alternatives(&self, module: &TestModule) -> Vec<String> {
        let mut names = module.names.handlers();
        names.retain(|name| name.starts_with(self.family.prefix) && self.function.name != name);
        names.sort_by_cached_key(|name| {
            module.syntax.candidates().any(|function| function.name == name)
        });
        names
    }

    /// The handler that the function's name most likely misspells.
    fn meant(&self, module: &TestModule) -> Option<String> {
        if self.checks_a_choice(module) {
            return None;
        }
        let prefix = self.family.prefix;
        let name = self.function.name.to_string();
        let alternatives = self.alternatives(module);
        let tails: Vec<&str> = alternatives.iter().map(|other| &other[prefix.len()..]).collect();
        closest(&name[prefix.len()..], &tails).map(|tail| format!("{prefix}{tail}"))
    }

    fn error(&self, module: &TestModule, meant: Option<String>) -> SpannedError {
        let name = &self.function.name;
        let noun = self.family.noun;
        if self.checks_a_choice(module) {
            let message =
                format!("`{name}` would never run, since no step stops in a choice or a history");
            return SpannedError::with_help(
                name.span(),
                message,
                "check the states that it leads to",
            );
        }
        let help = match (meant, self.alternatives(module).as_slice()) {
            (Some(meant), _) => format!("did you mean `{meant}`?"),
            (None, _) if module.model.is_learned && noun == "event" => format!(
                "to learn the model again with this event, remove `{}` and run `cargo fsmt learn {}`",
                module.attribute.model,
                module.name()
            ),
            (None, []) => suggestion(&name.to_string(), &format!("{noun}s"), &[]),
            (None, known) => {
                let known = listed(known.iter().map(String::as_str));
                format!("rename it or remove it; the model has {known}")
            }
        };
        let message = format!("`{name}` matches no {noun} in the model, so it would never run");
        SpannedError::with_help(name.span(), message, help)
    }
}

fn wrong_signature(module: &TestModule, function: &Function) -> Option<SpannedError> {
    let has_variants = !module.attribute.variants.is_empty();
    let has_starts = module.model.starts.len() > 1;
    let (allowed, wanted) = match function.name.to_string().as_str() {
        "start" if has_variants && has_starts => (2..=2, "`variant: Variant` and `at: Start`"),
        "start" if has_variants => (1..=2, "`variant: Variant`, and optionally `at: Start`"),
        "start" if has_starts => (1..=1, "`at: Start`, since the model has several start states"),
        "start" => (0..=1, "nothing, or `at: Start`"),
        "finish" => (1..=2, "the system under test, by value, and optionally `&fsmt::Step`"),
        "pass_time" => (2..=2, "`&mut` the system under test, and a `Duration`"),
        "next_output" => (1..=1, "`&mut` the system under test"),
        "apply" | "refuse" => (1..=2, "`&mut` the system under test, and `&fsmt::Step`"),
        _ => (1..=2, "a reference to the system under test, and optionally `&fsmt::Step`"),
    };
    check_parameters(function, allowed, wanted)
}

/// An error unless the function's signature can be read, and has an `allowed` number of parameters.
pub(crate) fn check_parameters(
    function: &Function,
    allowed: RangeInclusive<usize>,
    wanted: &str,
) -> Option<SpannedError> {
    let name = &function.name;
    let span = name.span();
    if let Some(error) = &function.syntax_error {
        let message = format!("cannot read the signature of `{name}`");
        return Some(SpannedError::with_help(span, message, error.to_string()));
    }
    let message = format!("`{name}` has the wrong number of parameters");
    (!allowed.contains(&function.parameters.len()))
        .then(|| SpannedError::with_help(span, message, format!("it takes {wanted}")))
}

fn lacking(module: &TestModule, missing: &[Stub<'_>]) -> SpannedError {
    let names: Vec<String> = missing.iter().map(Stub::name).collect();
    let message = format!("the module lacks {}", listed(names.iter().map(String::as_str)));
    let mut help = format!("add {}", if missing.len() == 1 { "this" } else { "these" });
    for (Family { prefix, .. }, fallback) in [(EVENTS, "apply"), (REFUSALS, "refuse")] {
        if names.iter().filter(|name| name.starts_with(prefix)).count() > 1 {
            help += &format!(
                ", or one `{fallback}(&mut S, &fsmt::Step)` for all the `{prefix}` functions"
            );
        }
    }
    let system = module.syntax.system_type().unwrap_or_else(|| "System".to_owned());
    let stubs: Vec<String> =
        missing.iter().map(|stub| stub.text(Subject::of(module), &system)).collect();
    let error = SpannedError::with_help(module.syntax.name.span(), message, help + ":");
    SpannedError { stub: Some(stubs.join("\n")), ..error }
}
