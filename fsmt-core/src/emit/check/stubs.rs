//! Handlers to fill in: for `cargo fsmt init`, and for the error about a missing one.
//!
//! They are text and not tokens, because they are laid out for the user to paste and edit.

use std::collections::HashSet;

use crate::emit::parse::test_module::TestModule;
use crate::graph::{Action, Graph};
use crate::model::{Chooser, Details, Model, Start, StartId, Type, Variable};
use crate::suite::names::{EventName, Names, snake, standalone};

/// With more events than this, one `apply` is easier to fill in than a function each.
const MOST_EVENT_STUBS: usize = 60;

/// A handler that a module may need.
#[derive(Clone, Copy)]
pub(crate) enum Stub<'n> {
    Start,
    On(&'n EventName),
    Apply,
    Refuse(&'n EventName),
    RefuseAny,
    NextOutput,
    State,
    States,
    Defect(&'n str),
}

/// The model that stubs are written for.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'m> {
    pub model: &'m Model,
    pub graph: &'m Graph,
    pub names: &'m Names,
    pub has_variants: bool,
}

impl<'m> Subject<'m> {
    pub fn of(module: &'m TestModule) -> Self {
        let TestModule { model, graph, names, attribute, .. } = module;
        Self { model, graph, names, has_variants: !attribute.variants.is_empty() }
    }
}

pub(crate) fn refused_events<'m>(model: &'m Model, graph: &Graph) -> HashSet<&'m str> {
    let refusals = graph.actions.iter().filter(|action| action.refused_in.is_some());
    refusals.map(|action| action.name(model)).collect()
}

pub(crate) fn has_moves_with_output(model: &Model, graph: &Graph) -> bool {
    let is_move = |action: &&Action| model.events[action.event].chooser == Chooser::Move;
    graph.actions.iter().filter(is_move).any(|action| action.speaks(model))
}

/// The name of the module and the test file for a model.
pub fn module_name(model: &Model) -> String {
    standalone(snake(&model.name))
}

/// A whole test file. `runtime` is the name that the package knows fsmt by.
pub fn test_file(model: &Model, graph: &Graph, runtime: &str, arguments: &[String]) -> String {
    let names = Names::of(model);
    let mut text = format!(
        "//! One test for each path through the model. They fail until every `todo!` is filled in.\n\n\
         use {runtime}::state_machine_tests;\n\n#[state_machine_tests({})]\nmod {} {{\n    \
         /// Stands in for the type under test.\n    struct System;\n",
        arguments.join(", "),
        module_name(model),
    );
    let subject = Subject { model, graph, names: &names, has_variants: false };
    for stub in first_stubs(model, graph, &names) {
        let stub = stub.text(subject, "System").replace("&fsmt::", &format!("&{runtime}::"));
        text.push('\n');
        text.extend(stub.lines().map(|line| format!("    {line}\n")));
    }
    text + "}\n"
}

/// The handlers that a new module begins with.
fn first_stubs<'n>(model: &Model, graph: &Graph, names: &'n Names) -> Vec<Stub<'n>> {
    let mut stubs = vec![Stub::Start];
    if names.events.len() > MOST_EVENT_STUBS {
        stubs.push(Stub::Apply);
    } else {
        stubs.extend(names.events.iter().map(Stub::On));
    }
    if !refused_events(model, graph).is_empty() {
        stubs.push(Stub::RefuseAny);
    }
    if has_moves_with_output(model, graph) {
        stubs.push(Stub::NextOutput);
    }
    stubs.push(if model.has_regions() { Stub::States } else { Stub::State });
    stubs.extend(names.markers.iter().map(|marker| Stub::Defect(marker)));
    stubs
}

impl Stub<'_> {
    pub fn name(&self) -> String {
        match self {
            Self::Start => "start".to_owned(),
            Self::On(event) => format!("on_{}", event.ident),
            Self::Apply => "apply".to_owned(),
            Self::Refuse(event) => format!("refuse_{}", event.ident),
            Self::RefuseAny => "refuse".to_owned(),
            Self::NextOutput => "next_output".to_owned(),
            Self::State => "state".to_owned(),
            Self::States => "states".to_owned(),
            Self::Defect(marker) => format!("defect_{marker}"),
        }
    }

    /// The handler that is called in place of this one, if the module lacks this one.
    pub fn fallback(&self) -> Option<Self> {
        match self {
            Self::On(_) => Some(Self::Apply),
            Self::Refuse(_) => Some(Self::RefuseAny),
            _ => None,
        }
    }

    /// A function that compiles and fails.
    pub fn text(&self, subject: Subject<'_>, system: &str) -> String {
        let signature = self.signature(subject, system);
        let body = self.body(subject);
        format!("fn {}{signature} {{\n    {body}\n}}\n", self.name())
    }

    /// Whether the stub must return text. The output of a handler that returns `()` is not compared.
    fn has_output(&self, subject: Subject<'_>) -> bool {
        subject.model.joins_outputs
            || self
                .expects(subject, |details| details.output.is_some() || details.returns.is_some())
    }

    fn expects(
        &self,
        Subject { model, graph, .. }: Subject<'_>,
        is_given: impl Fn(&Details) -> bool,
    ) -> bool {
        let takes = |action: &&Action| match self {
            Self::On(name) => action.name(model) == name.event,
            other => matches!(other, Self::Apply),
        };
        // The output may be that of a transition that follows within the step.
        let mut taken = graph.actions.iter().filter(takes).flat_map(|action| &action.transitions);
        taken.any(|id| is_given(&model.transitions[*id].details))
    }

    fn signature(&self, subject: Subject<'_>, system: &str) -> String {
        let may_fail = self.expects(subject, |details| details.error.is_some());
        let returns = match (self.has_output(subject), may_fail) {
            (true, true) => " -> Result<String, Box<dyn std::error::Error>>",
            (false, true) => " -> Result<(), Box<dyn std::error::Error>>",
            (true, false) => " -> String",
            (false, false) => "",
        };
        match self {
            Self::Start if subject.has_variants => {
                format!("(_variant: Variant, at: Start) -> {system}")
            }
            Self::Start => format!("(at: Start) -> {system}"),
            Self::On(name) if !parameters(subject.model, name).is_empty() => {
                format!("(_system: &mut {system}, step: &fsmt::Step){returns}")
            }
            Self::On(_) | Self::Refuse(_) => format!("(_system: &mut {system}){returns}"),
            Self::Apply | Self::RefuseAny => {
                format!("(_system: &mut {system}, step: &fsmt::Step){returns}")
            }
            Self::NextOutput => format!("(_system: &mut {system}) -> Option<String>"),
            Self::State => format!("(_system: &{system}) -> State"),
            Self::States => format!("(_system: &{system}) -> Vec<State>"),
            Self::Defect(_) => format!("(_system: &{system})"),
        }
    }

    fn body(&self, subject @ Subject { model, names, .. }: Subject<'_>) -> String {
        let reply = if self.has_output(subject) { " and return its output" } else { "" };
        match self {
            Self::Start => {
                let arms: String =
                    model.starts.iter().map(|start| start_arm(model, names, start)).collect();
                format!("match at {{\n{arms}    }}")
            }
            Self::On(name) => {
                let arguments: String = parameters(model, name).iter().map(argument).collect();
                arguments + &todo(&format!("send `{}`{reply}", name.event))
            }
            Self::Apply => format!("todo!(\"send `{{}}`{reply}\", step.event)"),
            Self::Refuse(name) => todo(&format!("check that `{}` is refused", name.event)),
            Self::RefuseAny => "todo!(\"check that `{}` is refused\", step.event)".to_owned(),
            Self::NextOutput => todo("return the next waiting output, without blocking"),
            Self::State | Self::States => {
                let first = subject.graph.nodes[subject.graph.starts[StartId::new(0)]].states();
                let example: Vec<String> =
                    first.iter().map(|one| format!("State::{}", names.variants[*one])).collect();
                let what = if matches!(self, Self::State) { "state" } else { "states" };
                todo(&format!("say which {what} it is in, such as {}", example.join(" and ")))
            }
            Self::Defect(_) => todo("assert that the defect is absent"),
        }
    }
}

fn parameters<'m>(model: &'m Model, name: &EventName) -> &'m [Variable] {
    let event = model.events.iter().find(|event| event.name == name.event);
    event.map_or(&[], |event| &event.parameters)
}

/// The line that reads an argument.
fn argument(parameter: &Variable) -> String {
    let method = match parameter.kind {
        Type::Bool => "bool",
        Type::Int => "int",
        Type::Name | Type::Text => "name",
    };
    let name = &parameter.name.text;
    format!("let _{} = step.args.{method}({name:?});\n    ", snake(name))
}

fn start_arm(model: &Model, names: &Names, start: &Start) -> String {
    let task = todo(&format!("build a system in `{}`", model.states[start.state].name));
    format!("        Start::{} => {task},\n", names.variants[start.state])
}

fn todo(task: &str) -> String {
    format!("todo!({:?})", task.replace('{', "{{").replace('}', "}}"))
}
