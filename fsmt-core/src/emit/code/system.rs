//! The function that wraps the user's handlers as a system for the runner.
//!
//! The function passes three closures: one calls `start`, one sends events, and one calls the checks.
//! The system's type is never named, only inferred from `start`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::calls::{Argument, call, converted, located_at};
use super::lookup;
use crate::emit::check::handlers::{Handler, HandlerId, Handlers, Role};
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::function::Function;
use crate::emit::parse::futures;
use crate::emit::parse::tokens::number;

/// `requirements` is the code that stops the build if a lookup does not find a needed handler.
pub(crate) fn constructor(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    requirements: &TokenStream,
) -> TokenStream {
    let specification = match module.file {
        Some(_) if handlers.pass_time.is_some() => quote!(&'static __fsmt::tables::Choices),
        Some(_) => quote!(&'static __fsmt::tables::Table),
        None => quote!(__fsmt::Typed<__FsmtModel>),
    };
    let start = start(module, &handlers.by_id[handlers.start]);
    let lookups = lookup::bindings(module, handlers);
    let resolution = lookup::resolution(handlers);
    let is_sent =
        |role: Role| matches!(role, Role::Act(_) | Role::Apply | Role::Refuse | Role::PassTime);
    let unpacking =
        handlers.pass_time.map(|_| quote!(let __time = __step.time; let __step = &__step.step;));
    let send = dispatch(handlers, unpacking, is_sent);
    let check = dispatch(handlers, None, |role| role != Role::Start && !is_sent(role));
    let body = quote! {
        let __starter = __fsmt::Starter::<#specification, _>::new(
            move |__at, __step| __fsmt::calling(async move {
                #start
                ::core::result::Result::Ok(__value)
            }),
        );
        #lookups
        #requirements
        #resolution
        __starter.with_handlers(#send, #check)
    };
    let body = lookup::scope(handlers, body);
    quote! {
        #[allow(warnings, unused, non_upper_case_globals, clippy::all, clippy::pedantic, clippy::nursery)]
        fn __fsmt_system(
            __variant: usize,
        ) -> ::std::boxed::Box<dyn __fsmt::System<#specification>> {
            use __fsmt::probes::*;
            #body
        }
    }
}

/// Each way to call a handler, put into `wrap`. The `cfg`s leave exactly one of them.
fn alternatives(
    handler: &Handler<'_>,
    arguments: &[Argument],
    by_lookup: impl FnOnce() -> TokenStream,
    wrap: impl Fn(TokenStream) -> TokenStream,
) -> TokenStream {
    let direct = |function: &Function| {
        let condition = function.condition().map(|condition| quote!(#[cfg(#condition)]));
        let call = call(function, arguments);
        let converted = converted(function, handler.role);
        let code = wrap(quote!(#call #converted));
        quote!(#condition #code)
    };
    let mut all: TokenStream = handler.direct().map(direct).collect();
    if handler.needs_lookup() {
        all.extend(lookup::otherwise(handler));
        all.extend(wrap(by_lookup()));
    }
    all
}

fn start(module: Annotated<'_>, handler: &Handler<'_>) -> TokenStream {
    let arguments: &[Argument] = if module.attribute.variants.is_empty() {
        &[Argument::start(module)]
    } else {
        &[Argument::Variant, Argument::start(module)]
    };
    let wrap = |code| quote!(let __value = { #code };);
    alternatives(handler, arguments, || lookup::start(module), wrap)
}

/// A closure that calls the handler with a given id, among those whose role is wanted.
fn dispatch(
    handlers: &Handlers<'_>,
    prologue: Option<TokenStream>,
    is_wanted: impl Fn(Role) -> bool,
) -> TokenStream {
    let wanted = handlers.by_id.iter_enumerated().filter(|(_, handler)| is_wanted(handler.role));
    let arms = wanted.map(|(id, handler)| arm(id, handler));
    quote! {
        move |__slot, __handler, __step| __fsmt::calling(async move {
            #prologue
            ::core::result::Result::Ok(match __handler.0 {
                #(#arms)*
                _ => ::core::unreachable!(),
            })
        })
    }
}

fn arm(id: HandlerId, handler: &Handler<'_>) -> TokenStream {
    let system = match handler.role {
        Role::Finish => Argument::OwnedSystem,
        _ => Argument::BorrowedSystem,
    };
    let row = number(id);
    let wrap = |code| quote!(#row => { #code });
    let second = match handler.role {
        Role::PassTime if handler.written.is_empty() => {
            return wrap(quote!(__fsmt::sleep(__time).await; __fsmt::Answer::UNIT));
        }
        Role::PassTime => Argument::Time,
        _ => Argument::Step,
    };
    alternatives(handler, &[system, second], || lookup::call(id, handler.role), wrap)
}

/// The functions that the tests of one variant call.
pub(crate) fn entries(
    module: Annotated<'_>,
    handlers: &Handlers<'_>,
    runtime: &syn::Path,
    variant: usize,
) -> TokenStream {
    let (asyncness, run) = if futures::runtime_attribute(module).is_some() {
        (quote!(), quote!(.in_runtimes(__fsmt_runtime)))
    } else if futures::has_async_tests(module) {
        (quote!(async), quote!(.run().await))
    } else {
        (quote!(), quote!(.block_on()))
    };
    let snapshot = handlers.observe.map(|id| {
        let observe = handlers.by_id[id].certain();
        let span = observe.map_or_else(Span::call_site, |one| located_at(one.name.span()));
        let is_strict = module.attribute.strict;
        let arguments = observe.is_none().then(|| quote!(if_found, #is_strict));
        quote_spanned!(span=> .with_snapshot(#runtime::__recorder!(#arguments)))
    });
    let allow = quote!(#[allow(dead_code, clippy::all, clippy::pedantic, clippy::nursery)]);
    if module.is_learned {
        return quote! {
            #asyncness fn __fsmt_learn() -> __fsmt::Outcome {
                __fsmt::Test::of_learning(&__FSMT_INPUTS, __fsmt_system, #variant) #run
            }
        };
    }
    if module.file.is_none() {
        let arguments = quote!(&__FSMT_MODULE, __fsmt_system, #variant, &__FSMT_EXPLORE);
        let visibility = (!module.attribute.variants.is_empty()).then(|| quote!(pub(super)));
        return quote! {
            #allow
            #asyncness fn __fsmt_explore() -> __fsmt::Outcome {
                __fsmt::Test::of_exploration(#arguments) #run
            }

            /// Takes these actions, each named by its `Debug` text, from the start at this position.
            #allow
            #visibility #asyncness fn replay(start: usize, actions: &[&str]) {
                __fsmt::Test::of_replay(#arguments, start, actions) #run .assert();
            }
        };
    }
    let (model, of_path, of_walks) = match handlers.pass_time {
        Some(_) => {
            (quote!(__FSMT_CHOICES), quote!(of_path_with_choices), quote!(of_walks_with_choices))
        }
        None => (quote!(__FSMT_TABLE), quote!(of_path), quote!(of_walks)),
    };
    let walk = module.attribute.walks.map(|_| {
        quote! {
            #allow
            #asyncness fn __fsmt_walk() -> __fsmt::Outcome {
                __fsmt::Test::#of_walks(&#model, __fsmt_system, #variant, &__FSMT_WALKS) #run
            }
        }
    });
    quote! {
        #allow
        #asyncness fn __fsmt_run(name: &'static str, start: &str, steps: &[&str]) -> __fsmt::Outcome {
            __fsmt::Test::#of_path(&#model, __fsmt_system, #variant, name, start, steps)
                #run #snapshot
        }
        #walk
    }
}
