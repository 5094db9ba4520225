//! Helpers that syn and quote lack: looking inside groups of tokens, and writing some literals.

use proc_macro2::{Delimiter, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

/// The tokens, without the invisible groups that `macro_rules!` wraps its fragments in.
pub(crate) fn ungrouped(tokens: impl ToTokens) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            ungrouped(group.stream())
        }
        other => vec![other],
    };
    tokens.into_token_stream().into_iter().flat_map(open).collect()
}

/// Where the user wrote the first token, even if it came as a fragment.
pub(crate) fn start_of(tokens: impl ToTokens) -> Span {
    ungrouped(tokens).first().map_or_else(Span::call_site, TokenTree::span)
}

/// Every token at any depth, each group before its contents.
pub(crate) fn descendants(tokens: TokenStream) -> Vec<TokenTree> {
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
pub(crate) fn identifiers(tokens: TokenStream) -> impl Iterator<Item = String> {
    descendants(tokens).into_iter().filter_map(|token| match token {
        TokenTree::Ident(ident) => Some(ident.to_string()),
        _ => None,
    })
}

pub(crate) fn is_punct(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

pub(crate) fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub(crate) fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

/// An attribute without the spaces that printing tokens puts in its path.
pub(crate) fn as_typed(attribute: &syn::Meta) -> String {
    let text = attribute.to_token_stream().to_string();
    let (path, arguments) = text.split_at(text.find(['(', '=']).unwrap_or(text.len()));
    let gap = if arguments.starts_with('=') { " " } else { "" };
    path.replace(' ', "") + gap + arguments
}

/// `3`, where quote would write `3usize`.
pub(crate) fn number(value: impl Into<usize>) -> Literal {
    Literal::usize_unsuffixed(value.into())
}

/// `Some(..)` or `None`, where quote would write the value or nothing.
pub(crate) fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}
