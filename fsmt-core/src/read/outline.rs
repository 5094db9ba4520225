//! The statements that Mermaid and PlantUML share, and the building of a diagram from them. Each
//! notation has its own parser for the statements, and its own [`Placement`] rule.

use std::collections::HashSet;

use super::diagram::{Arrow, Diagram, Mark, NodeId, Notation, Shape, text};
use super::excerpt::Excerpt;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::Depth;
use crate::model::nesting::DEEPEST;
use crate::source::Word;

pub(super) enum Statement<'t> {
    Declare(Declaration<'t>),
    /// A state that a note is attached to.
    Annotate(&'t str),
    /// The ends of an arrow that only guides the layout.
    Align([End<'t>; 2]),
    Arrow {
        from: End<'t>,
        to: End<'t>,
        label: &'t str,
        whole: &'t str,
    },
    /// An opening brace. Without a `state`, the braces only group statements.
    Open {
        state: Option<Declaration<'t>>,
        brace: &'t str,
    },
    Divider,
    Close(&'t str),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Declaration<'t> {
    pub name: &'t str,
    pub title: Option<&'t str>,
    /// Stereotypes, colours and the like.
    pub marks: &'t str,
    pub text: Option<&'t str>,
    /// Whether the notation's own renderer ignores this declaration.
    pub is_ignored: bool,
}

/// One end of an arrow.
#[derive(Clone, Copy)]
pub(super) enum End<'t> {
    /// `[*]`.
    Pseudo,
    State {
        name: &'t str,
        marks: &'t str,
    },
    /// A history state. For a bare `[H]`, `owner` is empty and the enclosing state is meant.
    History {
        owner: &'t str,
        depth: Depth,
    },
    Bar(&'t str),
}

impl<'t> End<'t> {
    pub fn of(name: &'t str, marks: &'t str) -> Self {
        let history =
            |suffix: &str, depth| Some(Self::History { owner: name.strip_suffix(suffix)?, depth });
        let bar = || {
            (name.starts_with("==") && name.ends_with("=="))
                .then(|| Self::Bar(name.trim_matches('=')))
        };
        (name == "[*]")
            .then_some(Self::Pseudo)
            .or_else(|| history("[H]", Depth::Shallow))
            .or_else(|| history("[H*]", Depth::Deep))
            .or_else(|| bar().filter(|_| !name.trim_matches('=').is_empty()))
            .unwrap_or(Self::State { name, marks })
    }
}

/// How a statement names a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mention {
    Declaration,
    Ignored,
    Arrow,
}

/// A notation's rule for which composite a state belongs to.
pub(super) trait Placement {
    /// Called each time `node` is named inside `scope`. A new node has already been put in `scope`.
    fn place(
        &mut self,
        diagram: &mut Diagram,
        node: NodeId,
        scope: Option<NodeId>,
        mention: Mention,
    );
}

pub(super) fn unreadable(excerpt: &Excerpt, part: &str, found: &mut Diagnostics) {
    let help = "expected `A --> B: event`, `state A`, `state A {`, `}` or `A: description`";
    found.error(&excerpt.place_of(part), "cannot read this as part of a state diagram", help);
}

pub(super) fn unclosed(excerpt: &Excerpt, part: &str, end: &str) -> Diagnostic {
    Diagnostic::error("this is never closed")
        .at(&excerpt.place_of(part))
        .help(format!("add `{end}`"))
}

/// Makes a brace on a line of its own open the state that was declared last.
pub(super) fn open_last<'t>(statements: &mut Vec<Statement<'t>>, brace: &'t str) -> bool {
    let Some(&Statement::Declare(state)) = statements.last() else { return false };
    statements.pop();
    statements
        .push(Statement::Open { state: Some(Declaration { is_ignored: false, ..state }), brace });
    true
}

pub(super) fn draw(
    excerpt: &Excerpt,
    notation: Notation,
    statements: &[Statement<'_>],
    placement: &mut dyn Placement,
    found: &mut Diagnostics,
) -> Result<Diagram, Diagnostic> {
    let diagram = Diagram::new(&excerpt.source, notation);
    let divided = divided(statements);
    let mut builder = Builder { excerpt, diagram, placement, found, blocks: Vec::new() };
    let mut root = Block { scope: None, parallel: None, head: "" };
    if divided.contains(&None) {
        let machine = builder.diagram.add_unnamed(
            "machine",
            &excerpt.place_of(&excerpt.text[..0]),
            None,
            Shape::Parallel,
        );
        builder.diagram.entries.push(Mark::unlabelled(None, machine, &builder.diagram));
        root = Block { scope: Some(builder.region(machine)), parallel: Some(machine), ..root };
    }
    builder.blocks.push(root);
    for (index, statement) in statements.iter().enumerate() {
        builder.statement(statement, divided.contains(&Some(index)))?;
    }
    match builder.blocks.get(1..).and_then(<[Block<'_>]>::last) {
        Some(block) => Err(unclosed(excerpt, block.head, "}")),
        None => Ok(builder.diagram),
    }
}

/// The positions of the `Open`s that hold a divider. `None` is the top level.
fn divided(statements: &[Statement<'_>]) -> HashSet<Option<usize>> {
    let mut open = Vec::new();
    let mut divided = HashSet::new();
    for (index, statement) in statements.iter().enumerate() {
        match statement {
            Statement::Open { .. } => open.push(index),
            Statement::Close(_) => _ = open.pop(),
            Statement::Divider => _ = divided.insert(open.last().copied()),
            _ => {}
        }
    }
    divided
}

#[derive(Clone, Copy)]
struct Block<'t> {
    /// The composite or region that receives the states named from here on.
    scope: Option<NodeId>,
    parallel: Option<NodeId>,
    head: &'t str,
}

struct Builder<'a, 't> {
    excerpt: &'a Excerpt,
    diagram: Diagram,
    placement: &'a mut dyn Placement,
    found: &'a mut Diagnostics,
    /// The stack of open blocks, with the top level first.
    blocks: Vec<Block<'t>>,
}

impl<'t> Builder<'_, 't> {
    fn scope(&self) -> Option<NodeId> {
        self.blocks.last().and_then(|block| block.scope)
    }

    fn statement(&mut self, statement: &Statement<'t>, is_divided: bool) -> Result<(), Diagnostic> {
        match *statement {
            Statement::Declare(state) => _ = self.declare(state),
            Statement::Annotate(name) if self.diagram.find(name).is_some() => {
                _ = self.node(name, Mention::Arrow)
            }
            Statement::Annotate(_) => {}
            Statement::Align(ends) => ends.into_iter().for_each(|end| _ = self.end(end)),
            Statement::Arrow { from, to, label, whole } => self.arrow(from, to, label, whole),
            Statement::Open { state, brace } => self.open(state, brace, is_divided)?,
            Statement::Divider => {
                let last = self.blocks.len() - 1;
                self.blocks[last].scope =
                    self.blocks[last].parallel.map(|parallel| self.region(parallel));
            }
            Statement::Close(brace) if self.blocks.len() == 1 => {
                self.found.error(&self.excerpt.place_of(brace), "this closes nothing", "remove it");
            }
            Statement::Close(_) => _ = self.blocks.pop(),
        }
        Ok(())
    }

    fn open(
        &mut self,
        state: Option<Declaration<'t>>,
        brace: &'t str,
        is_divided: bool,
    ) -> Result<(), Diagnostic> {
        let place = self.excerpt.place_of(brace);
        if self.blocks.len() > DEEPEST {
            let error = Diagnostic::error(format!("states are nested more than {DEEPEST} deep"));
            return Err(error.at(&place).help("flatten the diagram"));
        }
        let owner = match state {
            Some(state) => Some(self.declare(state)),
            None if is_divided => {
                Some(self.diagram.add_unnamed("frame", &place, self.scope(), Shape::Parallel))
            }
            None => self.scope(),
        };
        let parallel = owner.filter(|_| is_divided);
        let scope = parallel.map(|parallel| self.region(parallel)).or(owner);
        self.blocks.push(Block { scope, parallel, head: state.map_or(brace, |state| state.name) });
        Ok(())
    }

    fn region(&mut self, parallel: NodeId) -> NodeId {
        self.diagram.nodes[parallel].shape = Shape::Parallel;
        let Word { text, place } = self.diagram.nodes[parallel].id.clone();
        self.diagram.add_unnamed(&format!("{text}_region"), &place, Some(parallel), Shape::Region)
    }

    fn node(&mut self, name: &str, mention: Mention) -> NodeId {
        let scope = self.scope();
        let node = self.diagram.node(self.excerpt.word(name), scope);
        self.placement.place(&mut self.diagram, node, scope, mention);
        node
    }

    fn declare(
        &mut self,
        Declaration { name, title, marks, text, is_ignored }: Declaration<'_>,
    ) -> NodeId {
        let node =
            self.node(name, if is_ignored { Mention::Ignored } else { Mention::Declaration });
        if let Some(title) = title {
            self.diagram.nodes[node].title = Some(text::plain(title, self.diagram.notation));
        }
        self.stereotypes(node, marks);
        self.diagram.nodes[node].lines.extend(text.map(|text| self.excerpt.word(text)));
        node
    }

    fn arrow(&mut self, from: End<'_>, to: End<'_>, label: &str, whole: &str) {
        let scope = self.scope();
        let label = self.excerpt.word(label);
        let place = self.excerpt.place_of(whole);
        match (self.end(from), self.end(to)) {
            (Some(from), Some(to)) => self.diagram.arrows.push(Arrow::new(from, to, label, place)),
            (None, Some(state)) => self.diagram.entries.push(Mark { scope, state, label }),
            (Some(state), None) => self.diagram.exits.push(Mark { scope, state, label }),
            (None, None) if label.text.is_empty() => {}
            (None, None) => {
                let help = "to test the label, draw a state at each end";
                self.found.warn(&place, "this arrow joins no states, so it is not tested", help);
            }
        }
    }

    fn end(&mut self, end: End<'_>) -> Option<NodeId> {
        Some(match end {
            End::Pseudo => return None,
            End::State { name, marks } => {
                let node = self.node(name, Mention::Arrow);
                self.stereotypes(node, marks);
                node
            }
            End::Bar(name) => {
                let node = self.node(name, Mention::Arrow);
                self.diagram.nodes[node].shape = Shape::Bar;
                node
            }
            End::History { owner, depth } => {
                let parent = match owner {
                    "" => self.scope(),
                    name => {
                        self.diagram.find(name).or_else(|| Some(self.node(name, Mention::Arrow)))
                    }
                };
                self.diagram.history(parent, depth, &self.excerpt.place_of(owner))
            }
        })
    }

    fn stereotypes(&mut self, state: NodeId, marks: &str) {
        for (mark, _) in marks.split(['<', '[']).filter_map(|part| part.split_once(['>', ']'])) {
            let plain = Mark {
                scope: self.scope(),
                state,
                label: Word::new("", &self.excerpt.place_of(mark)),
            };
            let shape = &mut self.diagram.nodes[state].shape;
            match mark.trim().to_lowercase().as_str() {
                "choice" | "entrypoint" | "exitpoint" => *shape = Shape::Choice,
                "fork" | "join" => *shape = Shape::Bar,
                "history" | "h" => *shape = Shape::History(Depth::Shallow),
                "history*" | "h*" => *shape = Shape::History(Depth::Deep),
                "start" => self.diagram.entries.push(plain),
                "end" => self.diagram.exits.push(plain),
                _ => {}
            }
        }
    }
}
