//! The call of a function that is written in the module, and the conversion of any handler's result
//! into what the runner judges.
//!
//! Each piece is located at its handler, so that rustc reports a mistake in the handler's types there.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Type;

use crate::emit::check::handlers::{Expected, Role};
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::function::Function;
use crate::emit::parse::futures;
use crate::emit::parse::tokens::{identifiers, start_of};
use crate::emit::parse::types;

/// How many `Result`s and `Option`s inside one another an alias may hide. A value that is nested more
/// deeply is reported as one that nothing compares.
const HIDDEN_LAYERS: usize = 6;

/// What generated code can pass to a handler.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Variant,
    Start,
    BorrowedSystem,
    OwnedSystem,
    /// The step, or for a model in Rust the action or the model.
    Step,
    /// How long `pass_time` lets pass.
    Time,
}

impl Argument {
    /// What tells `start` where to start.
    pub fn start(module: Annotated<'_>) -> Self {
        if module.file.is_some() { Self::Start } else { Self::Step }
    }

    pub fn at(self, span: Span) -> TokenStream {
        match self {
            Self::Variant => quote_spanned!(span=> Variant::__ALL[__variant].0),
            Self::Start => quote_spanned!(span=> Start::__ALL[__at.0].0),
            Self::BorrowedSystem => quote_spanned!(span=> __slot.lend()),
            Self::OwnedSystem => quote_spanned!(span=> __slot.take()),
            Self::Step => quote_spanned!(span=> __step),
            Self::Time => quote_spanned!(span=> __time),
        }
    }
}

/// Binds `__value` to what the function returns. The function gets as many of the `arguments` as it
/// has parameters.
pub(super) fn call(function: &Function, arguments: &[Argument]) -> TokenStream {
    let arguments = arguments.iter().zip(&function.parameters);
    let arguments = arguments.map(|(argument, written)| argument.at(located_at(start_of(written))));
    let name = &function.name;
    let call = quote_spanned!(located_at(name.span())=> #name(#(#arguments),*));
    futures::awaited(function, &call, located_at(function.result_span()))
}

/// Unwraps `__value` if it is a `Result`, and returns early on an `Err`.
pub(super) fn unwrapped(span: Span) -> TokenStream {
    quote_spanned! {span=>
        let __value = (&&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value)?;
    }
}

/// Statements that end in an expression, which is `__value` in the form that the role calls for: the
/// system, an `Answer` or an `Observation`.
pub(super) fn converted(function: &Function, role: Role) -> TokenStream {
    let span = located_at(function.result_span());
    let converted = match role {
        Role::Act(expected) if expected == Expected::default() && function.returns.is_none() => {
            return quote!(__fsmt::Answer::UNIT);
        }
        Role::Act(expected) => {
            let answer = answer(expected, Some(function), span);
            return quote_spanned!(span=> let __answer = #answer; __answer);
        }
        Role::Apply => return output(span),
        Role::Start => quote!(__value),
        Role::PassTime => quote!(__fsmt::Answer::UNIT),
        Role::Refuse => quote_spanned!(span=> __fsmt::Answer::Refusal(__fsmt::verdict(__value))),
        Role::State => quote_spanned! {span=>
            let __value: State = __value;
            __fsmt::Observation::State(__value.name())
        },
        Role::States => quote_spanned! {span=>
            let __value = ::core::iter::IntoIterator::into_iter(__value);
            let __value = ::core::iter::Iterator::map(__value, State::name);
            __fsmt::Observation::States(::core::iter::Iterator::collect(__value))
        },
        Role::Check | Role::Finish | Role::Teardown => {
            quote_spanned!(span=> __fsmt::verdict(__value))
        }
        Role::Observe => quote_spanned!(span=> __fsmt::snapshot(&__value)),
    };
    let unwrapped = unwrapped(span);
    quote!(#unwrapped #converted)
}

/// The model's `Output` in the `__value` of `apply`.
fn output(span: Span) -> TokenStream {
    quote_spanned!(span=> __fsmt::output::<<__FsmtModel as __fsmt::Model>::Output, _>(__value)?)
}

/// The `Answer` for the `__value` of an event's handler, which is `written` in the module or else
/// looked up.
pub(super) fn answer(expected: Expected, written: Option<&Function>, span: Span) -> TokenStream {
    let returned = written.and_then(|function| function.returns.as_ref());
    let if_any =
        quote!((&&&&&__fsmt::Probe((&&&&__fsmt::Probe(&__value)).fsmt_or_unit())).fsmt_text());
    let output = match (expected.output, written) {
        // Only here is a type with no text a compile error.
        (true, Some(_)) if !expected.is_open => {
            quote_spanned!(span=> (&&&&&__fsmt::Probe(&__value)).fsmt_text())
        }
        (true, _) => if_any,
        (false, _) => quote!(if __content.is_nothing() { __fsmt::Output::Unit } else { #if_any }),
    };
    let open = quote!(let __layer = (&&&&&__layer).fsmt_open(););
    let openings = std::iter::repeat_n(open, layers(returned));
    quote_spanned! {span=>
        (&&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value).map_or_else(
            __fsmt::Answer::Error,
            |__value| {
                let __layer = __fsmt::Layer::of(&__value);
                #(#openings)*
                let __content = (&&__layer).fsmt_content();
                __fsmt::Answer::Value {
                    content: __content,
                    inner_error: __layer.error(),
                    output: #output,
                }
            },
        )
    }
}

/// How many wrappers a value of this type may have around an error.
fn layers(returned: Option<&Type>) -> usize {
    if returned.is_some_and(types::is_unwrapped) {
        return 0;
    }
    let names = identifiers(returned.to_token_stream());
    HIDDEN_LAYERS + names.filter(|name| name == "Result" || name == "Option").count()
}

/// Shows errors at the user's tokens, while names and lints still treat the code as the macro's.
pub(crate) fn located_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}
