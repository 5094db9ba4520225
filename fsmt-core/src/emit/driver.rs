//! The one function that calls the user's handlers, as the runner asks for them.
//!
//! The system's type is never named, only inferred from `start`. Each call is located at its
//! handler, so that rustc reports a mistake in the handler's types there.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::function::Function;
use super::futures;
use super::handlers::{Handler, Handlers, Role};
use super::test_module::TestModule;
use super::tokens::{number, start_of};

/// What the driver can pass to a handler.
#[derive(Clone, Copy)]
enum Argument {
    Start,
    BorrowedSystem,
    OwnedSystem,
    Step,
}

/// The driver, and `__fsmt_run`, through which each test hands it to the runner.
pub(super) fn functions(
    module: &TestModule,
    handlers: &Handlers<'_>,
    runtime: &syn::Path,
) -> TokenStream {
    let (drive, run) = (drive(handlers), run(module, handlers, runtime));
    quote!(#drive #run)
}

fn drive(handlers: &Handlers<'_>) -> TokenStream {
    let start = call(handlers.start, &[Argument::Start]);
    let arms = handlers.by_id.iter_enumerated().map(|(id, Handler { function, role })| {
        let id = number(id);
        let call = call(function, &[Argument::BorrowedSystem, Argument::Step]);
        let judgement = judgement(function, *role);
        quote!(#id => { #call #judgement })
    });
    let finish = handlers.finish.map(|finish| {
        let (call, judgement) =
            (call(finish, &[Argument::OwnedSystem]), judgement(finish, Role::Check));
        quote!(#call #judgement)
    });
    quote! {
        #[allow(unused, clippy::all, clippy::pedantic, clippy::nursery)]
        async fn __fsmt_drive(__trial: &mut __fsmt::Trial) -> ::core::result::Result<(), __fsmt::Cause> {
            use __fsmt::probes::*;
            #start
            let mut __system = __value;
            while let ::core::option::Option::Some((__handler, __step)) = __trial.next_call() {
                match __handler.0 {
                    #(#arms)*
                    _ => ::core::unreachable!(),
                }
            }
            #finish
            ::core::result::Result::Ok(())
        }
    }
}

fn run(module: &TestModule, handlers: &Handlers<'_>, runtime: &syn::Path) -> TokenStream {
    let future = quote!(__fsmt::run(&__FSMT_MACHINE, name, start, steps, __fsmt_drive));
    let (asyncness, outcome) = if futures::has_async_tests(module) {
        (quote!(async), quote!(#future.await))
    } else {
        (quote!(), quote!(__fsmt::block_on(#future)))
    };
    let snapshot = handlers.observe.map(|observe| {
        let span = located_at(handlers.by_id[observe].function.name.span());
        quote_spanned!(span=> .with_snapshot(#runtime::__recorder!()))
    });
    quote! {
        #[allow(dead_code, clippy::all, clippy::pedantic, clippy::nursery)]
        #asyncness fn __fsmt_run(name: &'static str, start: &str, steps: &[&str]) -> __fsmt::Outcome {
            #outcome #snapshot
        }
    }
}

/// Binds `__value` to what the function returns, and leaves on an `Err`. The function gets as many
/// of the `arguments` as it has parameters.
fn call(function: &Function, arguments: &[Argument]) -> TokenStream {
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
fn judgement(function: &Function, role: Role) -> TokenStream {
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
fn located_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}
