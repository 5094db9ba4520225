//! Handlers to fill in: for `cargo fsmt init`, and for the error about a missing one.

use crate::collections::Ids;
use crate::graph::Graph;
use crate::model::{Model, Transition};
use crate::suite::names::{Names, snake, standalone};

/// With more events than this, one `apply` is easier to fill in than a function each.
const MOST_EVENT_STUBS: usize = 60;

pub(super) fn refused_events(graph: &Graph) -> Ids {
    let mut events = Ids::default();
    for action in &graph.actions {
        if action.refused_in.is_some() {
            events.insert(&action.event);
        }
    }
    events
}

/// The name of the module and the test file for a model.
pub fn module_name(model: &Model) -> String {
    standalone(snake(&model.name))
}

/// A whole test file. `runtime` is the name that the package knows fsmt by.
pub fn test_file(model: &Model, graph: &Graph, runtime: &str, arguments: &[String]) -> String {
    let names = Names::of(model);
    let mut wanted = vec!["start".to_owned()];
    if names.events.len() > MOST_EVENT_STUBS {
        wanted.push("apply".to_owned());
    } else {
        wanted.extend(names.events.iter().map(|event| format!("on_{}", event.ident)));
    }
    wanted.extend((refused_events(graph).count() > 0).then(|| "refuse".to_owned()));
    wanted.push("state".to_owned());
    wanted.extend(names.markers.iter().map(|marker| format!("defect_{marker}")));

    let mut text = format!(
        "//! One test for each path through the model. They fail until every `todo!` is filled in.\n\n\
         use {runtime}::state_machine_tests;\n\n#[state_machine_tests({})]\nmod {} {{\n    \
         /// Stands in for the type under test.\n    struct System;\n",
        arguments.join(", "),
        module_name(model),
    );
    for name in wanted {
        text.push('\n');
        let stub =
            function(model, &names, &name, "System").replace("&fsmt::", &format!("&{runtime}::"));
        stub.lines().for_each(|line| text += &format!("    {line}\n"));
    }
    text + "}\n"
}

/// One handler that compiles and fails.
pub(super) fn function(model: &Model, names: &Names, name: &str, system: &str) -> String {
    let todo = |task: String| format!("todo!({:?})", task.replace('{', "{{").replace('}', "}}"));
    let event =
        |ident: &str| names.events.iter().find(|e| e.ident == ident).map_or("", |e| &e.event);
    // A handler that returns nothing is not compared, so a stub must not start out that way.
    let reply = |event: Option<&str>| {
        let is_meant = |t: &Transition| event.is_none_or(|event| t.event == event);
        if model.transitions.iter().any(|t| t.details.output.is_some() && is_meant(t)) {
            (" -> String", " and return its output")
        } else {
            ("", "")
        }
    };
    let (signature, body) = match name.split_once('_') {
        _ if name == "start" => {
            let arm = |start: &crate::model::Start| {
                let task = todo(format!("build a system in `{}`", model.states[start.state].name));
                format!("        Start::{} => {task},\n", names.variants[start.state])
            };
            let arms: String = model.starts.iter().map(arm).collect();
            (format!("(at: Start) -> {system}"), format!("match at {{\n{arms}    }}"))
        }
        _ if name == "state" => {
            let example = model.entered(model.starts[0].state);
            let task =
                format!("say which state it is in, such as State::{}", names.variants[example]);
            (format!("(_system: &{system}) -> State"), todo(task))
        }
        Some(("on", ident)) => {
            let (returns, more) = reply(Some(event(ident)));
            (
                format!("(_system: &mut {system}){returns}"),
                todo(format!("send `{}`{more}", event(ident))),
            )
        }
        Some(("refuse", ident)) => (
            format!("(_system: &mut {system})"),
            todo(format!("check that `{}` is refused", event(ident))),
        ),
        Some(_) => {
            (format!("(_system: &{system})"), todo("assert that the defect is absent".to_owned()))
        }
        None => {
            let (returns, task) = if name == "apply" {
                let (returns, more) = reply(None);
                (returns, format!("send `{{}}`{more}"))
            } else {
                ("", "check that `{}` is refused".to_owned())
            };
            (
                format!("(_system: &mut {system}, step: &fsmt::Step){returns}"),
                format!("todo!({task:?}, step.event)"),
            )
        }
    };
    format!("fn {name}{signature} {{\n    {body}\n}}\n")
}
