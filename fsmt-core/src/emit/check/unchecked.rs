//! Finds functions that would never run, results that nothing would compare, and attributes that
//! would not reach the tests.
//!
//! Modules that have them compiled with earlier releases, so they are errors only under `strict`.

use std::collections::HashSet;

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::Attribute;

use super::handlers::{Handler, Handlers, Role};
use crate::diagnostic::Diagnostic;
use crate::emit::error::SpannedError;
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::function::Function;
use crate::emit::parse::tokens::{as_typed, identifiers};
use crate::emit::parse::{step_fields, types};
use crate::suite::names::snake;
use crate::text::closest;

/// Attributes that only mean something on a test.
const OF_TESTS: [&str; 7] =
    ["ignore", "should_panic", "serial", "parallel", "file_serial", "file_parallel", "traced_test"];

/// Words in a function's name, each with the handler that the function was probably meant to be.
const HINTS: [(&str, &str); 12] = [
    ("invariant", "invariant"),
    ("invariants", "invariant"),
    ("check", "invariant"),
    ("checks", "invariant"),
    ("verify", "invariant"),
    ("assert", "invariant"),
    ("state", "state"),
    ("observe", "observe"),
    ("finish", "finish"),
    ("teardown", "teardown"),
    ("cleanup", "teardown"),
    ("setup", "start"),
];

pub(crate) fn find(module: Annotated<'_>, handlers: &Handlers<'_>) -> Vec<SpannedError> {
    let mut finder = Finder { module, found: Vec::new() };
    finder.uncalled(handlers);
    for handler in &handlers.by_id {
        for function in &handler.written {
            finder.attributes(&function.attributes, &function.name);
        }
        for function in handler.direct() {
            if let Some((message, help)) =
                unchecked_result(module, handlers, handler.role, function)
            {
                finder.add(function.name.span(), &format!("`{}` {message}", function.name), help);
            }
        }
    }
    finder.module_attributes();
    finder.found
}

/// Whether the runner need not warn about a handler, since the attribute already has or since the
/// function is a helper.
pub(crate) fn is_quiet(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    handler: &Handler<'_>,
) -> bool {
    let is_reported =
        |function| unchecked_result(module, handlers, handler.role, function).is_some();
    handler.direct().any(is_reported)
        || (handler.written.is_empty() && module.syntax.uses(&handler.name))
}

/// What the signature shows to be wrong with an event's handler, and the remedy.
fn unchecked_result(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    role: Role,
    function: &Function,
) -> Option<(&'static str, &'static str)> {
    let Role::Act(expected) = role else { return None };
    let returns = function.returns.as_ref();
    if expected.error {
        None
    } else if expected.output {
        let syntax = module.syntax;
        let is_check = |one: &&Handler<'_>| {
            !matches!(one.role, Role::Act(_) | Role::Refuse | Role::Start | Role::PassTime)
        };
        let mut checks = handlers.by_id.iter().filter(is_check);
        if !returns.is_none_or(types::is_unit) {
            None
        } else if function.takes_step() {
            // Where an imported check may be reading the output, the runner decides.
            let is_read = step_fields::may_read(syntax, function, &["output"])
                || checks.any(|check| check.may_read(syntax, &["output"]));
            (!is_read).then_some((
                "returns no output and does not read `step.output`, so nothing compares the output that the model expects",
                "return the output, or compare `step.output`",
            ))
        } else {
            let mut written = checks.flat_map(|check| &check.written);
            (!written.any(|check| step_fields::may_read(syntax, check, &["output"]))).then_some((
                "can neither return nor see the `output` that the model expects",
                "return the output, or take `step: &fsmt::Step` and compare `step.output`",
            ))
        }
    } else {
        // A value such as `None` holds nothing to compare, which only the runner can see.
        let is_left_to_runner =
            module.attribute.strict || module.file.is_some_and(|(model, _)| model.is_learned);
        (returns.is_some_and(types::is_value) && !is_left_to_runner).then_some((
            "returns a value that nothing compares",
            "assert it in the handler, or give its transitions an `output`",
        ))
    }
}

struct Finder<'m> {
    module: Annotated<'m>,
    found: Vec<SpannedError>,
}

impl Finder<'_> {
    fn add(&mut self, span: Span, message: &str, help: &str) {
        let message = format!("in `mod {}`, {message}", self.module.syntax.name);
        let is_error = self.module.attribute.strict;
        let diagnostic = Diagnostic { is_error, ..Diagnostic::warning(message).help(help) };
        self.found.push(SpannedError::new(span, diagnostic));
    }

    fn uncalled(&mut self, handlers: &Handlers<'_>) {
        let syntax = self.module.syntax;
        let mut seen: HashSet<String> = handlers.by_id.iter().map(|one| one.name.clone()).collect();
        let mut possible = self.module.handler_names();
        possible.push("teardown".to_owned());
        if handlers.pass_time.is_some() {
            possible.extend(["next_output", "pass_time"].map(String::from));
        }
        let possible: Vec<&str> = possible.iter().map(String::as_str).collect();
        for ident in syntax.candidates().map(|function| &function.name).chain(&syntax.imports) {
            let name = ident.to_string();
            // A module or a macro that is imported shows up in the code as well.
            if name.starts_with(char::is_lowercase)
                && !syntax.uses(&name)
                && seen.insert(name.clone())
                && let Some(help) = self.why_uncalled(&name, &possible)
            {
                self.add(ident.span(), &format!("`{name}` would never run"), &help);
            }
        }
    }

    /// `None` if nothing suggests that it was meant to be a handler.
    fn why_uncalled(&self, name: &str, possible: &[&str]) -> Option<String> {
        let Some((model, _)) = self.module.file else {
            return why_uncalled_by_type(name, possible);
        };
        let refuses = model.refuses_unlisted;
        if name == "refuse" || name.starts_with("refuse_") {
            if !refuses {
                return Some("add `unlisted = \"refused\"` to the model, or remove it".to_owned());
            } else if possible.contains(&name) {
                // An event that no state refuses today may keep its function.
                return None;
            }
        }
        if name == "apply" {
            return Some("each event has an `on_` function; remove it".to_owned());
        }
        match meant(name, possible) {
            Some(meant) if meant != name => {
                Some(format!("did you mean `{meant}`? If not, call it from a handler or remove it"))
            }
            _ => ["on_", "check_", "defect_"]
                .iter()
                .any(|prefix| name.starts_with(prefix))
                .then(|| "rename it after something in the model, or remove it".to_owned()),
        }
    }

    fn attributes(&mut self, attributes: &[Attribute], owner: &Ident) {
        for attribute in attributes.iter().filter(|attribute| is_of_tests(attribute)) {
            self.misplaced(owner.span(), &as_typed(&attribute.meta), &format!("on `{owner}`"));
        }
    }

    fn misplaced(&mut self, span: Span, attribute: &str, place: &str) {
        let message = format!("`#[{attribute}]` {place} does not reach the tests");
        let help = format!("move it into `state_machine_tests`, as `attributes({attribute})`");
        self.add(span, &message, &help);
    }

    /// An attribute macro below ours sees the tests, unless they are in submodules. An attribute
    /// macro above ours never sees them.
    fn module_attributes(&mut self) {
        let Annotated { syntax, attribute, site, .. } = self.module;
        let above = site.attributes_above();
        for one in above.iter().filter(|one| is_of_tests(one)) {
            self.misplaced(syntax.name.span(), &as_typed(&one.meta), "above `state_machine_tests`");
        }
        let is_lost = |one: &&Attribute| {
            let is_inert = one.path().is_ident("ignore") || one.path().is_ident("should_panic");
            is_of_tests(one) && (is_inert || !attribute.variants.is_empty())
        };
        for one in syntax.attributes.iter().filter(is_lost) {
            self.misplaced(syntax.name.span(), &as_typed(&one.meta), "on the module");
        }
    }
}

/// The handler that a function of this name was probably meant to be.
fn meant<'p>(name: &str, possible: &[&'p str]) -> Option<&'p str> {
    let plain = snake(name);
    let hint = |word| HINTS.iter().find(|(known, _)| *known == word);
    closest(&plain, possible).or_else(|| Some(plain.split('_').find_map(hint)?.1))
}

/// Like [`Finder::why_uncalled`], for a model in Rust.
fn why_uncalled_by_type(name: &str, possible: &[&str]) -> Option<String> {
    let is_of_files = ["on_", "defect_", "refuse"].iter().any(|prefix| name.starts_with(prefix));
    match meant(name, possible) {
        Some(meant) if possible.contains(&meant) => {
            Some(format!("did you mean `{meant}`? If not, call it from a handler or remove it"))
        }
        None if !is_of_files => None,
        _ => Some("only a model in a file has such a handler; call it from `apply` or `invariant`, or remove it".to_owned()),
    }
}

fn is_of_tests(attribute: &Attribute) -> bool {
    let path = attribute.path();
    let tokens = if path.is_ident("cfg_attr") {
        attribute.to_token_stream()
    } else {
        path.to_token_stream()
    };
    identifiers(tokens).any(|name| OF_TESTS.contains(&name.as_str()))
}
