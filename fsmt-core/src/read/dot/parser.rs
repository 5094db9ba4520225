//! DOT's grammar: from tokens to nodes, edges and subgraphs.

use std::collections::{BTreeSet, HashMap};

use super::attributes::Attributes;
use super::lexer::{Kind, Token, tokens};
use crate::diagnostic::Diagnostic;
use crate::model::nesting::DEEPEST;
use crate::read::excerpt::Excerpt;
use crate::source::{Place, Word};

const MOST_EDGES: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Graph {
    pub name: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The subgraphs. The first entry is the graph itself.
    pub subgraphs: Vec<Subgraph>,
}

pub(super) struct Node {
    pub id: Word,
    pub attributes: Attributes,
    /// The cluster that the node is drawn in: the first cluster to name it, or a cluster inside
    /// that one.
    pub cluster: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub attributes: Attributes,
    pub place: Place,
}

/// A subgraph. If it is opened a second time, it keeps its nodes and its defaults.
#[derive(Default)]
pub(super) struct Subgraph {
    pub name: String,
    pub parent: Option<usize>,
    pub attributes: Attributes,
    node_defaults: Attributes,
    edge_defaults: Attributes,
    members: BTreeSet<usize>,
}

impl Graph {
    /// A subgraph, then the one around it, and so on outwards.
    pub fn lineage(&self, subgraph: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(subgraph), |at| self.subgraphs[*at].parent)
    }

    fn defaults(&self, subgraph: usize, of: fn(&Subgraph) -> &Attributes) -> Attributes {
        let mut defaults = Attributes::default();
        self.lineage(subgraph)
            .collect::<Vec<_>>()
            .iter()
            .rev()
            .for_each(|at| defaults.extend(of(&self.subgraphs[*at])));
        defaults
    }
}

struct Parser<'a> {
    excerpt: &'a Excerpt,
    tokens: Vec<Token<'a>>,
    next: usize,
    graph: Graph,
    is_strict: bool,
    nodes: HashMap<String, usize>,
    subgraphs: HashMap<(usize, String), usize>,
    /// The edges that a later statement can add attributes to, by their ends and their `key`. In a
    /// `strict` graph the ends alone identify an edge.
    edges: HashMap<(usize, usize, String), usize>,
}

pub(super) fn parse(excerpt: &Excerpt) -> Result<Graph, Diagnostic> {
    let mut parser = Parser {
        excerpt,
        tokens: tokens(excerpt)?,
        next: 0,
        graph: Graph::default(),
        is_strict: false,
        nodes: HashMap::new(),
        subgraphs: HashMap::new(),
        edges: HashMap::new(),
    };
    parser.is_strict = parser.eat("strict");
    if !parser.eat("digraph") {
        return Err(parser
            .expected("`digraph`")
            .help("a state machine is a directed graph: `digraph { a -> b }`"));
    }
    parser.graph.name = parser.id().map(|name| name.text).unwrap_or_default();
    parser.graph.subgraphs.push(Subgraph::default());
    parser.block(0)?;
    parser.eat(";");
    if parser.peek().kind != Kind::End {
        return Err(parser.expected("the end of the file").help("keep one graph in a file"));
    }
    Ok(parser.graph)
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
        Diagnostic::error(message).at(&self.excerpt.place_of(self.peek().text)).help(help)
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let Token { kind, text } = self.peek();
        let found = if kind == Kind::End { "the end".to_owned() } else { format!("`{text:.40}`") };
        self.error(
            format!("expected {wanted}, found {found}"),
            "statements look like `a -> b [label=\"event\"];`",
        )
    }

    /// Parses an id. A literal backslash is returned as an entity, so that it escapes nothing
    /// later.
    fn id(&mut self) -> Option<Word> {
        let Token { kind, text } = self.peek();
        let unescaped =
            |text: &str| text.replace("\\\\", "&#92;").replace("\\\"", "\"").replace("\\\n", "");
        let mut value = match kind {
            Kind::Bare => text.to_owned(),
            Kind::Quoted => unescaped(text),
            Kind::Html => html_text(text).replace('\\', "&#92;"),
            Kind::Punctuation | Kind::End => return None,
        };
        self.next += 1;
        while self.is("+") && self.tokens[self.next + 1].kind == Kind::Quoted {
            value += &unescaped(self.tokens[self.next + 1].text);
            self.next += 2;
        }
        Some(Word::new(value, &self.excerpt.place_of(text)))
    }

    /// Reads the `{ .. }` of a subgraph.
    fn block(&mut self, scope: usize) -> Result<(), Diagnostic> {
        if self.graph.lineage(scope).nth(DEEPEST).is_some() {
            return Err(self.error(
                format!("subgraphs are nested more than {DEEPEST} deep"),
                "flatten the graph",
            ));
        }
        if !self.eat("{") {
            return Err(self.expected("`{`"));
        }
        while !self.eat("}") {
            let is_setting = self
                .tokens
                .get(self.next + 1)
                .is_some_and(|next| next.kind == Kind::Punctuation && next.text == "=");
            if self.eat(";") || self.eat(",") {
            } else if let Some(kind) =
                ["node", "edge", "graph"].into_iter().find(|kind| self.eat(kind))
            {
                let given = self.attributes()?;
                let subgraph = &mut self.graph.subgraphs[scope];
                match kind {
                    "node" => subgraph.node_defaults.extend(&given),
                    "edge" => subgraph.edge_defaults.extend(&given),
                    _ => subgraph.attributes.extend(&given),
                }
            } else if is_setting {
                let key = self.peek().text;
                self.next += 2;
                let value = self.id().ok_or_else(|| self.expected("a value"))?;
                self.graph.subgraphs[scope].attributes.set(key, value);
            } else {
                self.statement(scope)?;
            }
        }
        Ok(())
    }

    fn statement(&mut self, scope: usize) -> Result<(), Diagnostic> {
        let start = self.excerpt.place_of(self.peek().text).range.start;
        let is_subgraph = self.is("subgraph") || self.is("{");
        let mut ends = vec![self.endpoint(scope)?];
        while self.eat("->") {
            ends.push(self.endpoint(scope)?);
        }
        if self.is("--") {
            return Err(self.error("this edge has no direction".to_owned(), "write `->`"));
        }
        let place = self
            .excerpt
            .source
            .place(start..self.excerpt.place_of(self.tokens[self.next - 1].text).range.end);
        let given = self.attributes()?;
        if ends.len() == 1 && !is_subgraph {
            ends[0].iter().for_each(|node| self.graph.nodes[*node].attributes.extend(&given));
        }
        for (from, to) in ends.iter().zip(&ends[1..]) {
            if self.graph.edges.len() + from.len().saturating_mul(to.len()) > MOST_EDGES {
                let error =
                    Diagnostic::error(format!("the graph has more than {MOST_EDGES} edges"));
                return Err(error.at(&place).help("split it into smaller models"));
            }
            let attributes = self.graph.defaults(scope, |subgraph| &subgraph.edge_defaults);
            for (&from, &to) in from.iter().flat_map(|from| to.iter().map(move |to| (from, to))) {
                self.edge(
                    Edge { from, to, attributes: attributes.clone(), place: place.clone() },
                    &given,
                );
            }
        }
        Ok(())
    }

    fn edge(&mut self, edge: Edge, given: &Attributes) {
        let key = if self.is_strict {
            Some(String::new())
        } else {
            given.get("key").map(|key| key.text.clone())
        };
        let fresh = self.graph.edges.len();
        let index =
            key.map_or(fresh, |key| *self.edges.entry((edge.from, edge.to, key)).or_insert(fresh));
        self.graph.edges.extend((index == fresh).then_some(edge));
        self.graph.edges[index].attributes.extend(given);
    }

    /// Parses one end of an edge: a subgraph, or nodes with commas between them.
    fn endpoint(&mut self, scope: usize) -> Result<Vec<usize>, Diagnostic> {
        if self.eat("subgraph") || self.is("{") {
            let name = self.id().map(|name| name.text);
            let fresh = self.graph.subgraphs.len();
            let inner = name
                .clone()
                .map_or(fresh, |name| *self.subgraphs.entry((scope, name)).or_insert(fresh));
            let subgraph = Subgraph {
                name: name.unwrap_or_default(),
                parent: Some(scope),
                ..Subgraph::default()
            };
            self.graph.subgraphs.extend((inner == fresh).then_some(subgraph));
            self.block(inner)?;
            return Ok(self.graph.subgraphs[inner].members.iter().copied().collect());
        }
        let mut nodes = Vec::new();
        loop {
            let mut id = self.id().ok_or_else(|| self.expected("a node or `}`"))?;
            id.text = id.text.replace("&#92;", "\\");
            while self.eat(":") {
                self.id().ok_or_else(|| self.expected("a port"))?;
            }
            nodes.push(self.node(id, scope));
            if !self.eat(",") {
                return Ok(nodes);
            }
        }
    }

    fn node(&mut self, id: Word, scope: usize) -> usize {
        let graph = &mut self.graph;
        let node = *self.nodes.entry(id.text.clone()).or_insert(graph.nodes.len());
        if node == graph.nodes.len() {
            let attributes = graph.defaults(scope, |subgraph| &subgraph.node_defaults);
            graph.nodes.push(Node { id, attributes, cluster: None });
        }
        let around: Vec<usize> = graph.lineage(scope).filter(|at| *at > 0).collect();
        around.iter().for_each(|at| _ = graph.subgraphs[*at].members.insert(node));
        if graph.nodes[node].cluster.is_none_or(|known| around.contains(&known)) {
            graph.nodes[node].cluster =
                around.into_iter().find(|at| graph.subgraphs[*at].name.starts_with("cluster"));
        }
        node
    }

    fn attributes(&mut self) -> Result<Attributes, Diagnostic> {
        let mut attributes = Attributes::default();
        while self.eat("[") {
            while !self.eat("]") {
                let key = self.id().ok_or_else(|| self.expected("an attribute or `]`"))?;
                if self.eat("=") {
                    attributes.set(&key.text, self.id().ok_or_else(|| self.expected("a value"))?);
                }
                let _ = self.eat(",") || self.eat(";");
            }
        }
        Ok(attributes)
    }
}

/// An HTML label without its tags. Learned Mealy machines write `<input<br/>output>`, so a lone
/// line break becomes a slash. A styling tag is dropped, and any other tag becomes a space.
fn html_text(html: &str) -> String {
    let mut parts = html.split('<');
    let mut text = parts.next().unwrap_or_default().to_owned();
    let is_mealy = html.matches('<').count() == 1 && !text.contains('/');
    for (tag, rest) in parts.map(|part| part.split_once('>').unwrap_or((part, ""))) {
        let name =
            tag.trim_start_matches('/').split([' ', '/']).next().unwrap_or_default().to_lowercase();
        text += match name.as_str() {
            "br" if is_mealy => " / ",
            "b" | "i" | "u" | "o" | "s" | "sub" | "sup" | "font" => "",
            _ => " ",
        };
        text += rest;
    }
    text
}
