//! Follows the model's `[[paths]]` through the graph.

use index_vec::IndexVec;

use super::{ArcId, Graph, NodeId, Path};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::references::{Form, References};
use crate::model::{Chooser, Model, StartId, TransitionId, WrittenPath};
use crate::source::Word;
use crate::text::{listed, suggestion};

/// The written paths in order, or an error for the first impossible step of each.
pub fn written_paths(model: &Model, graph: &Graph) -> Result<Vec<Path>, Diagnostics> {
    if model.paths.is_empty() {
        return Ok(Vec::new());
    }
    let follower = Follower::new(model, graph);
    let mut paths = Vec::new();
    let mut found = Diagnostics::default();
    for written in &model.paths {
        match follower.follow(written) {
            Ok(path) => paths.push(path),
            Err(error) => found.push(error),
        }
    }
    if found.has_errors() { Err(found) } else { Ok(paths) }
}

/// Reads and writes the steps of a written path.
pub struct Follower<'a> {
    model: &'a Model,
    graph: &'a Graph,
    keys: IndexVec<ArcId, String>,
    references: References,
}

impl<'a> Follower<'a> {
    pub fn new(model: &'a Model, graph: &'a Graph) -> Self {
        Self { model, graph, keys: graph.keys(model), references: References::new(model) }
    }

    /// The text for a step: its event if that is unambiguous, or else the arc's key.
    pub fn spell(&self, arc: ArcId) -> String {
        let label = self.graph.action(arc).label(self.model);
        if self.fitting(self.graph.arcs[arc].from, &label) == [arc] {
            label
        } else {
            self.keys[arc].clone()
        }
    }

    pub fn follow(&self, written: &WrittenPath) -> Result<Path, Diagnostic> {
        let start = written.start.as_ref().map_or(Ok(StartId::new(0)), |name| self.start(name))?;
        let mut path = Path { start, arcs: Vec::new() };
        let mut node = self.graph.starts[start];
        for event in &written.events {
            let arc = self.step(node, event)?;
            path.arcs.push(arc);
            node = self.graph.arcs[arc].to;
        }
        Ok(path)
    }

    fn start(&self, name: &Word) -> Result<StartId, Diagnostic> {
        let model = self.model;
        let starts: Vec<&str> = model.starts.indices().map(|id| model.start_name(id)).collect();
        starts.iter().position(|start| *start == name.text).map(StartId::new).ok_or_else(|| {
            let help = if model.states.iter().any(|state| state.name == name.text) {
                "add it to `test_starts`, or begin the path earlier".to_owned()
            } else {
                suggestion(&name.text, "start states", &starts)
            };
            Diagnostic::error(format!("`{}` is not a start state", name.text))
                .at(&name.place)
                .help(help)
        })
    }

    /// The arcs from `node` that `text` may mean. It is read as an event first. Unless exactly one
    /// arc has that event, it is also tried as an arc's key and as a reference to a transition.
    pub fn fitting(&self, node: NodeId, text: &str) -> Vec<ArcId> {
        let graph = self.graph;
        let is_sent = |arc: &ArcId| {
            let action = graph.action(*arc);
            let event = &self.model.events[action.event];
            event.name == text
                || event.read(text).is_some_and(|args| args.as_ref() == Ok(&action.args))
        };
        let mut by_event: Vec<ArcId> = graph.arcs_from(node).filter(is_sent).collect();
        // An event's name alone asks for the answer that a test can insist on.
        let is_by_test = |arc: &ArcId| graph.chooser(self.model, *arc) == Chooser::Test;
        if by_event.iter().any(is_by_test) {
            by_event.retain(is_by_test);
        }
        // A refusal that is written without arguments is sent with the first.
        if let [first, others @ ..] = &by_event[..]
            && (others.is_empty() || graph.action(*first).refused_in.is_some())
        {
            return vec![*first];
        }
        let readings = self.references.readings(text).filter(|(form, _)| *form != Form::Event);
        let named: Vec<TransitionId> = readings.flat_map(|(_, named)| named).collect();
        let is_named =
            |arc: &ArcId| self.keys[*arc] == text || graph.action(*arc).takes_any(&named);
        let exact: Vec<ArcId> = graph.arcs_from(node).filter(is_named).collect();
        if exact.is_empty() { by_event } else { exact }
    }

    fn step(&self, node: NodeId, word: &Word) -> Result<ArcId, Diagnostic> {
        let Self { model, graph, keys, .. } = self;
        let fits = self.fitting(node, &word.text);
        if let [only] = fits[..] {
            return Ok(only);
        }
        let mut here = format!("`{}`", graph.state_name(node));
        if !model.variables.is_empty() {
            here +=
                &format!(" with {}", model.show_values(&graph.nodes[node].configuration.values));
        }
        let error =
            if fits.is_empty() {
                let events: Vec<String> =
                    graph.arcs_from(node).map(|arc| graph.action(arc).label(model)).collect();
                let events: Vec<&str> = events.iter().map(String::as_str).collect();
                Diagnostic::error(format!("`{}` cannot happen in {here}", word.text))
                    .help(suggestion(&word.text, "possible events", &events))
            } else {
                Diagnostic::error(format!("`{}` is ambiguous in {here}", word.text))
                    .help(format!("write one of {}", listed(fits.iter().map(|arc| &*keys[*arc]))))
            };
        Err(error.at(&word.place))
    }
}
