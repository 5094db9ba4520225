//! Finds the machines in a JavaScript or TypeScript file, and reads their literals. No code is run.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::read::extension;
use fsmt_core::source::{Place, Source};
use fsmt_core::text::counted;
use tree_sitter::Node;

use super::function;
use crate::foreign::syntax::{self, descendants, parts, unwrapped};
use crate::foreign::value::{DEEPEST, Kind, UNKNOWN_KEYS, Value, too_deep};

/// Constants can use each other so that a short file spells a huge value. A file may spell this many
/// values, and this many more for each node of its syntax.
const SPARE_VALUES: usize = 200_000;
const VALUES_PER_NODE: usize = 10;

pub(super) struct Machine {
    pub config: Value,
    /// The objects that hold `guards` and `actions`. A later one overrides an earlier one.
    pub implementations: Vec<Value>,
    /// Whether the call alone shows the version: `Machine` is 4, and `setup` is 5.
    pub is_version_4: Option<bool>,
}

/// Reads the machine of this `number`, counted from 1, or else the first.
pub(super) fn read(source: &Arc<Source>, number: Option<&str>) -> Result<Machine, Diagnostic> {
    let tree = syntax::parse(&source.text, !extension(&source.name).ends_with("ts"));
    let mut file = File::new(source, tree.root_node());
    let is_machine =
        |node: &Node<'_>| matches!(file.callee(*node), Some("createMachine" | "Machine"));
    let calls: Vec<Node<'_>> = descendants(tree.root_node()).filter(is_machine).collect();
    let index = number.map_or(Some(0), |number| number.parse::<usize>().ok()?.checked_sub(1));
    let Some(&call) = index.and_then(|index| calls.get(index)) else {
        file.check_syntax(tree.root_node())?;
        let message = format!("`{}` has {}", source.name, counted(calls.len(), "XState machine"));
        return Err(match number {
            Some(number) => Diagnostic::error(format!("{message}, so `#{number}` names none"))
                .help("they are counted from 1"),
            None => Diagnostic::error(message).help("fsmt looks for a call of `createMachine`"),
        });
    };
    file.machine(call)
}

/// What a name stands for within a range of the file. A parameter has no value.
type Binding<'t> = (Range<usize>, Option<Node<'t>>);

pub(super) struct File<'t> {
    source: &'t Arc<Source>,
    bindings: HashMap<&'t str, Vec<Binding<'t>>>,
    /// The names that are assigned after their declaration, as in `config.initial = ..`.
    changed: HashSet<&'t str>,
    values_left: usize,
    depth: usize,
}

impl<'t> File<'t> {
    fn new(source: &'t Arc<Source>, root: Node<'t>) -> Self {
        let values_left = SPARE_VALUES + VALUES_PER_NODE * root.descendant_count();
        let mut file = Self {
            source,
            bindings: HashMap::new(),
            changed: HashSet::new(),
            values_left,
            depth: 0,
        };
        for node in descendants(root) {
            if matches!(node.kind(), "program" | "statement_block") {
                parts(node)
                    .into_iter()
                    .for_each(|statement| file.declare(statement, node.byte_range()));
            }
            let parameters =
                node.child_by_field_name("parameters").or(node.child_by_field_name("parameter"));
            for name in parameters.into_iter().flat_map(descendants).filter(|name| {
                matches!(name.kind(), "identifier" | "shorthand_property_identifier_pattern")
            }) {
                file.bindings.entry(file.text(name)).or_default().push((node.byte_range(), None));
            }
            if node.kind().ends_with("assignment_expression") {
                let target = node
                    .child_by_field_name("left")
                    .and_then(|left| descendants(left).find(|name| name.kind() == "identifier"));
                file.changed.extend(target.map(|name| &source.text[name.byte_range()]));
            }
        }
        file
    }

    fn declare(&mut self, statement: Node<'t>, scope: Range<usize>) {
        let statement = statement.child_by_field_name("declaration").unwrap_or(statement);
        let declared = match statement.kind() {
            "lexical_declaration" | "variable_declaration" => parts(statement),
            "function_declaration" | "enum_declaration" => vec![statement],
            _ => Vec::new(),
        };
        for node in declared {
            let Some(name) = node.child_by_field_name("name") else { continue };
            let value =
                if node == statement { Some(node) } else { node.child_by_field_name("value") };
            self.bindings.entry(self.text(name)).or_default().push((scope.clone(), value));
        }
    }

    pub fn whole_text(&self) -> &'t str {
        &self.source.text
    }

    pub fn text(&self, node: Node<'_>) -> &'t str {
        &self.source.text[node.byte_range()]
    }

    fn place(&self, node: Node<'_>) -> Place {
        self.source.place(node.byte_range())
    }

    fn check_syntax(&self, node: Node<'_>) -> Result<(), Diagnostic> {
        if !node.has_error() {
            return Ok(());
        }
        let wrong =
            descendants(node).find(|inner| inner.is_error() || inner.is_missing()).unwrap_or(node);
        let at = wrong.start_byte();
        let help = "look here and just after for a missing or extra comma, quote or bracket";
        Err(Diagnostic::error("invalid JavaScript or TypeScript")
            .at(&self.source.place(at..at))
            .help(help))
    }

    /// The name of the function or the method that a call calls.
    fn callee(&self, call: Node<'_>) -> Option<&'t str> {
        let function = unwrapped(
            call.child_by_field_name("function").filter(|_| call.kind() == "call_expression")?,
        );
        Some(self.text(function.child_by_field_name("property").unwrap_or(function)))
    }

    fn arguments(&mut self, call: Node<'t>) -> Result<Vec<Value>, Diagnostic> {
        let list = call.child_by_field_name("arguments").map(parts).unwrap_or_default();
        list.into_iter().map(|argument| self.value(argument)).collect()
    }

    fn machine(&mut self, call: Node<'t>) -> Result<Machine, Diagnostic> {
        self.check_syntax(call)?;
        let mut is_version_4 = (self.callee(call) == Some("Machine")).then_some(true);
        let mut implementations = Vec::new();
        let owner = call
            .child_by_field_name("function")
            .and_then(|function| function.child_by_field_name("object"));
        if let Some(Kind::Call(name, arguments)) =
            owner.map(|owner| self.value(owner)).transpose()?.map(|owner| owner.kind)
            && name == "setup"
        {
            implementations.extend(arguments);
            is_version_4 = Some(false);
        }
        let mut arguments = self.arguments(call)?.into_iter();
        let config =
            arguments.next().unwrap_or(Value { place: self.place(call), kind: Kind::Null });
        implementations.extend(arguments);
        let outer = call
            .parent()
            .filter(|member| member.kind() == "member_expression")
            .and_then(|member| member.parent());
        if let Some(outer) =
            outer.filter(|outer| matches!(self.callee(*outer), Some("provide" | "withConfig")))
        {
            implementations.extend(self.arguments(outer)?);
        }
        Ok(Machine { config, implementations, is_version_4 })
    }

    pub fn value(&mut self, node: Node<'t>) -> Result<Value, Diagnostic> {
        let node = unwrapped(node);
        let place = self.place(node);
        if self.depth > DEEPEST {
            return Err(too_deep(&place));
        }
        let Some(left) = self.values_left.checked_sub(1) else {
            return Err(Diagnostic::error("the constants spell a value that is too large")
                .at(&place)
                .help("simplify them"));
        };
        self.values_left = left;
        self.depth += 1;
        let value = match syntax::path(node, self.whole_text()) {
            Some(path) => self.named(&path, node),
            None => self.kind(node).map(|kind| Value { place, kind }),
        };
        self.depth -= 1;
        value
    }

    /// The value of a name, or of a chain such as `Events.OPEN`, where `at` uses it.
    pub fn named(&mut self, path: &[&str], at: Node<'_>) -> Result<Value, Diagnostic> {
        let place = self.place(at);
        let last = path[path.len() - 1];
        let in_scope = self
            .bindings
            .get(path[0])
            .into_iter()
            .flatten()
            .filter(|(scope, _)| scope.contains(&at.start_byte()));
        let Some((_, bound)) = in_scope.min_by_key(|(scope, _)| scope.len()) else {
            return Ok(Value { place, kind: Kind::Imported(last.to_owned()) });
        };
        let unknown = Value { place: place.clone(), kind: Kind::Unknown };
        let Some(node) = bound.filter(|_| !self.changed.contains(path[0])) else {
            return Ok(unknown);
        };
        self.check_syntax(node)?;
        let whole = self.value(node)?;
        let member = |value: Value, key: &&str| match value.kind {
            Kind::Object(entries) => {
                entries.into_iter().find(|(own, _)| own == key).map(|(_, value)| value)
            }
            _ => None,
        };
        let mut value = path[1..].iter().try_fold(whole, member).unwrap_or(unknown);
        match &mut value.kind {
            Kind::Function(function) => function.label = last.to_owned(),
            Kind::Text(_) => value.place = place,
            _ => {}
        }
        Ok(value)
    }

    fn kind(&mut self, node: Node<'t>) -> Result<Kind, Diagnostic> {
        Ok(match node.kind() {
            "null" | "undefined" => Kind::Null,
            kind @ ("true" | "false") => Kind::Bool(kind == "true"),
            "number" => syntax::integer(self.text(node)).map_or(Kind::Unknown, Kind::Integer),
            "string" => syntax::string(node, self.whole_text()).map_or(Kind::Unknown, Kind::Text),
            "template_string" => self.template(node)?.map_or(Kind::Unknown, Kind::Text),
            "unary_expression" | "binary_expression" => {
                self.computed(node)?.unwrap_or(Kind::Unknown)
            }
            "array" => Kind::List(self.items(node)?),
            "object" => Kind::Object(self.entries(node)?),
            "enum_declaration" => Kind::Object(self.members(node)?),
            "call_expression" => {
                match (self.callee(node).unwrap_or_default(), self.arguments(node)?) {
                    ("freeze" | "createStateConfig" | "createAction", mut arguments)
                        if arguments.len() == 1 =>
                    {
                        arguments.remove(0).kind
                    }
                    (name, arguments) => Kind::Call(name.to_owned(), arguments),
                }
            }
            "arrow_function"
            | "function_expression"
            | "function_declaration"
            | "method_definition" => Kind::Function(Box::new(function::read(self, node))),
            _ => Kind::Unknown,
        })
    }

    /// A value as it stands in a key or a template.
    fn spelled(&mut self, node: Node<'t>) -> Result<Option<String>, Diagnostic> {
        Ok(match self.value(node)?.kind {
            Kind::Text(text) | Kind::Imported(text) => Some(text),
            Kind::Integer(number) => Some(number.to_string()),
            _ => None,
        })
    }

    fn template(&mut self, node: Node<'t>) -> Result<Option<String>, Diagnostic> {
        if let Some(text) = syntax::string(node, self.whole_text()) {
            return Ok(Some(text));
        }
        let piece = |piece: Node<'t>| match (piece.kind(), parts(piece).pop()) {
            ("template_substitution", Some(inner)) => self.spelled(inner),
            (kind, _) => Ok((kind == "string_fragment").then(|| self.text(piece).to_owned())),
        };
        parts(node).into_iter().map(piece).collect()
    }

    /// The value of `-1`, `60 * 1000` or `"#" + id`.
    fn computed(&mut self, node: Node<'t>) -> Result<Option<Kind>, Diagnostic> {
        let sign = node.child_by_field_name("operator").map_or("", |sign| sign.kind());
        let operands: Vec<Kind> = parts(node)
            .into_iter()
            .map(|part| Ok(self.value(part)?.kind))
            .collect::<Result<_, Diagnostic>>()?;
        Ok(match (sign, &operands[..]) {
            ("-", [Kind::Integer(number)]) => number.checked_neg().map(Kind::Integer),
            ("+", [Kind::Integer(left), Kind::Integer(right)]) => {
                left.checked_add(*right).map(Kind::Integer)
            }
            ("-", [Kind::Integer(left), Kind::Integer(right)]) => {
                left.checked_sub(*right).map(Kind::Integer)
            }
            ("*", [Kind::Integer(left), Kind::Integer(right)]) => {
                left.checked_mul(*right).map(Kind::Integer)
            }
            ("+", [Kind::Text(left), Kind::Text(right)]) => {
                Some(Kind::Text(format!("{left}{right}")))
            }
            _ => None,
        })
    }

    fn items(&mut self, array: Node<'t>) -> Result<Vec<Value>, Diagnostic> {
        let mut items = Vec::new();
        for item in parts(array) {
            let spread = parts(item).pop().filter(|_| item.kind() == "spread_element");
            match (self.value(spread.unwrap_or(item))?, spread) {
                (Value { kind: Kind::List(inner), .. }, Some(_)) => items.extend(inner),
                (value, Some(_)) => items.push(Value { kind: Kind::Unknown, ..value }),
                (value, None) => items.push(value),
            }
        }
        Ok(items)
    }

    pub fn key(&mut self, key: Node<'t>) -> Result<Option<String>, Diagnostic> {
        match (key.kind(), parts(key).pop()) {
            ("computed_property_name", Some(inner)) => self.spelled(inner),
            ("string" | "number", _) => self.spelled(key),
            _ => Ok(Some(self.text(key).to_owned())),
        }
    }

    /// A key that is written again keeps its position and takes the later value.
    fn entries(&mut self, object: Node<'t>) -> Result<Vec<(String, Value)>, Diagnostic> {
        let mut entries: Vec<(String, Value)> = Vec::new();
        let mut positions = HashMap::new();
        for part in parts(object) {
            let unknown =
                (UNKNOWN_KEYS.to_owned(), Value { place: self.place(part), kind: Kind::Unknown });
            let new = match parts(part).pop().filter(|_| part.kind() == "spread_element") {
                Some(spread) => match self.value(spread)?.kind {
                    Kind::Object(inner) => inner,
                    _ => vec![unknown],
                },
                None => {
                    let key = part
                        .child_by_field_name("key")
                        .or(part.child_by_field_name("name"))
                        .unwrap_or(part);
                    let value = self.value(part.child_by_field_name("value").unwrap_or(part))?;
                    vec![self.key(key)?.map_or(unknown, |key| (key, value))]
                }
            };
            for (key, value) in new {
                match *positions.entry(key.clone()).or_insert(entries.len()) {
                    position if position < entries.len() => entries[position].1 = value,
                    _ => entries.push((key, value)),
                }
            }
        }
        Ok(entries)
    }

    /// The members of a TypeScript `enum`. One without a value counts on from the one before.
    fn members(&mut self, node: Node<'t>) -> Result<Vec<(String, Value)>, Diagnostic> {
        let mut members: Vec<(String, Value)> = Vec::new();
        for member in node.child_by_field_name("body").map(parts).unwrap_or_default() {
            let counted = match members.last().map(|(_, last)| &last.kind) {
                None => Kind::Integer(0),
                Some(Kind::Integer(last)) => Kind::Integer(last.saturating_add(1)),
                Some(_) => Kind::Unknown,
            };
            let written =
                member.child_by_field_name("value").map(|value| self.value(value)).transpose()?;
            let value = written.unwrap_or(Value { place: self.place(member), kind: counted });
            members.extend(
                self.key(member.child_by_field_name("name").unwrap_or(member))?
                    .map(|key| (key, value)),
            );
        }
        Ok(members)
    }
}
