//! Reads the functions of guards and of `assign`, as far as they only compute with the context.
//!
//! The first parameter is the context in version 4, and holds it as `context` in version 5. So both
//! `(ctx) => ctx.count` and `({ context: { count } }) => count` read the variable `count`.

use std::cell::RefCell;
use std::collections::HashMap;

use tree_sitter::Node;

use super::source::File;
use crate::foreign::script::js::Js;
use crate::foreign::script::parse::Lowering;
use crate::foreign::syntax::{self, parts, unwrapped};
use crate::foreign::value::{Function, Kind};

/// For each local name, the keys that lead to it from the first parameter, if it comes from there.
type Locals<'t> = HashMap<&'t str, Option<Vec<&'t str>>>;

pub(super) fn read<'t>(file: &mut File<'t>, node: Node<'t>) -> Function {
    let text = file.whole_text();
    let mut locals = Locals::new();
    let first = node
        .child_by_field_name("parameters")
        .and_then(|list| parts(list).first()?.child_by_field_name("pattern"));
    first
        .or(node.child_by_field_name("parameter"))
        .inspect(|first| bind(*first, Some(Vec::new()), text, &mut locals));
    let body = node.child_by_field_name("body").unwrap_or(node);
    let Some(returned) = returned(body, text, &mut locals).map(unwrapped) else {
        return Function { label: file.text(body).to_owned(), result: None, fields: None };
    };
    let label = file.text(returned).to_owned();
    let file = RefCell::new(file);
    let resolve = |path: &[&str]| match (
        locals.contains_key(path[0]),
        within_parameter(path, &locals).as_deref(),
    ) {
        (_, Some(["context", name] | [name])) => Some(Js::Name(name.replace('$', "_"))),
        (true, _) => None,
        (false, _) => constant(&file.borrow_mut().named(path, returned).ok()?.kind),
    };
    let expression = |node: Node<'_>| Lowering::new(text, &resolve).expression(node);
    if returned.kind() != "object" {
        return Function { label, result: expression(returned), fields: None };
    }
    // `...context` changes nothing.
    let is_context = |part: &Node<'_>| {
        let spread = parts(*part).pop().filter(|_| part.kind() == "spread_element");
        let path =
            spread.and_then(|spread| within_parameter(&syntax::path(spread, text)?, &locals));
        matches!(path.as_deref(), Some([] | ["context"]))
    };
    let field = |part: Node<'t>| {
        let key = part
            .child_by_field_name("key")
            .or((part.kind() == "shorthand_property_identifier").then_some(part))?;
        let key = file.borrow_mut().key(key).ok()??;
        Some((key, expression(part.child_by_field_name("value").unwrap_or(part))))
    };
    let fields = parts(returned).into_iter().skip_while(is_context).map(field).collect();
    Function { label, result: None, fields }
}

pub(super) fn constant(kind: &Kind) -> Option<Js> {
    match *kind {
        Kind::Bool(flag) => Some(Js::Bool(flag)),
        Kind::Integer(number @ 0..) => Some(Js::Number(number)),
        Kind::Integer(number) => Some(Js::Negative(Js::Number(number.checked_neg()?).into())),
        _ => None,
    }
}

fn within_parameter<'p>(path: &[&'p str], locals: &Locals<'p>) -> Option<Vec<&'p str>> {
    Some([locals.get(path[0])?.as_deref()?, &path[1..]].concat())
}

/// The expression that a body returns, if it does nothing before but name parts of its parameter.
fn returned<'t>(body: Node<'t>, text: &'t str, locals: &mut Locals<'t>) -> Option<Node<'t>> {
    if body.kind() != "statement_block" {
        return Some(body);
    }
    let mut statements = parts(body);
    let last = statements.pop().filter(|last| last.kind() == "return_statement")?;
    for statement in statements {
        let is_log = text[statement.byte_range()].starts_with("console.");
        let declarators = (statement.kind() == "lexical_declaration")
            .then(|| parts(statement))
            .or(is_log.then(Vec::new))?;
        for declarator in declarators {
            let value = declarator
                .child_by_field_name("value")
                .and_then(|value| syntax::path(unwrapped(value), text));
            let path = value.and_then(|path| within_parameter(&path, locals));
            bind(declarator.child_by_field_name("name")?, path, text, locals);
        }
    }
    parts(last).pop()
}

/// Names the parts of a `pattern`, which stands for the value at `path`.
fn bind<'t>(pattern: Node<'t>, path: Option<Vec<&'t str>>, text: &'t str, locals: &mut Locals<'t>) {
    let mut open = vec![(pattern, path)];
    while let Some((node, path)) = open.pop() {
        let inside = |key: Node<'_>| Some([path.as_deref()?, &[&text[key.byte_range()]]].concat());
        match (node.kind(), node.child_by_field_name("key").zip(node.child_by_field_name("value")))
        {
            ("identifier", _) => _ = locals.insert(&text[node.byte_range()], path),
            ("shorthand_property_identifier_pattern", _) => {
                _ = locals.insert(&text[node.byte_range()], inside(node))
            }
            ("pair_pattern", Some((key, value))) => open.push((value, inside(key))),
            ("object_pattern", _) => {
                open.extend(parts(node).into_iter().map(|part| (part, path.clone())))
            }
            _ => open.extend(parts(node).into_iter().map(|part| (part, None))),
        }
    }
}
