//! Describes an attempt on a model in Rust.

use super::describe::{Analysis, Describe};
use super::subject::Subject;
use super::text::{indented, printable};
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::specification::Trace;
use crate::model::typed::trace::TypedTrace;
use crate::run::attempt::Failure;
use crate::search::shrink::Shrunk;

/// How many kinds of action the name of a pasted test lists.
const MOST_NAMED: usize = 6;

impl Describe for TypedTrace {
    const SHOWS_SHORTEST: bool = true;

    fn length(&self) -> usize {
        self.position()
    }

    fn event(&self) -> String {
        if self.position() == 0 { String::new() } else { kind(self.row(self.position()).0) }
    }

    fn step(&self, position: usize) -> String {
        printable(&match (position, &self.explanation) {
            (0, Some(known)) => format!("start in {}", known.start),
            (0, None) => "start".to_owned(),
            _ => match self.row(position) {
                ("", _) => "an action that FSMT_TRACE=1 would show".to_owned(),
                (action, "" | "()") => action.to_owned(),
                (action, output) => format!("{action} -> {output}"),
            },
        })
    }

    fn analyse(failure: &Failure<Self>, _: Option<&Shrunk<Self>>) -> Analysis {
        let attempt = &failure.attempt;
        let Some(known) = &attempt.trace.explanation else { return Analysis::default() };
        let moment = match (attempt.call, attempt.position(), &failure.cause) {
            (Call::Last(_), ..) => "at the end".to_owned(),
            (_, 0, _) => return Analysis::default(),
            (_, _, Cause::ModelPanic { .. }) => "when it panicked".to_owned(),
            (_, position, _) => format!("before step {position}"),
        };
        let mut text = format!("\nThe model {moment}:\n{}", indented(&printable(&known.model)));
        if let Some(expected) =
            known.expected.as_ref().filter(|_| !matches!(failure.cause, Cause::NotAllowed { .. }))
        {
            text += &format!("The output that it expects:\n{}", indented(&printable(expected)));
        }
        Analysis { text, ..Analysis::default() }
    }

    fn regression_test(&self, subject: &Subject) -> String {
        let actions: Vec<&str> = (1..=self.position()).map(|at| self.row(at).0).collect();
        let kinds =
            actions[actions.len().saturating_sub(MOST_NAMED)..].iter().map(|action| kind(action));
        let name: String =
            kinds.filter(|kind| !kind.is_empty()).map(|kind| format!("_{kind}")).collect();
        let lines: String = actions.iter().map(|action| format!("        {action:?},\n")).collect();
        let module = subject.module;
        let variant = module.variants.get(subject.variant).map(|variant| format!("{variant}::"));
        format!(
            "To keep it as a regression test, paste this into the module:\n\n\
             {} regression{name}() {{\n    {}replay({}, &[\n{lines}    ]){};\n}}\n",
            module.test_header,
            variant.unwrap_or_default(),
            self.start.0,
            if module.test_header.ends_with("async fn") { ".await" } else { "" },
        )
    }
}

/// The name that an action's text begins with, in snake case.
fn kind(action: &str) -> String {
    let mut kind = String::new();
    for letter in action.chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !kind.is_empty() {
            kind.push('_');
        }
        kind.push(letter.to_ascii_lowercase());
    }
    kind
}
