//! DOT's grammar: from tokens to nodes and edges with the attributes that matter.

use std::collections::HashMap;
use std::sync::Arc;

use super::lexer::{Kind, Token, tokens};
use crate::diagnostic::Diagnostic;
use crate::model::nesting::DEEPEST;
use crate::source::{Place, Source, Word};

const MOST_EDGES: usize = 1_000_000;

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub label: Option<Word>,
    pub shape: String,
    /// Which ends of an edge have arrowheads.
    pub dir: String,
    pub is_invisible: bool,
}

pub(super) struct Node {
    pub id: Word,
    pub attributes: Attributes,
    /// The innermost named subgraph that mentions it first.
    pub cluster: Option<String>,
}

#[derive(Clone)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub attributes: Attributes,
    pub place: Place,
}

/// What a pair of braces inherits and may change.
#[derive(Clone, Default)]
struct Scope {
    node: Attributes,
    edge: Attributes,
    cluster: Option<String>,
    depth: usize,
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    tokens: Vec<Token<'a>>,
    next: usize,
    ids: HashMap<String, usize>,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

pub(super) fn parse(
    source: &Arc<Source>,
    text: &str,
) -> Result<(Vec<Node>, Vec<Edge>), Diagnostic> {
    let tokens = tokens(source, text)?;
    let mut parser = Parser {
        source,
        tokens,
        next: 0,
        ids: HashMap::new(),
        nodes: Vec::new(),
        edges: Vec::new(),
    };
    parser.eat("strict");
    if !parser.eat("digraph") {
        return Err(parser
            .expected("`digraph`")
            .help("a state machine is a directed graph: `digraph { a -> b }`"));
    }
    parser.id();
    parser.block(Scope::default())?;
    parser.eat(";");
    if parser.peek().kind != Kind::End {
        return Err(parser.expected("the end of the file").help("keep one graph in a file"));
    }
    Ok((parser.nodes, parser.edges))
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn is(&self, wanted: &str) -> bool {
        let Token { kind, text } = self.peek();
        matches!(kind, Kind::Bare | Kind::Punctuation) && text.eq_ignore_ascii_case(wanted)
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let is_next = self.is(wanted);
        self.next += usize::from(is_next);
        is_next
    }

    fn error(&self, message: String, help: &str) -> Diagnostic {
        Diagnostic::error(message).at(&self.source.place_of(self.peek().text)).help(help)
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let Token { kind, text } = self.peek();
        let found = if kind == Kind::End { "the end".to_owned() } else { format!("`{text:.40}`") };
        self.error(
            format!("expected {wanted}, found {found}"),
            "statements look like `a -> b [label=\"event\"];`",
        )
    }

    fn id(&mut self) -> Option<Word> {
        let Token { kind, text } = self.peek();
        let unescaped = |text: &str| {
            text.replace("\\\\", "\0")
                .replace("\\\"", "\"")
                .replace("\\\n", "")
                .replace('\0', "&#92;")
        };
        let mut value = match kind {
            Kind::Bare => text.to_owned(),
            Kind::Quoted => unescaped(text),
            Kind::Html => html_text(text),
            Kind::Punctuation | Kind::End => return None,
        };
        self.next += 1;
        while self.is("+") && self.tokens[self.next + 1].kind == Kind::Quoted {
            value += &unescaped(self.tokens[self.next + 1].text);
            self.next += 2;
        }
        Some(Word::new(value, &self.source.place_of(text)))
    }

    /// Reads `{ .. }` and returns the nodes in it.
    fn block(&mut self, mut scope: Scope) -> Result<Vec<usize>, Diagnostic> {
        scope.depth += 1;
        if scope.depth > DEEPEST {
            return Err(self.error(
                format!("subgraphs are nested more than {DEEPEST} deep"),
                "flatten the graph",
            ));
        }
        if !self.eat("{") {
            return Err(self.expected("`{`"));
        }
        let mut members = Vec::new();
        while !self.eat("}") {
            if self.eat(";") || self.eat(",") {
            } else if self.eat("node") {
                self.attributes(&mut scope.node)?;
            } else if self.eat("edge") {
                self.attributes(&mut scope.edge)?;
            } else if self.eat("graph") {
                self.attributes(&mut Attributes::default())?;
            } else if self
                .tokens
                .get(self.next + 1)
                .is_some_and(|t| t.kind == Kind::Punctuation && t.text == "=")
            {
                self.next += 2;
                self.id().ok_or_else(|| self.expected("a value"))?;
            } else {
                self.statement(&scope, &mut members)?;
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    fn statement(&mut self, scope: &Scope, members: &mut Vec<usize>) -> Result<(), Diagnostic> {
        let start = self.source.place_of(self.peek().text).range.start;
        let mut ends = vec![self.endpoint(scope)?];
        while self.eat("->") {
            ends.push(self.endpoint(scope)?);
        }
        if self.is("--") {
            return Err(self.error("this edge has no direction".to_owned(), "write `->`"));
        }
        let place = self
            .source
            .place(start..self.source.place_of(self.tokens[self.next - 1].text).range.end);
        let (list, mut attributes) = (self.next, scope.edge.clone());
        self.attributes(&mut attributes)?;
        for (from, to) in ends.iter().zip(&ends[1..]) {
            if self.edges.len() + from.len().saturating_mul(to.len()) > MOST_EDGES {
                let error =
                    Diagnostic::error(format!("the graph has more than {MOST_EDGES} edges"));
                return Err(error.at(&place).help("split it into smaller models"));
            }
            for &from in from {
                let edge = |to: &usize| Edge {
                    from,
                    to: *to,
                    attributes: attributes.clone(),
                    place: place.clone(),
                };
                self.edges.extend(to.iter().map(edge));
            }
        }
        if ends.len() == 1 && list < self.next {
            for &node in &ends[0] {
                let mut attributes = std::mem::take(&mut self.nodes[node].attributes);
                self.next = list;
                self.attributes(&mut attributes)?;
                self.nodes[node].attributes = attributes;
            }
        }
        members.append(&mut ends.concat());
        Ok(())
    }

    /// A subgraph, or nodes with commas between them.
    fn endpoint(&mut self, scope: &Scope) -> Result<Vec<usize>, Diagnostic> {
        if self.eat("subgraph") || self.is("{") {
            let cluster = self.id().map(|name| name.text).or_else(|| scope.cluster.clone());
            return self.block(Scope { cluster, ..scope.clone() });
        }
        let mut nodes = Vec::new();
        loop {
            let mut id = self.id().ok_or_else(|| self.expected("a node or `}`"))?;
            id.text = id.text.replace("&#92;", "\\");
            while self.eat(":") {
                self.id().ok_or_else(|| self.expected("a port"))?;
            }
            let node = *self.ids.entry(id.text.clone()).or_insert(self.nodes.len());
            if node == self.nodes.len() {
                self.nodes.push(Node { id, attributes: scope.node.clone(), cluster: None });
            }
            self.nodes[node].cluster =
                self.nodes[node].cluster.take().or_else(|| scope.cluster.clone());
            nodes.push(node);
            if !self.eat(",") {
                return Ok(nodes);
            }
        }
    }

    fn attributes(&mut self, attributes: &mut Attributes) -> Result<(), Diagnostic> {
        while self.eat("[") {
            while !self.eat("]") {
                let key = self.id().ok_or_else(|| self.expected("an attribute or `]`"))?;
                if self.eat("=") {
                    let value = self.id().ok_or_else(|| self.expected("a value"))?;
                    match key.text.as_str() {
                        "label" => attributes.label = Some(value),
                        "xlabel" if attributes.label.is_none() => attributes.label = Some(value),
                        "shape" => attributes.shape = value.text.to_lowercase(),
                        "dir" => attributes.dir = value.text.to_lowercase(),
                        "peripheries" if value.text == "2" => {
                            "doublecircle".clone_into(&mut attributes.shape)
                        }
                        "style" => attributes.is_invisible = value.text.contains("invis"),
                        _ => {}
                    }
                }
                let _ = self.eat(",") || self.eat(";");
            }
        }
        Ok(())
    }
}

/// An HTML label without its tags. Learned Mealy machines write `<input<br/>output>`, so a lone
/// line break divides the two.
fn html_text(html: &str) -> String {
    let tag = html.find('<').filter(|at| html.rfind('<') == Some(*at));
    let is_mealy = tag.is_some_and(|at| {
        html[at..].to_lowercase().starts_with("<br") && !html[..at].contains('/')
    });
    let (mut text, mut is_in_tag) = (String::new(), false);
    for c in html.chars() {
        match c {
            '<' | '>' => is_in_tag = c == '<',
            _ if !is_in_tag => text.push(c),
            _ => {}
        }
        text += if c != '>' {
            ""
        } else if is_mealy {
            " / "
        } else {
            " "
        };
    }
    text
}
