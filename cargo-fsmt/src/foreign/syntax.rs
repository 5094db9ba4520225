//! Parses JavaScript and TypeScript with tree-sitter, which runs no code and goes on after a mistake.

use tree_sitter::{Node, Parser, Tree};
use tree_sitter_typescript::{LANGUAGE_TSX, LANGUAGE_TYPESCRIPT};

/// `<T>x` is a cast in TypeScript and an element in JSX, so there are two grammars.
pub fn parse(text: &str, has_jsx: bool) -> Tree {
    let mut parser = Parser::new();
    let language = if has_jsx { LANGUAGE_TSX } else { LANGUAGE_TYPESCRIPT };
    parser.set_language(&language.into()).expect("the grammar suits this tree-sitter");
    parser.parse(text, None).expect("nothing cancels the parser")
}

/// The named children, without comments.
pub fn parts(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk())
        .filter(|child| child.is_error() || !child.is_extra())
        .collect()
}

/// A node and all that is inside it, in the order written.
pub fn descendants(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut open = vec![node];
    std::iter::from_fn(move || {
        let next = open.pop()?;
        let first = open.len();
        open.extend(next.children(&mut next.walk()));
        open[first..].reverse();
        Some(next)
    })
}

/// The expression inside any brackets, `as`, `satisfies`, `!` and `<T>`.
pub fn unwrapped(mut node: Node<'_>) -> Node<'_> {
    loop {
        let inner = match node.kind() {
            "parenthesized_expression"
            | "as_expression"
            | "satisfies_expression"
            | "non_null_expression" => parts(node).first().copied(),
            "type_assertion" => parts(node).pop(),
            _ => None,
        };
        match inner {
            Some(inner) => node = inner,
            None => return node,
        }
    }
}

/// The names in `a.b.c`, if the node is such a chain.
pub fn path<'t>(mut node: Node<'_>, text: &'t str) -> Option<Vec<&'t str>> {
    let mut names = Vec::new();
    while node.kind() == "member_expression" {
        names.push(&text[node.child_by_field_name("property")?.byte_range()]);
        node = unwrapped(node.child_by_field_name("object")?);
    }
    names.push(&text[node.byte_range()]);
    names.reverse();
    matches!(node.kind(), "identifier" | "shorthand_property_identifier").then_some(names)
}

/// The value of a string, or of a template with no `${..}`.
pub fn string(node: Node<'_>, text: &str) -> Option<String> {
    let part = |part: Node<'_>| {
        let written = &text[part.byte_range()];
        match part.kind() {
            "string_fragment" => Some(written.to_owned()),
            // JSON has the same escapes, apart from those in which a character stands for itself.
            "escape_sequence" => serde_json::from_str(&format!("\"{written}\""))
                .ok()
                .or_else(|| Some(written[1..].to_owned()).filter(|rest| rest.chars().count() == 1)),
            _ => None,
        }
    };
    matches!(node.kind(), "string" | "template_string")
        .then(|| parts(node).into_iter().map(part).collect())?
}

/// The value of a number such as `30_000`, `0x10` or `5e3`, if it is whole.
pub fn integer(written: &str) -> Option<i64> {
    let digits = written.replace('_', "").to_lowercase();
    match digits.as_bytes() {
        [b'0', b'x', ..] => i64::from_str_radix(&digits[2..], 16).ok(),
        // A leading zero means octal.
        [b'0', b'0'..=b'9', ..] => None,
        _ => digits.parse().ok().or_else(|| {
            let number: f64 = digits.parse().ok()?;
            (number.fract() == 0.0 && number < 1e15).then_some(number as i64)
        }),
    }
}
