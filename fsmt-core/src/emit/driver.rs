//! The one function that calls the user's handlers, as the runner asks for them.
//!
//! The system's type is never named, only inferred from `start`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::calls::{Argument, call, judgement, located_at};
use super::function::Function;
use super::handlers::{Handler, HandlerId, Handlers, Role};
use super::test_module::TestModule;
use super::tokens::number;
use super::{futures, sought};

pub(super) fn drive(module: &TestModule, handlers: &Handlers<'_>) -> TokenStream {
    let start = start(module, &handlers.by_id[handlers.start]);
    let (lookups, requirements) =
        (sought::lookups(handlers), sought::requirements(module, handlers));
    let announcement = sought::announcement(handlers);
    let arms = handlers.by_id.iter_enumerated().filter_map(|(id, handler)| arm(id, handler));
    let finish = handlers.finish.map(|id| finish(id, &handlers.by_id[id]));
    let teardown = handlers.teardown.map(|id| teardown(id, &handlers.by_id[id]));
    let body = quote! {
        let ::core::option::Option::Some(mut __slot) = __run.guard(async {
            #start
            ::core::result::Result::Ok(__fsmt::Slot::new(__value))
        }).await else { return };
        #lookups
        #requirements
        let mut __has_finished = false;
        __run.guard(async {
            #announcement
            while let ::core::option::Option::Some((__handler, __step)) = __run.next_call() {
                match __handler.0 {
                    #(#arms)*
                    _ => ::core::unreachable!(),
                }
            }
            #finish
            ::core::result::Result::Ok(())
        }).await;
        #teardown
        __run.discard(__slot);
    };
    let body = sought::scope(handlers, body);
    quote! {
        #[allow(warnings, unused, non_upper_case_globals, clippy::all, clippy::pedantic, clippy::nursery)]
        async fn __fsmt_drive(__run: &__fsmt::Run) {
            use __fsmt::probes::*;
            #body
        }
    }
}

/// Each way to call a handler, put into `wrap`. Their `cfg`s leave just one.
fn alternatives(
    handler: &Handler<'_>,
    arguments: &[Argument],
    sought: impl FnOnce() -> TokenStream,
    wrap: impl Fn(TokenStream) -> TokenStream,
) -> TokenStream {
    let direct = |function: &Function| {
        let condition = function.condition().map(|condition| quote!(#[cfg(#condition)]));
        let (call, judgement) = (call(function, arguments), judgement(function, handler.role));
        let code = wrap(quote!(#call #judgement));
        quote!(#condition #code)
    };
    let mut all: TokenStream = handler.direct().map(direct).collect();
    if handler.is_sought() {
        all.extend(sought::otherwise(handler));
        all.extend(wrap(sought()));
    }
    all
}

fn start(module: &TestModule, handler: &Handler<'_>) -> TokenStream {
    let arguments: &[Argument] = if module.attribute.variants.is_empty() {
        &[Argument::Start]
    } else {
        &[Argument::Variant, Argument::Start]
    };
    let wrap = |code| quote!(let __value = { #code __value };);
    alternatives(handler, arguments, || sought::start(module), wrap)
}

/// `None` for the handlers that the driver calls unasked.
fn arm(id: HandlerId, handler: &Handler<'_>) -> Option<TokenStream> {
    let (arguments, row) = ([Argument::BorrowedSystem, Argument::Step], number(id));
    let wrap = |code| quote!(#row => { #code });
    (!matches!(handler.role, Role::Start | Role::Finish | Role::Teardown))
        .then(|| alternatives(handler, &arguments, || sought::call(id, handler.role), wrap))
}

fn finish(id: HandlerId, handler: &Handler<'_>) -> TokenStream {
    let found = sought::variable(id);
    let exists = handler.is_sought().then(|| quote!(&& #found.presence().exists()));
    let sought = || sought::call(id, Role::Finish);
    let call = alternatives(handler, &[Argument::OwnedSystem], sought, |code| quote!({ #code }));
    quote! {
        if __run.may_finish() #exists {
            __has_finished = true;
            let __step = __run.last_call("finish");
            #call
        }
    }
}

fn teardown(id: HandlerId, handler: &Handler<'_>) -> TokenStream {
    let (found, call) = (sought::variable(id), sought::call(id, Role::Teardown));
    let unfit = handler.certain().map(|_| quote!(else { __run.unfit("teardown")?; }));
    quote! {
        if __slot.is_full() && !__has_finished {
            __run.guard(async {
                if #found.presence().exists() {
                    let __step = __run.last_call("teardown");
                    #call
                } #unfit
                ::core::result::Result::Ok(())
            }).await;
        }
    }
}

/// The functions through which the tests of one variant hand the driver to the runner.
pub(super) fn entries(
    module: &TestModule,
    handlers: &Handlers<'_>,
    runtime: &syn::Path,
    variant: usize,
) -> TokenStream {
    let (asyncness, run) = if futures::has_async_tests(module) {
        (quote!(async), quote!(.run(__fsmt_drive).await))
    } else {
        (quote!(), quote!(.block_on(__fsmt_drive)))
    };
    let snapshot = handlers.observe.map(|id| {
        let observe = handlers.by_id[id].certain();
        let span = observe.map_or_else(Span::call_site, |one| located_at(one.name.span()));
        let is_strict = module.attribute.strict;
        let arguments = observe.is_none().then(|| quote!(if_found, #is_strict));
        quote_spanned!(span=> .with_snapshot(#runtime::__recorder!(#arguments)))
    });
    let allow = quote!(#[allow(dead_code, clippy::all, clippy::pedantic, clippy::nursery)]);
    let walk = module.attribute.walks.map(|_| {
        quote! {
            #allow
            #asyncness fn __fsmt_walk() -> __fsmt::Outcome {
                __fsmt::Test::of_walks(&__FSMT_MACHINE, #variant, &__FSMT_WALKS) #run
            }
        }
    });
    quote! {
        #allow
        #asyncness fn __fsmt_run(name: &'static str, start: &str, steps: &[&str]) -> __fsmt::Outcome {
            __fsmt::Test::of_path(&__FSMT_MACHINE, #variant, name, start, steps) #run #snapshot
        }
        #walk
    }
}
