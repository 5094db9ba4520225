//! Finds the names in some code that may refer to a function of the module.
//!
//! Such a name is not a method, a field, the end of another path, or a local variable. In
//! `let finish = done(); lamp.finish(finish)` only `done` and `lamp` are free. The search works on
//! tokens, since the code may be half typed or inside a macro's arguments.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::tokens::{descendants, is_group, is_punct, is_word, ungrouped};

/// Where the variables of a pattern can be used.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// After the next `;`, as for `let`.
    LaterStatements,
    /// In the next block, as for `if let`, `for` and a function's parameters.
    NextBlock,
    /// Up to the next `,` or `;`, as for a closure or a match arm.
    Expression,
}

pub(super) fn free_names(code: TokenStream) -> HashSet<String> {
    let mut free = HashSet::new();
    collect(code, Vec::new(), &mut free);
    free
}

fn collect(code: TokenStream, mut bound: Vec<String>, free: &mut HashSet<String>) {
    let tokens = ungrouped(code);
    let mut scoped: Vec<(Scope, String)> = Vec::new();
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        let (before, rest) = tokens.split_at(at);
        if let Some((length, scope)) = pattern(before, rest) {
            let inside = descendants(rest[..length].iter().cloned().collect());
            for (index, token) in inside.iter().enumerate() {
                let TokenTree::Ident(name) = token else { continue };
                // What looks like a match arm in a macro such as `select!` may hold a call.
                let is_call = scope == Scope::Expression
                    && inside
                        .get(index + 1)
                        .is_some_and(|next| is_group(next, Delimiter::Parenthesis));
                if is_call {
                    free.insert(name.to_string());
                } else {
                    scoped.push((scope, name.to_string()));
                }
            }
            at += length;
            continue;
        }
        let is_block = is_group(token, Delimiter::Brace);
        let is_visible =
            |scope| scope == Scope::Expression || (scope == Scope::NextBlock && is_block);
        let visible = scoped.iter().filter(|(scope, _)| is_visible(*scope)).map(|(_, name)| name);
        let mut visible = bound.iter().chain(visible);
        match token {
            TokenTree::Group(group) => {
                collect(group.stream(), visible.cloned().collect(), free);
                scoped.retain(|(scope, _)| !(is_block && *scope == Scope::NextBlock));
            }
            TokenTree::Ident(name) if may_name_function(before, &rest[1..]) => {
                let is_path = before.last().is_some_and(|last| is_punct(last, ':'));
                if is_path || !visible.any(|local| name == local) {
                    free.insert(name.to_string());
                }
            }
            _ if is_punct(token, ';') => {
                let ended = scoped.drain(..).filter(|(scope, _)| *scope == Scope::LaterStatements);
                bound.extend(ended.map(|(_, name)| name));
            }
            _ if is_punct(token, ',') => scoped.retain(|(scope, _)| *scope != Scope::Expression),
            _ => {}
        }
        at += 1;
    }
}

/// If `rest` begins with a pattern, the number of its tokens and the scope of its variables.
fn pattern(before: &[TokenTree], rest: &[TokenTree]) -> Option<(usize, Scope)> {
    let until = |is_end: &dyn Fn(&TokenTree) -> bool| Some(1 + rest[1..].iter().position(is_end)?);
    let follows = |words: &[&str], signs: &str| {
        before.last().is_some_and(|last| {
            words.iter().any(|word| is_word(last, word))
                || signs.chars().any(|sign| is_punct(last, sign))
        })
    };
    let first = &rest[0];
    if is_word(first, "let") {
        let is_condition = follows(&["if", "while"], "&");
        let scope = if is_condition { Scope::NextBlock } else { Scope::LaterStatements };
        Some((until(&|token| is_punct(token, '=') || is_punct(token, ';'))?, scope))
    } else if is_word(first, "for") {
        let end = until(&|token| is_word(token, "in") || is_punct(token, ';'))?;
        is_word(&rest[end], "in").then_some((end, Scope::NextBlock))
    } else if is_word(first, "fn") {
        Some((1 + until(&|token| is_group(token, Delimiter::Parenthesis))?, Scope::NextBlock))
    } else if is_punct(first, '|')
        && (before.is_empty() || follows(&["move", "async", "return"], "=,>"))
    {
        Some((1 + until(&|token| is_punct(token, '|'))?, Scope::Expression))
    } else if before
        .last()
        .is_none_or(|last| is_punct(last, ',') || is_group(last, Delimiter::Brace))
    {
        let mut pairs =
            rest.windows(2).take_while(|pair| !is_punct(&pair[0], ',') && !is_punct(&pair[0], ';'));
        let arrow = pairs.position(|pair| is_punct(&pair[0], '=') && is_punct(&pair[1], '>'))?;
        let end = rest[..arrow].iter().position(|token| is_word(token, "if")).unwrap_or(arrow);
        (end > 0).then_some((end, Scope::Expression))
    } else {
        None
    }
}

/// Whether an identifier between these tokens can be a function that is in scope.
fn may_name_function(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let is_field = matches!(after.first(), Some(TokenTree::Punct(colon))
        if colon.as_char() == ':' && colon.spacing() == Spacing::Alone);
    !is_field
        && match before {
            [.., one, two] if is_punct(one, '.') && is_punct(two, '.') => true,
            [.., last] if is_punct(last, '.') || is_punct(last, '\'') => false,
            [.., owner, one, two] if is_punct(one, ':') && is_punct(two, ':') => {
                is_word(owner, "self") || is_word(owner, "super")
            }
            _ => true,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn uses_finish(code: &str) -> bool {
        free_names(code.parse().unwrap()).contains("finish")
    }

    #[test]
    fn a_local_variable_or_a_field_is_not_the_function() {
        for code in [
            "let finish = false; lamp.is_lit = finish;",
            "let (a, mut finish) = pair; { finish(a) }",
            "if let Some(finish) = x { use_it(finish) }",
            "for finish in 0..3 { use_it(finish) }",
            "x.map(|finish| finish + 1)",
            "match x { None => 0, Some(finish) if finish > 1 => finish }",
            "fn helper(finish: bool) -> bool { finish }",
            "impl Lamp { fn finish(self) {} }",
            "struct Lamp { finish: bool } Lamp { finish: true }.finish",
            "other::finish(x); 'finish: loop { break 'finish }",
        ] {
            assert!(!uses_finish(code), "{code}");
        }
    }

    #[test]
    fn a_use_outside_the_scope_of_a_variable_is_the_function() {
        for code in [
            "finish(x)",
            "x.map(finish)",
            "let finish = finish(x);",
            "{ let finish = 1; } finish(x)",
            "let finish = 1; self::finish(x)",
            "if let Some(finish) = x {} else { finish(y) }",
            "call(|finish| finish, finish)",
            "select! { x = finish(y) => {} }",
            "a | finish(b) | c",
        ] {
            assert!(uses_finish(code), "{code}");
        }
    }
}
