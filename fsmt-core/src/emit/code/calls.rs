//! The call of a function that is written in the module, and the conversion of any handler's result
//! into what the runner judges.
//!
//! Each piece is located at its handler, so that rustc reports a mistake in the handler's types there.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::emit::check::handlers::{Expected, Role};
use crate::emit::parse::function::Function;
use crate::emit::parse::futures;
use crate::emit::parse::tokens::start_of;

/// What generated code can pass to a handler.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Variant,
    Start,
    BorrowedSystem,
    OwnedSystem,
    Step,
}

impl Argument {
    pub fn at(self, span: Span) -> TokenStream {
        match self {
            Self::Variant => quote_spanned!(span=> Variant::__ALL[__variant].0),
            Self::Start => quote_spanned!(span=> Start::__ALL[__at.0].0),
            Self::BorrowedSystem => quote_spanned!(span=> __slot.lend()),
            Self::OwnedSystem => quote_spanned!(span=> __slot.take()),
            Self::Step => quote_spanned!(span=> __step),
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
            let answer = answer(expected, &quote_spanned!(span=> &__value), span);
            return quote_spanned!(span=> let __answer = #answer; __answer);
        }
        Role::Start => quote!(__value),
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

/// The `Answer` for the `__value` of an event's handler. Its text is that of `shown`.
pub(super) fn answer(expected: Expected, shown: &TokenStream, span: Span) -> TokenStream {
    let output = if expected.output {
        quote_spanned!(span=> (&&&&&__fsmt::Probe(#shown)).fsmt_text())
    } else {
        quote!(__fsmt::Output::Unit)
    };
    quote_spanned! {span=>
        (&&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value).map_or_else(
            __fsmt::Answer::Error,
            |__value| __fsmt::Answer::Value {
                inner_error: (&&&&__fsmt::Probe(&__value)).fsmt_inner_error(),
                content: (&&&__fsmt::Probe(&__value)).fsmt_content(),
                output: #output,
            },
        )
    }
}

/// Shows errors at the user's tokens, while names and lints still treat the code as the macro's.
pub(super) fn located_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}
