//! One call of a handler, and the judgement of what it returns.
//!
//! Each is located at its handler, so that rustc reports a mistake in the handler's types there.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

use super::function::Function;
use super::futures;
use super::handlers::Role;
use super::tokens::start_of;

/// What the driver can pass to a handler.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    Start,
    BorrowedSystem,
    OwnedSystem,
    Step,
}

/// Binds `__value` to what the function returns, and leaves on an `Err`. The function gets as many
/// of the `arguments` as it has parameters.
pub(super) fn call(function: &Function, arguments: &[Argument]) -> TokenStream {
    let arguments = arguments.iter().zip(&function.parameters).map(|(argument, parameter)| {
        let span = located_at(start_of(parameter));
        match argument {
            Argument::Start => quote_spanned!(span=> Start::__ALL[__trial.start().0].0),
            Argument::BorrowedSystem => quote_spanned!(span=> &mut __system),
            Argument::OwnedSystem => quote_spanned!(span=> __system),
            Argument::Step => quote_spanned!(span=> &__step),
        }
    });
    let name = &function.name;
    let call = quote_spanned!(located_at(name.span())=> #name(#(#arguments),*));
    let span = located_at(function.result_span());
    let awaited = futures::awaited(function, &call, span);
    quote_spanned! {span=>
        #awaited
        let __value = (&&&&__fsmt::Probe(&__value)).fsmt_result().settle(__value)?;
    }
}

/// Leaves unless `__value` is what a function in this role should return.
pub(super) fn judgement(function: &Function, role: Role) -> TokenStream {
    let span = located_at(function.result_span());
    match role {
        Role::Act { .. } if function.returns.is_none() => TokenStream::new(),
        Role::Act { has_output } => {
            let output = has_output.then(|| {
                quote_spanned!(span=> __trial.output((&&&&&__fsmt::Probe(&__value)).fsmt_text())?;)
            });
            quote_spanned! {span=>
                __trial.inner_error((&&&__fsmt::Probe(&__value)).fsmt_inner_error())?;
                #output
            }
        }
        Role::State => quote_spanned! {span=>
            let __value: State = __value;
            __trial.state(__fsmt::machine::StateId(__value as usize))?;
        },
        Role::Check => quote_spanned!(span=> __fsmt::verdict(__value)?;),
        Role::Observe => quote_spanned!(span=> __trial.observed(&__value);),
    }
}

/// Shows errors at the user's tokens, while names and lints still treat the code as the macro's.
pub(super) fn located_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}
