//! The call of a function that is written in the module, and the judgement of what any returns.
//!
//! Each is located at its handler, so that rustc reports a mistake in the handler's types there.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::function::Function;
use super::futures;
use super::handlers::{Expected, Role};
use super::tokens::start_of;

/// What the driver can pass to a handler.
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
            Self::Variant => quote_spanned!(span=> Variant::__ALL[__run.variant()].0),
            Self::Start => quote_spanned!(span=> Start::__ALL[__run.start().0].0),
            Self::BorrowedSystem => quote_spanned!(span=> __slot.lend()),
            Self::OwnedSystem => quote_spanned!(span=> __slot.take()),
            Self::Step => quote_spanned!(span=> &__step),
        }
    }
}

/// Binds `__value` to what the function returns. It gets as many of the `arguments` as it has
/// parameters.
pub(super) fn call(function: &Function, arguments: &[Argument]) -> TokenStream {
    let arguments = arguments.iter().zip(&function.parameters);
    let arguments = arguments.map(|(argument, written)| argument.at(located_at(start_of(written))));
    let name = &function.name;
    let call = quote_spanned!(located_at(name.span())=> #name(#(#arguments),*));
    futures::awaited(function, &call, located_at(function.result_span()))
}

/// Unwraps `__value` if it is a `Result`, and leaves on an `Err`.
pub(super) fn settled(span: Span) -> TokenStream {
    quote_spanned! {span=>
        let __value = (&&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value)?;
    }
}

/// Leaves unless `__value` is what this function should return in its role.
pub(super) fn judgement(function: &Function, role: Role) -> TokenStream {
    let span = located_at(function.result_span());
    let judged = match role {
        Role::Act(expected) if expected == Expected::default() && function.returns.is_none() => {
            return TokenStream::new();
        }
        Role::Act(expected) => {
            let judged = of_step(expected, &quote_spanned!(span=> &__value), span);
            return quote_spanned!(span=> #judged?;);
        }
        Role::Start => TokenStream::new(),
        Role::State => quote_spanned! {span=>
            let __value: State = __value;
            __run.state(__value.name())?;
        },
        Role::States => quote_spanned! {span=>
        let __value = ::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(__value), State::name);
        __run.states(::core::option::Option::Some(::core::iter::Iterator::collect(__value)))?;
        },
        Role::Check | Role::Finish | Role::Teardown => {
            quote_spanned!(span=> __fsmt::verdict(__value)?;)
        }
        Role::Observe => {
            quote_spanned!(span=> __run.observed(::core::option::Option::Some(&__value))?;)
        }
    };
    let settled = settled(span);
    quote!(#settled #judged)
}

/// The verdict on the `__value` of an event's handler. Its text is that of `shown`.
pub(super) fn of_step(expected: Expected, shown: &TokenStream, span: Span) -> TokenStream {
    let reply = if expected.output {
        quote_spanned!(span=> (&&&&&__fsmt::Probe(#shown)).fsmt_text())
    } else {
        quote!(__fsmt::Reply::Unit)
    };
    quote_spanned! {span=>
        (&&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value).map_or_else(
            |__error| __run.error(__error),
            |__value| __run.value(
                (&&&&__fsmt::Probe(&__value)).fsmt_inner_error(),
                (&&&__fsmt::Probe(&__value)).fsmt_content(),
                #reply,
            ),
        )
    }
}

/// Shows errors at the user's tokens, while names and lints still treat the code as the macro's.
pub(super) fn located_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}
