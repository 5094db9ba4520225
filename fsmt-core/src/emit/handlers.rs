//! Matches a module's functions with what the model needs.

use super::module::{Function, Module};
use super::{Fault, Job, stubs};
use crate::collections::{Gather, Ids, Index, sort};
use crate::text::{listed, suggestion};

/// What the driver does with a function's result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Takes a step. True if some transition that it takes has an output.
    Act(bool),
    State,
    Check,
    Observe,
}

/// The functions that the runner calls by number, and the number for each use.
pub(super) struct Handlers<'j> {
    pub start: &'j Function,
    pub finish: Option<&'j Function>,
    pub numbered: Vec<(&'j Function, Role)>,
    pub of_action: Vec<usize>,
    pub of_marker: Vec<usize>,
    pub of_state: Vec<Option<usize>>,
    pub state: Option<usize>,
    pub invariant: Option<usize>,
    pub observe: Option<usize>,
}

struct Binder<'j> {
    module: &'j Module,
    functions: Index,
    numbers: Ids,
    numbered: Vec<(&'j Function, Role)>,
}

impl<'j> Binder<'j> {
    fn function(&self, name: &str) -> Option<&'j Function> {
        Some(&self.module.functions[*self.functions.get(name).first()?])
    }

    fn number(&mut self, name: &str, role: Role) -> Option<usize> {
        let function = self.function(name)?;
        let (number, is_new) = self.numbers.add(name);
        if is_new {
            self.numbered.push((function, role));
        }
        Some(number)
    }
}

pub(super) fn bind(job: &Job) -> Result<Handlers<'_>, Vec<Fault>> {
    let Job { model, graph, names, module, .. } = job;
    let mut binder = Binder {
        module,
        functions: Index::default(),
        numbers: Ids::default(),
        numbered: Vec::new(),
    };
    for (at, function) in module.functions.iter().enumerate() {
        if !function.is_test {
            binder.functions.file(&function.name.to_string(), at);
        }
    }
    let (start, finish) = (binder.function("start"), binder.function("finish"));
    let mut missing = Vec::new();
    missing.extend(start.is_none().then(|| "start".to_owned()));

    let refused = stubs::refused_events(graph);
    let mut of_event = [Index::default(), Index::default()];
    for crate::suite::names::EventName { event, ident: name } in &names.events {
        for (is_refusal, prefix, fallback) in [(false, "on", "apply"), (true, "refuse", "refuse")] {
            let own = format!("{prefix}_{name}");
            let role = if is_refusal { Role::Check } else { Role::Act(false) };
            if !is_refusal || refused.contains(event.as_str()) {
                let number = binder.number(&own, role).or_else(|| binder.number(fallback, role));
                match number {
                    Some(number) => _ = of_event[usize::from(is_refusal)].file(event, number),
                    None => missing.push(own),
                }
            }
        }
    }
    let mut of_action = Vec::new();
    for action in &graph.actions {
        let &[number] = of_event[usize::from(action.refused_in.is_some())].get(&action.event)
        else {
            continue;
        };
        if action.output(model).is_some() {
            binder.numbered[number].1 = Role::Act(true);
        }
        of_action.push(number);
    }
    let mut of_marker = Vec::new();
    for name in names.markers.iter().map(|marker| format!("defect_{marker}")) {
        match binder.number(&name, Role::Check) {
            Some(number) => of_marker.push(number),
            None => missing.push(name),
        }
    }
    let checks = model.states.iter().zip(&names.states);
    let of_state =
        checks
            .map(|(s, name)| {
                if s.is_choice {
                    None
                } else {
                    binder.number(&format!("check_{name}"), Role::Check)
                }
            })
            .gather();
    let state = binder.number("state", Role::State);
    let invariant = binder.number("invariant", Role::Check);
    let observe = binder.number("observe", Role::Observe);

    let mut faults = strays(job, &binder, &mut missing);
    faults.extend(binder.numbered.iter().filter_map(|(function, _)| wrong_arity(job, function)));
    faults.extend(
        [start, finish].into_iter().flatten().filter_map(|function| wrong_arity(job, function)),
    );
    if !missing.is_empty() {
        faults.push(missing_fault(job, &missing));
    }
    match start {
        Some(start) if faults.is_empty() => {
            let numbered = binder.numbered;
            Ok(Handlers {
                start,
                finish,
                numbered,
                of_action,
                of_marker,
                of_state,
                state,
                invariant,
                observe,
            })
        }
        _ => Err(faults),
    }
}

/// Functions that look like handlers but that nothing calls. One that is a slip for a `missing`
/// handler takes that off the list.
fn strays(job: &Job, binder: &Binder<'_>, missing: &mut Vec<String>) -> Vec<Fault> {
    let mut kinds = vec![("on_", "event"), ("check_", "state"), ("defect_", "marker")];
    kinds.extend(job.model.refuses_unlisted.then_some(("refuse_", "event")));
    let mentions = std::cell::LazyCell::new(|| job.module.mentions());
    let all = std::cell::LazyCell::new(|| job.names.handlers());
    let mut faults = Vec::new();
    for function in job.module.functions.iter().filter(|function| !function.is_test) {
        let name = function.name.to_string();
        let Some((prefix, what)) = kinds.iter().find(|(prefix, _)| name.starts_with(prefix)) else {
            continue;
        };
        let is_used =
            binder.numbers.contains(&name) || (*prefix == "refuse_" && all.contains(&name));
        if !is_used && mentions.get(&name).len() == 1 {
            let mut states = job.model.states.iter().zip(&job.names.states);
            if states.any(|(state, ident)| state.is_choice && name == format!("check_{ident}")) {
                let message = format!("`{name}` would never run, since no step stops in a choice");
                faults.push(Fault::plain(
                    function.name.span(),
                    message,
                    "check the states that it leads to",
                ));
                continue;
            }
            let free = |other: &&String| other.starts_with(prefix) && **other != name;
            let mut known: Vec<&str> = all.iter().filter(free).map(String::as_str).gather();
            sort(&mut known, &|a, b| {
                binder.function(a).is_some().cmp(&binder.function(b).is_some())
            });
            let tails: Vec<&str> = known.iter().map(|other| &other[prefix.len()..]).gather();
            let help = match crate::text::closest(&name[prefix.len()..], &tails) {
                Some(tail) => {
                    missing.retain(|other| *other != format!("{prefix}{tail}"));
                    format!("did you mean `{prefix}{tail}`?")
                }
                None if known.is_empty() => suggestion(&name, &format!("{what}s"), &[]),
                None => format!("rename it or remove it; the model has {}", listed(known)),
            };
            let message = format!("`{name}` matches no {what} in the model, so it would never run");
            faults.push(Fault::plain(function.name.span(), message, help));
        }
    }
    faults
}

fn wrong_arity(job: &Job, function: &Function) -> Option<Fault> {
    let name = function.name.to_string();
    let (allowed, wanted) = match name.as_str() {
        "start" if job.model.starts.len() > 1 => {
            (1..=1, "`at: Start`, since the model has several start states")
        }
        "start" => (0..=1, "nothing, or `at: Start`"),
        "finish" => (1..=1, "the system under test, by value"),
        "apply" | "refuse" => (1..=2, "`&mut` the system under test, and `&fsmt::Step`"),
        _ => (1..=2, "a reference to the system under test, and optionally `&fsmt::Step`"),
    };
    let message = format!("`{name}` has the wrong number of parameters");
    (!allowed.contains(&function.parameters.len()))
        .then(|| Fault::plain(function.name.span(), message, format!("it takes {wanted}")))
}

fn missing_fault(job: &Job, missing: &[String]) -> Fault {
    let message = format!("the module lacks {}", listed(missing.iter().map(String::as_str)));
    let mut help = format!("add {}", if missing.len() == 1 { "this" } else { "these" });
    for (prefix, fallback) in [("on_", "apply"), ("refuse_", "refuse")] {
        if missing.iter().filter(|name| name.starts_with(prefix)).count() > 1 {
            help += &format!(
                ", or one `{fallback}(&mut S, &fsmt::Step)` for all the `{prefix}` functions"
            );
        }
    }
    let system = job.module.system_type().unwrap_or_else(|| "System".to_owned());
    let stubs: Vec<String> =
        missing.iter().map(|name| stubs::function(&job.model, &job.names, name, &system)).gather();
    Fault { stub: stubs.join("\n"), ..Fault::plain(job.module.name.span(), message, help + ":") }
}
