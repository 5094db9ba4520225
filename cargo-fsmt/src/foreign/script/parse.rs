//! Turns a syntax tree into the subset of JavaScript that fsmt supports.
//!
//! Any other statement is skipped whole, and only the variables that it may change are recorded. An
//! `if` is flattened into assignments: `if (a) n = 1` becomes `n = a ? 1 : n`.

use tree_sitter::Node;

use super::js::{Effect, Js, Statement};
use crate::foreign::syntax::{self, descendants, parts, unwrapped};

/// The most parts in one statement. This bounds the recursion of every function that visits one.
const MOST_PARTS: usize = 120;
const OPERATORS: [&str; 13] =
    ["||", "&&", "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"];

/// `rename` gives each variable its name in the model.
pub(super) fn expression(script: &str, rename: &dyn Fn(&str) -> String) -> Option<Js> {
    let tree = syntax::parse(script, false);
    let mut statements = parts(tree.root_node());
    statements.retain(|one| one.kind() != "empty_statement");
    let [only] = statements[..] else { return None };
    let is_expression = only.kind() == "expression_statement" && !only.has_error();
    let node = parts(only).pop().filter(|_| is_expression)?;
    Lowering::new(script, &|path| variable(path, rename)).expression(node)
}

pub(super) fn statements(script: &str, rename: &dyn Fn(&str) -> String) -> Vec<Statement> {
    let tree = syntax::parse(script, false);
    let root = tree.root_node();
    let resolve = |path: &[&str]| variable(path, rename);
    let nodes = if root.is_error() { vec![root] } else { parts(root) };
    nodes.into_iter().flat_map(|node| Lowering::new(script, &resolve).statement(node)).collect()
}

fn variable(path: &[&str], rename: &dyn Fn(&str) -> String) -> Option<Js> {
    match path {
        ["NaN" | "Infinity"] => None,
        [_] | ["global", _] => Some(Js::Name(rename(&path.join(".")))),
        _ => None,
    }
}

pub struct Lowering<'a> {
    text: &'a str,
    /// What a name or a chain such as `context.count` stands for.
    resolve: &'a dyn Fn(&[&str]) -> Option<Js>,
    parts: usize,
}

impl<'a> Lowering<'a> {
    pub fn new(text: &'a str, resolve: &'a dyn Fn(&[&str]) -> Option<Js>) -> Self {
        Self { text, resolve, parts: 0 }
    }

    fn count(&mut self) -> Option<()> {
        self.parts += 1;
        (self.parts <= MOST_PARTS).then_some(())
    }

    fn field(&mut self, node: Node<'_>, name: &str) -> Option<Js> {
        self.expression(node.child_by_field_name(name)?)
    }

    pub fn expression(&mut self, node: Node<'_>) -> Option<Js> {
        self.count()?;
        if node.kind() == "parenthesized_expression" {
            return Some(Js::Group(self.expression(*parts(node).first()?)?.into()));
        }
        let node = unwrapped(node);
        Some(match (node.kind(), operator(node)) {
            ("number", _) => Js::Number(syntax::integer(&self.text[node.byte_range()])?),
            (kind @ ("true" | "false"), _) => Js::Bool(kind == "true"),
            ("unary_expression", "!") => Js::Not(self.field(node, "argument")?.into()),
            ("unary_expression", "-") => Js::Negative(self.field(node, "argument")?.into()),
            ("binary_expression", sign) => Js::Binary(
                known(sign)?,
                self.field(node, "left")?.into(),
                self.field(node, "right")?.into(),
            ),
            ("ternary_expression", _) => Js::Conditional(Box::new([
                self.field(node, "condition")?,
                self.field(node, "consequence")?,
                self.field(node, "alternative")?,
            ])),
            ("call_expression", _) => self.call(node)?,
            _ => (self.resolve)(&syntax::path(node, self.text)?)?,
        })
    }

    fn call(&mut self, node: Node<'_>) -> Option<Js> {
        let callee = syntax::path(node.child_by_field_name("function")?, self.text)?;
        match (&callee[..], &parts(node.child_by_field_name("arguments")?)[..]) {
            (["In"], [state]) => syntax::string(*state, self.text).map(Js::In),
            (["Math", name @ ("min" | "max")], [left, right]) => {
                let left = self.expression(*left)?;
                let right = self.expression(*right)?;
                // Each operand is written twice.
                self.parts += left.all().len() + right.all().len();
                let takes_left =
                    Js::joined(if *name == "min" { "<" } else { ">" }, left.clone(), right.clone());
                Some(Js::Conditional(Box::new([takes_left, left, right])).grouped())
            }
            _ => None,
        }
    }

    fn statement(&mut self, node: Node<'_>) -> Vec<Statement> {
        self.known_statement(node).unwrap_or_else(|| {
            vec![Statement {
                effect: Effect::Unknown { changes: self.changes(node) },
                text: self.text_of(node),
            }]
        })
    }

    fn text_of(&self, node: Node<'_>) -> String {
        self.text[node.byte_range()].trim_end_matches(';').trim().to_owned()
    }

    /// The variables that some part of `node` may assign.
    fn changes(&self, node: Node<'_>) -> Vec<String> {
        let targets = descendants(node).filter_map(|part| match part.kind() {
            "assignment_expression" | "augmented_assignment_expression" | "for_in_statement" => {
                part.child_by_field_name("left")
            }
            "update_expression" => part.child_by_field_name("argument"),
            "variable_declarator" => part.child_by_field_name("name"),
            _ => None,
        });
        // Where the syntax is wrong, nothing says which name is assigned.
        let targets: Vec<Node<'_>> = if node.has_error() { vec![node] } else { targets.collect() };
        let names = targets
            .into_iter()
            .flat_map(|target| descendants(target).take(MOST_PARTS * MOST_PARTS));
        names.filter_map(|name| self.name(name)).collect()
    }

    fn name(&self, node: Node<'_>) -> Option<String> {
        match (self.resolve)(&syntax::path(unwrapped(node), self.text)?)? {
            Js::Name(name) => Some(name),
            _ => None,
        }
    }

    fn known_statement(&mut self, node: Node<'_>) -> Option<Vec<Statement>> {
        self.count().filter(|()| !node.has_error())?;
        let mut effects = Vec::new();
        match node.kind() {
            "statement_block" | "else_clause" | "empty_statement" => {
                return Some(
                    parts(node).into_iter().flat_map(|part| self.statement(part)).collect(),
                );
            }
            "if_statement" => return self.conditional(node),
            "expression_statement" | "variable_declaration" | "lexical_declaration" => {
                parts(node)
                    .into_iter()
                    .try_for_each(|part| self.assignment(part, &mut effects).map(drop))?;
            }
            _ => return None,
        }
        Some(
            effects
                .into_iter()
                .map(|effect| Statement { effect, text: self.text_of(node) })
                .collect(),
        )
    }

    /// Turns an `if` into assignments that each test its condition. The condition is thus evaluated
    /// again for each, so only the last assignment may change a variable that it reads.
    fn conditional(&mut self, node: Node<'_>) -> Option<Vec<Statement>> {
        let condition = self.expression(unwrapped(node.child_by_field_name("condition")?))?;
        let mut branches: Vec<(bool, Statement)> = Vec::new();
        for (is_then, field) in [(true, "consequence"), (false, "alternative")] {
            let statements = node.child_by_field_name(field).map(|branch| self.statement(branch));
            branches.extend(statements.into_iter().flatten().map(|one| (is_then, one)));
        }
        let text = self.text_of(node);
        let choice = |parts: [&Js; 2]| {
            Js::Conditional(Box::new([&condition, parts[0], parts[1]].map(Js::clone)))
        };
        if let [
            (true, Statement { effect: Effect::Assigns { name, value }, .. }),
            (false, Statement { effect: Effect::Assigns { name: other, value: otherwise }, .. }),
        ] = &branches[..]
            && name == other
        {
            return Some(vec![Statement {
                effect: Effect::Assigns { name: name.clone(), value: choice([value, otherwise]) },
                text,
            }]);
        }
        let mut early = branches.iter().rev().skip(1).flat_map(|(_, one)| one.changes());
        if early.any(|changed| condition.names().any(|name| name == changed)) {
            return None;
        }
        let guarded = |(is_then, one): (bool, Statement)| match one.effect {
            Effect::Assigns { name, value } => {
                let same = Js::Name(name.clone());
                let value = choice(if is_then { [&value, &same] } else { [&same, &value] });
                Statement { effect: Effect::Assigns { name, value }, text: text.clone() }
            }
            Effect::Unknown { .. } => one,
        };
        Some(branches.into_iter().map(guarded).collect())
    }

    /// Adds the effects of an assignment, and returns the variable that now holds its value.
    fn assignment(&mut self, node: Node<'_>, effects: &mut Vec<Effect>) -> Option<String> {
        self.count()?;
        let target =
            ["left", "argument", "name"].iter().find_map(|field| node.child_by_field_name(field));
        let name = match node.kind() {
            "sequence_expression" => {
                return parts(node)
                    .into_iter()
                    .try_fold(String::new(), |_, part| self.assignment(part, effects));
            }
            _ => self.name(target?)?,
        };
        let changed = |operand: Js| {
            Some(Js::joined(known(operator(node).get(..1)?)?, Js::Name(name.clone()), operand))
        };
        let operand = node.child_by_field_name("right").or(node.child_by_field_name("value"));
        let value = match (node.kind(), operand) {
            ("variable_declarator", None) => return Some(name),
            ("update_expression", _) => changed(Js::Number(1))?,
            ("augmented_assignment_expression", Some(operand)) if operator(node).len() == 2 => {
                changed(self.expression(operand)?)?
            }
            ("assignment_expression" | "variable_declarator", Some(operand)) => {
                match operand.kind() {
                    "assignment_expression" => Js::Name(self.assignment(operand, effects)?),
                    _ => self.expression(operand)?,
                }
            }
            _ => return None,
        };
        effects.push(Effect::Assigns { name: name.clone(), value });
        Some(name)
    }
}

/// A node's operator, or nothing.
fn operator(node: Node<'_>) -> &'static str {
    node.child_by_field_name("operator").map_or("", |sign| sign.kind())
}

/// Strict and loose equality agree on the types that fsmt has.
fn known(sign: &str) -> Option<&'static str> {
    let sign = if matches!(sign, "===" | "!==") { &sign[..2] } else { sign };
    OPERATORS.into_iter().find(|known| *known == sign)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unsupported_statement_still_names_what_it_changes() {
        let found = statements("a = f(b); c++", &str::to_owned);
        assert!(matches!(&found[0].effect, Effect::Unknown { changes } if changes == &["a"]));
        assert!(matches!(&found[1].effect, Effect::Assigns { name, .. } if name == "c"));
    }
}
