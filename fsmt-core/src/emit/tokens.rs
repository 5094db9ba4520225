//! What syn and quote leave to their callers: looking inside groups, and some kinds of literal.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// The tokens, without the invisible groups that `macro_rules!` wraps its fragments in.
pub(super) fn ungrouped(tokens: impl ToTokens) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            ungrouped(group.stream())
        }
        other => vec![other],
    };
    tokens.into_token_stream().into_iter().flat_map(open).collect()
}

/// Where the user wrote the first token, even if it came as a fragment.
pub(super) fn start_of(tokens: impl ToTokens) -> Span {
    ungrouped(tokens).first().map_or_else(Span::call_site, TokenTree::span)
}

/// Every token at any depth, each group before its contents.
pub(super) fn descendants(tokens: TokenStream) -> Vec<TokenTree> {
    let mut all = Vec::new();
    for token in tokens {
        all.push(token.clone());
        if let TokenTree::Group(group) = token {
            all.extend(descendants(group.stream()));
        }
    }
    all
}

/// Each occurrence of an identifier, at any depth.
pub(super) fn identifiers(tokens: TokenStream) -> impl Iterator<Item = String> {
    descendants(tokens).into_iter().filter_map(|token| match token {
        TokenTree::Ident(ident) => Some(ident.to_string()),
        _ => None,
    })
}

/// The identifiers that may name a function in scope: not `.method`, nor `other::function`.
pub(super) fn free_names(tokens: TokenStream) -> HashSet<String> {
    use TokenTree::{Ident, Punct};
    let tokens = descendants(tokens);
    let is_free = |before: &[TokenTree]| match before {
        [.., Punct(dot)] if dot.as_char() == '.' => false,
        [.., owner, Punct(one), Punct(two)] if [one.as_char(), two.as_char()] == [':', ':'] => {
            matches!(owner, Ident(owner) if owner == "self" || owner == "super")
        }
        _ => true,
    };
    let free = tokens.iter().enumerate().filter_map(|(at, token)| match token {
        Ident(name) if is_free(&tokens[..at]) => Some(name.to_string()),
        _ => None,
    });
    free.collect()
}

/// An attribute without the spaces that printing tokens puts in its path.
pub(super) fn as_typed(attribute: &syn::Meta) -> String {
    let text = attribute.to_token_stream().to_string();
    let (path, arguments) = text.split_at(text.find(['(', '=']).unwrap_or(text.len()));
    let gap = if arguments.starts_with('=') { " " } else { "" };
    path.replace(' ', "") + gap + arguments
}

/// `3`, where quote would write `3usize`.
pub(super) fn number(value: impl Into<usize>) -> Literal {
    Literal::usize_unsuffixed(value.into())
}

/// `Some(..)` or `None`, where quote would write the value or nothing.
pub(super) fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}
