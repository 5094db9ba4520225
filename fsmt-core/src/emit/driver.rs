//! The one function that calls the user's handlers, as the runner asks for them.
//!
//! The system's type is never named, only inferred from `start`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::calls::{Argument, call, judgement, located_at};
use super::futures;
use super::handlers::{Handler, Handlers, Role};
use super::test_module::TestModule;
use super::tokens::number;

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
