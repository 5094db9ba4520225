//! Which fields of its `&Step` a function may read.
//!
//! The answer is "no" only where that is certain. A step that is passed to another function of the
//! module is followed there, and a step that is used in any other way may be read in full.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use super::function::Function;
use super::module::Module;
use super::tokens::{descendants, is_punct, is_word, ungrouped};

const FIELDS: [&str; 11] = [
    "from", "event", "to", "states", "args", "output", "error", "position", "branches", "before",
    "after",
];
/// How many calls deep a step is followed.
const MOST_CALLS: usize = 4;

/// Whether a handler may read any of these `fields` of the step that is its second parameter.
pub(crate) fn may_read(module: &Module, handler: &Function, fields: &[&str]) -> bool {
    handler.takes_step() && Search { module, fields }.in_function(handler, 1, MOST_CALLS)
}

struct Search<'a> {
    module: &'a Module,
    fields: &'a [&'a str],
}

impl Search<'_> {
    fn in_function(&self, function: &Function, parameter: usize, calls_left: usize) -> bool {
        let Some(pattern) = function.patterns.get(parameter) else { return true };
        match &ungrouped(pattern)[..] {
            [TokenTree::Ident(step)] if step == "_" => false,
            [TokenTree::Ident(step)] => self.in_code(function.body.clone(), step, calls_left),
            _ => true,
        }
    }

    fn in_code(&self, code: TokenStream, step: &Ident, calls_left: usize) -> bool {
        let tokens = ungrouped(code);
        tokens.iter().enumerate().any(|(at, token)| match token {
            TokenTree::Ident(name) if name == step => match &tokens[at + 1..] {
                [dot, TokenTree::Ident(field), ..] if is_punct(dot, '.') => {
                    let field = field.to_string();
                    self.fields.contains(&field.as_str()) || !FIELDS.contains(&field.as_str())
                }
                _ => true,
            },
            // A format string may capture the step.
            TokenTree::Literal(text) => text.to_string().contains(&format!("{{{step}")),
            TokenTree::Group(group) => match self.callee(&tokens[..at]) {
                Some(callee) if group.delimiter() == Delimiter::Parenthesis && calls_left > 0 => {
                    self.in_call(callee, group.stream(), step, calls_left)
                }
                _ => self.in_code(group.stream(), step, calls_left),
            },
            _ => false,
        })
    }

    /// The function of the module that these tokens end by naming.
    fn callee(&self, before: &[TokenTree]) -> Option<&Function> {
        match before {
            [.., owner, _] if is_punct(owner, '.') || is_punct(owner, ':') => None,
            [.., TokenTree::Ident(name)] => {
                self.module.candidate(&name.to_string()).filter(|one| one.condition().is_none())
            }
            _ => None,
        }
    }

    fn in_call(
        &self,
        callee: &Function,
        arguments: TokenStream,
        step: &Ident,
        calls_left: usize,
    ) -> bool {
        let is_step = |token: &TokenTree| is_word(token, &step.to_string());
        let tokens = ungrouped(arguments);
        let arguments: Vec<&[TokenTree]> =
            tokens.split(|token| is_punct(token, ',')).filter(|one| !one.is_empty()).collect();
        // A comma inside a closure or a generic type would shift the positions.
        if arguments.len() != callee.parameters.len() {
            return descendants(tokens.iter().cloned().collect()).iter().any(is_step);
        }
        arguments.iter().enumerate().any(|(position, argument)| match argument {
            [only] if is_step(only) => self.in_function(callee, position, calls_left - 1),
            _ => self.in_code(argument.iter().cloned().collect(), step, calls_left),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn may_read_output(body: &str) -> bool {
        let code = format!(
            "mod m {{
                fn on_go(s: &mut S, step: &Step) {{ {body} }}
                fn key(step: &Step) -> i64 {{ step.args.int(\"key\") }}
                fn compare(text: &str, it: &Step) {{ assert_eq!(Some(text), it.output) }}
            }}"
        );
        let module = Module::new(code.parse().unwrap()).unwrap();
        may_read(&module, &module.functions[0], &["output"])
    }

    #[test]
    fn other_fields_are_not_the_output() {
        for body in ["", "s.put(step.args.int(\"n\"), step.to)", "s.put(key(step))"] {
            assert!(!may_read_output(body), "{body}");
        }
    }

    #[test]
    fn a_step_that_is_passed_on_may_be_read() {
        for body in [
            "assert_eq!(s.go(), step.output)",
            "compare(s.go(), step)",
            "elsewhere::key(step)",
            "s.last = *step",
            "s.last = step.clone()",
            "assert!(format!(\"{step:?}\").contains(s.go()))",
        ] {
            assert!(may_read_output(body), "{body}");
        }
    }
}
