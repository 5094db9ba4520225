//! A TOML document as a tree that knows how and where each part is written.

use std::ops::Range;

use toml_edit::{Item, Key, Table, TableLike, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    /// `[1, 2]`.
    List,
    /// `{ a = 1 }`.
    Inline,
    /// A `[header]` with its lines, or the top level.
    Section,
    /// Several `[[headers]]`.
    Sections,
    /// A table that only dotted keys or the headers inside it name.
    Implied,
}

#[derive(Clone)]
pub struct Node {
    /// The node's key, or its position if it is an item of a list.
    pub key: String,
    /// Where the key is first written. For an item of a list, this equals `span`.
    pub key_span: Range<usize>,
    /// Where the node is written. A section's span begins at its header.
    pub span: Range<usize>,
    pub shape: Shape,
    /// The node's value, if that is a string.
    pub text: Option<String>,
    pub children: Vec<Node>,
}

impl Node {
    fn new(shape: Shape, span: Option<Range<usize>>, children: Vec<Self>) -> Self {
        let span = span.unwrap_or_default();
        Self { key: String::new(), key_span: span.clone(), span, shape, text: None, children }
    }

    pub(super) fn of_table(table: &Table) -> Self {
        let shape =
            if table.is_implicit() || table.is_dotted() { Shape::Implied } else { Shape::Section };
        Self::new(shape, table.span(), Self::members(table))
    }

    fn of_value(value: &Value) -> Self {
        match value {
            Value::Array(items) => Self::new(
                Shape::List,
                value.span(),
                Self::numbered(items.iter().map(Self::of_value)),
            ),
            Value::InlineTable(table) => Self::new(
                if table.is_dotted() { Shape::Implied } else { Shape::Inline },
                value.span(),
                Self::members(table),
            ),
            _ => Self {
                text: value.as_str().map(str::to_owned),
                ..Self::new(Shape::Scalar, value.span(), Vec::new())
            },
        }
    }

    fn members(table: &dyn TableLike) -> Vec<Self> {
        let member = |(key, item): (&str, &Item)| {
            let node = match item {
                Item::None => return None,
                Item::Value(value) => Self::of_value(value),
                Item::Table(table) => Self::of_table(table),
                Item::ArrayOfTables(all) => {
                    Self::new(Shape::Sections, None, Self::numbered(all.iter().map(Self::of_table)))
                }
            };
            Some(Self {
                key: key.to_owned(),
                key_span: table.key(key).and_then(Key::span)?,
                ..node
            })
        };
        table.iter().filter_map(member).collect()
    }

    fn numbered(items: impl Iterator<Item = Self>) -> Vec<Self> {
        items.enumerate().map(|(at, node)| Self { key: at.to_string(), ..node }).collect()
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.key == key)
    }

    /// The entries of the table or list at `key`.
    pub fn all(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], |node| &node.children)
    }

    /// The value at `key`, or its items if it is a list.
    pub fn one_or_more(&self, key: &str) -> &[Self] {
        self.get(key).map_or(&[], |node| {
            if node.shape == Shape::List { &node.children } else { std::slice::from_ref(node) }
        })
    }

    pub fn is(&self, text: &str) -> bool {
        self.text.as_deref() == Some(text)
    }

    /// True if the node is written after an `=` or as an item of a list.
    pub fn is_value(&self) -> bool {
        matches!(self.shape, Shape::Scalar | Shape::List | Shape::Inline)
    }

    /// The values that are written directly in this node, including those under dotted keys.
    pub(super) fn values(&self) -> Vec<&Self> {
        let inside = self
            .children
            .iter()
            .filter(|child| child.shape == Shape::Implied)
            .flat_map(Self::values);
        self.children.iter().filter(|child| child.is_value()).chain(inside).collect()
    }

    /// The offset at which this node and all its descendants have ended.
    pub(super) fn end(&self) -> usize {
        self.children.iter().map(Self::end).fold(self.span.end, usize::max)
    }
}
