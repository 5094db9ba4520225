//! Decides what is awaited, and whether the tests are `async fn`.
//!
//! Generated code recognises a future in a handler's result by its type, which also works through
//! an alias. But whether a test is `async` is written in a checked-in suite and its fingerprint,
//! before any type is known. So that choice goes by what the signatures say outright.
//!
//! A call that is declared to be async is awaited as written. That also accepts an `impl IntoFuture`,
//! and refuses to compile a `Result<BoxFuture, E>`, whose future would be dropped without running.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::Type;

use super::annotated::Annotated;
use super::function::Function;
use super::tokens::ungrouped;

/// Whether the test attribute brings an executor of its own, and so wants an `async fn`.
pub(crate) fn has_async_tests(module: Annotated<'_>) -> bool {
    let Some(attribute) = &module.attribute.test else { return false };
    let attribute = attribute.to_token_stream().to_string();
    let handlers = module.handler_names();
    let is_async_handler = |function: &Function| {
        is_declared_async(function) && handlers.contains(&function.name.to_string())
    };
    ["tokio", "async", "actix", "smol"].iter().any(|runtime| attribute.contains(runtime))
        || module.syntax.functions.iter().any(is_async_handler)
}

/// Whether each async test runs, with its runtime, on a thread that a timeout can leave behind.
pub(crate) fn is_supervised(module: Annotated<'_>) -> bool {
    module.attribute.timeout.is_some() && has_async_tests(module)
}

/// Statements that make the `call` to `function`, and bind `__value` to the awaited result.
pub(crate) fn awaited(function: &Function, call: &TokenStream, span: Span) -> TokenStream {
    let wait = is_declared_async(function).then(|| quote_spanned!(span=> .await));
    let by_type = awaitable_result(function).map(|_| {
        quote_spanned! {span=>
            let __value = (&&__fsmt::Probe(&__value)).fsmt_future().wait(__value).await;
        }
    });
    quote_spanned!(span=> let __value = #call #wait; #by_type)
}

fn is_declared_async(function: &Function) -> bool {
    function.is_async || awaitable_result(function).is_some_and(names_a_future)
}

/// What `start` returns is the system, even if that is a future.
fn awaitable_result(function: &Function) -> Option<&Type> {
    function.returns.as_ref().filter(|_| function.name != "start")
}

/// Whether a name such as `Future` or `BoxFuture` comes before any `Output =`.
fn names_a_future(returned: &Type) -> bool {
    ungrouped(returned)
        .iter()
        .take_while(|token| !matches!(token, TokenTree::Punct(punct) if punct.as_char() == '='))
        .any(
            |token| matches!(token, TokenTree::Ident(name) if name.to_string().ends_with("Future")),
        )
}

/// The test attribute, if it starts a runtime on the calling thread and ends the runtime's tasks when
/// the function returns. The runner then calls such a function once for each attempt.
pub(crate) fn runtime_attribute(module: Annotated<'_>) -> Option<&syn::Meta> {
    module.attribute.test.as_ref().filter(|attribute| {
        let text = attribute.to_token_stream().to_string().replace(' ', "");
        ["tokio::test", "actix_rt::test", "actix_web::test"].iter().any(|name| text.contains(name))
    })
}
