//! Finds annotated modules that are embedded in a function body or a macro. syn cannot parse a
//! macro's body as items, so the search works on tokens.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::ItemMod;
use syn::parse::{ParseStream, Parser};

/// An annotated module that was found among tokens.
pub(super) struct Embedded {
    /// The module, with each `$fragment` turned into the plain name `fragment`.
    pub module: ItemMod,
    /// True if a `$fragment` appears in the options, as an item or as a function's name. The suite
    /// then depends on the macro's arguments.
    pub is_template: bool,
}

/// The inline modules at any depth that have one of the `attributes`.
pub(super) fn modules(tokens: TokenStream, attributes: &[String]) -> Vec<Embedded> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut found = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else { continue };
        let is_ours = |token| matches!(token, TokenTree::Ident(name) if attributes.iter().any(|ours| name == ours));
        if at > 0 && is_punct(&tokens[at - 1], '#') && flat(group.stream()).into_iter().any(is_ours)
        {
            found.extend(module_at(&tokens[at - 1..], group));
        } else {
            found.extend(modules(group.stream(), attributes));
        }
    }
    found
}

fn module_at(tokens: &[TokenTree], attribute: &Group) -> Option<Embedded> {
    let (end, body) = tokens.iter().enumerate().find_map(|(at, token)| match token {
        TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => Some((at, body)),
        _ => None,
    })?;
    let start =
        tokens.iter().position(|token| matches!(token, TokenTree::Ident(word) if word == "mod"))?;
    let name = tokens.get(start..end)?.iter().cloned();
    let item = tokens[..2].iter().cloned().chain(name).collect();
    let head = |input: ParseStream<'_>| {
        let attrs = input.call(syn::Attribute::parse_outer)?;
        let mod_token = input.parse()?;
        let ident = input.parse()?;
        let content = Some((
            syn::token::Brace::default(),
            vec![syn::Item::Verbatim(without_dollars(body.stream()))],
        ));
        let vis = syn::Visibility::Inherited;
        Ok(ItemMod { attrs, vis, unsafety: None, mod_token, ident, content, semi: None })
    };
    let module = head.parse2(without_dollars(item)).ok()?;
    let is_template = has_fragment_options(attribute) || has_fragment_items(body);
    Some(Embedded { module, is_template })
}

fn has_fragment_options(attribute: &Group) -> bool {
    let is_crate = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "crate");
    flat(attribute.stream()).windows(2).any(|pair| is_punct(&pair[0], '$') && !is_crate(&pair[1]))
}

fn has_fragment_items(body: &Group) -> bool {
    let tokens: Vec<TokenTree> = body.stream().into_iter().collect();
    let begins_item = |before: &[TokenTree]| match before.last() {
        None => true,
        Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Brace,
        Some(TokenTree::Ident(word)) => word == "fn",
        Some(other) => is_punct(other, ';'),
    };
    (0..tokens.len()).any(|at| is_punct(&tokens[at], '$') && begins_item(&tokens[..at]))
}

/// True if the attribute mentions `out`. Without `out`, the command has no file to write.
pub(super) fn may_check_in(module: &ItemMod) -> bool {
    let tokens = flat(quote::ToTokens::to_token_stream(&module.attrs[0]));
    tokens.iter().any(|token| matches!(token, TokenTree::Ident(name) if name == "out"))
}

/// The tokens with every `$` removed, at any depth.
fn without_dollars(tokens: TokenStream) -> TokenStream {
    let kept = tokens.into_iter().filter(|token| !is_punct(token, '$'));
    kept.map(|token| match token {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), without_dollars(group.stream())).into()
        }
        other => other,
    })
    .collect()
}

fn flat(tokens: TokenStream) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) => flat(group.stream()),
        other => vec![other],
    };
    tokens.into_iter().flat_map(open).collect()
}

fn is_punct(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}
