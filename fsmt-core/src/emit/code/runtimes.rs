//! Gives each attempt an async runtime of its own, so that no task outlives its walk or trial.
//!
//! A suite spells each test as `#[tokio::test] async fn`, but one runtime cannot start another. So
//! the tests are turned into plain ones, and the attribute moves to a function that the runner calls
//! once for each attempt.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Meta;

use crate::emit::parse::tokens::{is_punct, is_word};

/// The function that runs the test's next attempt in a new runtime.
pub(crate) fn function(attribute: &Meta) -> TokenStream {
    // Outside a test harness the compiler removes the inner `attempt`, and the outer one is left.
    quote! {
        #[allow(dead_code, unnameable_test_items, clippy::all, clippy::pedantic, clippy::nursery)]
        fn __fsmt_runtime() {
            fn attempt() {
                ::core::unreachable!("tests run only in a test harness")
            }
            {
                #[#attribute]
                async fn attempt() {
                    __fsmt::resume().await;
                }
                attempt();
            }
        }
    }
}

/// The test functions with `#[test]` in place of `attribute`, and no `async` or `.await`.
pub(crate) fn made_plain(tests: TokenStream, attribute: &Meta) -> TokenStream {
    let text = |tokens: TokenStream| tokens.to_string().replace([' ', '\n'], "");
    let mut plain: Vec<TokenTree> = Vec::new();
    for token in tests {
        let follows = |is_wanted: &dyn Fn(&TokenTree) -> bool| plain.last().is_some_and(is_wanted);
        match token {
            _ if is_word(&token, "await") && follows(&|last| is_punct(last, '.')) => {
                _ = plain.pop()
            }
            _ if is_word(&token, "async") => {}
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                plain.push(
                    Group::new(Delimiter::Brace, made_plain(group.stream(), attribute)).into(),
                );
            }
            TokenTree::Group(group)
                if follows(&|last| is_punct(last, '#'))
                    && text(group.stream()) == text(attribute.to_token_stream()) =>
            {
                plain.extend(quote!([test]));
            }
            other => plain.push(other),
        }
    }
    plain.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_test_attribute_and_the_asyncness_change() {
        let tests = quote!(
            #[tokio::test(start_paused = true)]
            #[ignore]
            async fn a() {
                run("async").await.assert();
            }
        );
        let plain = made_plain(tests, &syn::parse_quote!(tokio::test(start_paused = true)));
        let expected = quote!(
            #[test]
            #[ignore]
            fn a() {
                run("async").assert();
            }
        );
        assert_eq!(plain.to_string(), expected.to_string());
    }
}
