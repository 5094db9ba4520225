//! Reads an XState machine of version 4 or 5, from JSON or from the code that creates it.

mod code;
mod function;
mod handlers;
mod source;
mod targets;
mod tree;

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{Draft, DraftState, DraftTransition};
use fsmt_core::model::{Depth, Kind};
use fsmt_core::source::{Source, Word};
use fsmt_core::text::{listed, quoted};

use super::chart::{Chart, all_of, transition, unrepresentable};
use super::script::Script;
use super::value::{self, Object, Value};
use code::{Actions, Code, guard_label};
use handlers::Handler;
use source::Machine;
use tree::{ROOT, State, Tree};

/// The keys that XState accepts in a state. Any other key gets a warning.
const KNOWN_KEYS: &str = "id key type initial states history target on always after invoke onDone entry exit onEntry onExit \
                         description meta tags context output data version types schema schemas tsTypes order $schema \
                         predictableActionArguments preserveActionOrder strict activities delimiter";

/// The keys of a machine or a transition that only one version has.
const OF_VERSION_4: [&str; 5] =
    ["cond", "in", "internal", "predictableActionArguments", "preserveActionOrder"];
const OF_VERSION_5: [&str; 2] = ["guard", "reenter"];

/// A transition before its code is translated and any wildcard is expanded.
struct Pending<'h> {
    transition: DraftTransition,
    /// `None` for the way to an initial child.
    handler: Option<&'h Handler<'h>>,
    /// The position of its code in the script.
    block: usize,
}

struct Reader<'v, 'f> {
    tree: &'v Tree<'v>,
    found: &'f mut Diagnostics,
    chart: Chart,
    code: Code<'v>,
    script: Script,
    is_version_4: bool,
    /// True if the machine's root must be a state of the model, as when it has transitions of its
    /// own.
    has_root: bool,
    pending: Vec<Pending<'v>>,
    /// Each state's position in the draft, with the blocks of its entry and its exit.
    passages: Vec<(usize, [usize; 2])>,
    /// The keys of the context that some action assigns.
    assigned: BTreeSet<String>,
}

pub fn from_json(
    source: &Arc<Source>,
    top: Object<'_>,
    found: &mut Diagnostics,
) -> Result<Draft, Diagnostic> {
    if top.get("states").is_none() {
        let error = Diagnostic::error(
            "this is neither a GraphWalker model nor an XState machine: it has no `models` and no `states`",
        );
        return Err(error.at(&top.whole.place()).help(
            "fsmt imports the JSON that GraphWalker Studio saves, or what `createMachine` takes",
        ));
    }
    read(
        source,
        &Machine { config: top.whole.clone(), implementations: Vec::new(), is_version_4: None },
        found,
    )
}

/// Reads the machine of this `number` in a JavaScript or TypeScript file, or else the first.
pub fn from_script(
    source: &Arc<Source>,
    number: Option<&str>,
    found: &mut Diagnostics,
) -> Result<Draft, Diagnostic> {
    read(source, &source::read(source, number)?, found)
}

fn read(
    source: &Arc<Source>,
    machine: &Machine,
    found: &mut Diagnostics,
) -> Result<Draft, Diagnostic> {
    let tree = Tree::new(machine.config.object()?)?;
    let root = &tree.states[ROOT];
    if root.children.is_empty() {
        return Err(Diagnostic::error("the machine has no states")
            .at(&root.name.place)
            .help("add some to `states`"));
    }
    for (key, value) in tree.states.iter().flat_map(|state| state.config.entries) {
        if !KNOWN_KEYS.split_whitespace().any(|known| known == key) {
            found.warn(
                &value.place,
                format!("XState has no key `{key}`, so it is ignored"),
                "check its spelling",
            );
        }
    }
    let handlers = handlers::list(&tree)?;
    let mut code = Code::new(&tree, &machine.implementations);
    let root_entry =
        code.actions(&passage(root.config, "entry", "onEntry"), &mut Diagnostics::default())?;
    let has_root = root.kind == "parallel"
        || handlers.iter().any(|handler| handler.state == ROOT)
        || root.children.iter().any(|child| tree.states[*child].kind == "history")
        || !(root_entry.raise.is_empty()
            && root_entry.statements.is_empty()
            && initial_actions(root.config).is_empty());
    let mut reader = Reader {
        tree: &tree,
        found,
        chart: Chart::new(
            source,
            tree.states.iter().map(|state| state.name.text.clone()).collect(),
        ),
        code,
        script: Script::of_application(),
        is_version_4: machine
            .is_version_4
            .unwrap_or_else(|| looks_like_version_4(root.config, &handlers)),
        has_root,
        pending: Vec::new(),
        passages: Vec::new(),
        assigned: BTreeSet::new(),
    };
    reader.chart.draft.name = root.config.text("id")?;
    reader.chart.draft.regions_first =
        Some(tree.states.iter().any(|state| state.kind == "parallel"));
    reader.chart.draft.initial =
        if has_root { Some(root.name.clone()) } else { reader.initial(ROOT)? };
    (usize::from(!has_root)..tree.states.len()).try_for_each(|index| reader.state(index))?;
    let mut by_priority: Vec<&Handler<'_>> = handlers.iter().collect();
    by_priority.sort_by_key(|handler| handler.priority(reader.is_version_4));
    for handler in by_priority {
        handler
            .config
            .one_or_more()
            .iter()
            .try_for_each(|config| reader.transition(handler, config))?;
    }
    reader.finish(&handlers)
}

fn looks_like_version_4(root: Object<'_>, handlers: &[Handler<'_>]) -> bool {
    let transitions = || {
        handlers.iter().flat_map(|one| one.config.one_or_more()).filter_map(Value::partial_object)
    };
    let has = |keys: &[&str]| {
        transitions().chain([root]).any(|one| keys.iter().any(|key| one.get(key).is_some()))
    };
    has(&OF_VERSION_4) && !has(&OF_VERSION_5)
}

/// The entry or exit actions, which have an older key too.
fn passage<'v>(config: Object<'v>, key: &str, older: &str) -> Vec<&'v Value> {
    config.one_or_more(key).iter().chain(config.one_or_more(older)).collect()
}

fn initial_actions(config: Object<'_>) -> Vec<&Value> {
    let initial = config.get("initial").and_then(Value::partial_object);
    initial.into_iter().flat_map(|initial| initial.one_or_more("actions")).collect()
}

/// The text of `description`, and the actions that the model does not run.
fn describe(config: &Object<'_>, lists: &[(&str, &Actions)]) -> Option<String> {
    let lists = lists
        .iter()
        .filter(|(_, list)| !list.others.is_empty())
        .map(|(title, list)| format!("{title}: {}.", list.others.join(", ")));
    let parts: Vec<String> =
        config.text("description").ok().flatten().into_iter().chain(lists).collect();
    Some(parts.join(" ")).filter(|text| !text.is_empty())
}

impl<'v> Reader<'v, '_> {
    fn name(&self, state: usize) -> Word {
        self.tree.states[state].name.clone()
    }

    /// True for a final state directly under the root. Such a state stops the machine, so the
    /// root's transitions must not apply in it.
    fn is_top_final(&self, state: usize) -> bool {
        let State { kind, parent, .. } = &self.tree.states[state];
        kind == "final" && *parent == Some(ROOT) && self.tree.states[ROOT].kind != "parallel"
    }

    fn initial(&self, index: usize) -> Result<Option<Word>, Diagnostic> {
        let State { config, kind, children, .. } = &self.tree.states[index];
        let given = config
            .get("initial")
            .map(|one| if one.is_object() { one.object()?.word("target") } else { one.word() });
        let first =
            children.iter().copied().find(|child| self.tree.states[*child].kind != "history");
        let child = match given.transpose()?.flatten() {
            _ if kind == "parallel" => None,
            Some(key) => Some(
                self.tree
                    .descend(index, &key.text)
                    .ok_or_else(|| self.tree.unknown(index, &key))?,
            ),
            None => first,
        };
        Ok(child.map(|child| self.name(child)))
    }

    /// Adds the code of a guard and some actions to the script, and returns its position there.
    fn block(&mut self, guard: Option<&Value>, actions: &mut Actions) -> Result<usize, Diagnostic> {
        let read = |guard: &Value| {
            let name = guard_label(guard).ok_or_else(|| {
                unrepresentable(&guard.place, "a guard with no name", "give it a `type`")
            })?;
            Ok::<_, Diagnostic>((Word::new(name, &guard.place), self.code.condition(guard)))
        };
        let guard = guard.map(read).transpose()?;
        self.assigned.extend(
            actions.statements.iter().flat_map(|(statement, _)| statement.changes()).cloned(),
        );
        Ok(self.script.push(guard, std::mem::take(&mut actions.statements)))
    }

    fn state(&mut self, index: usize) -> Result<(), Diagnostic> {
        let State { config, kind, parent, children, name, .. } = &self.tree.states[index];
        let mut entry = self.code.actions(&passage(*config, "entry", "onEntry"), self.found)?;
        let mut exit = self.code.actions(&passage(*config, "exit", "onExit"), self.found)?;
        let blocks = [self.block(None, &mut entry)?, self.block(None, &mut exit)?];
        let is_top_final = self.is_top_final(index);
        let mut state = DraftState {
            description: describe(config, &[("Entry", &entry), ("Exit", &exit)]),
            parent: parent
                .filter(|parent| !is_top_final && (self.has_root || *parent != ROOT))
                .map(|parent| self.name(parent)),
            initial: self.initial(index)?,
            completes: kind == "final" && !is_top_final,
            ..DraftState::new(name.clone())
        };
        state.entry.raise = entry.raise;
        state.exit.raise = exit.raise;
        match kind.as_str() {
            "parallel" if !children.is_empty() => state.kind = Kind::Parallel,
            "history" => {
                state.kind = Kind::History(
                    if config.text("history").ok().flatten().as_deref() == Some("deep") {
                        Depth::Deep
                    } else {
                        Depth::Shallow
                    },
                );
                let targets = config.words("target")?;
                if let Some(second) = targets.get(1) {
                    return Err(unrepresentable(
                        &second.place,
                        "a history state with several targets",
                        "name their parallel state",
                    ));
                }
                state.initial = targets
                    .first()
                    .map(|target| self.tree.target(index, target))
                    .transpose()?
                    .map(|target| self.name(target));
            }
            "" | "atomic" | "compound" | "parallel" | "final" => {}
            other => {
                return Err(unrepresentable(
                    &name.place,
                    &format!("the type `{other}`"),
                    "use `parallel`, `final` or `history`",
                ));
            }
        }
        let on_the_way = initial_actions(*config);
        if let Some(child) = state.initial.clone().filter(|_| !on_the_way.is_empty()) {
            let place = &on_the_way[0].place;
            let choice =
                self.chart.add_choice(&format!("{}_initial", name.text), Some(name.clone()), place);
            let mut branch = transition(&choice, None, vec![child], place);
            let mut actions = self.code.actions(&on_the_way, self.found)?;
            let block = self.block(None, &mut actions)?;
            branch.details.description = (!actions.others.is_empty())
                .then(|| format!("Initial: {}.", actions.others.join(", ")));
            branch.details.raise = actions.raise;
            self.pending.push(Pending { transition: branch, handler: None, block });
            state.initial = Some(choice);
        }
        self.chart.draft.finals.extend(is_top_final.then(|| name.clone()));
        self.passages.push((self.chart.draft.states.len(), blocks));
        self.chart.draft.states.push(state);
        Ok(())
    }

    fn transition(&mut self, handler: &'v Handler<'v>, config: &Value) -> Result<(), Diagnostic> {
        let Handler { state: from, event, .. } = handler;
        let object = config.is_object().then(|| config.object()).transpose()?;
        let written = match &object {
            Some(object) => object.words("target")?,
            None if matches!(config.kind, value::Kind::Null) => Vec::new(),
            None => config.word()?.into_iter().collect(),
        };
        let mut one = transition(&self.name(*from), None, Vec::new(), &config.place);
        self.aim(&mut one, *from, &written, object)?;
        one.details.is_always = event.is_empty();
        let get = |key: &str| object?.get(key);
        let list: Vec<&Value> = get("actions").into_iter().flat_map(Value::one_or_more).collect();
        let mut actions = self.code.actions(&list, self.found)?;
        let block = self.block(get("guard").or(get("cond")), &mut actions)?;
        one.details.description =
            object.and_then(|object| describe(&object, &[("Action", &actions)]));
        one.details.raise = actions.raise;
        if let Some(value) = get("in") {
            // Version 4 begins the path at the source's grandparent.
            let base = self.tree.lineage(*from).nth(2).unwrap_or(ROOT);
            let states = self
                .tree
                .states_named(base, value)
                .or_else(|_| self.tree.states_named(ROOT, value))?;
            let is_in = |state: &usize| {
                Word::new(format!("in({})", quoted(&self.name(*state).text)), &value.place)
            };
            one.details.guard = all_of(states.iter().filter(|state| **state != ROOT).map(is_in));
        }
        self.pending.push(Pending { transition: one, handler: Some(handler), block });
        Ok(())
    }

    /// The events that a wildcard may take: those that the machine names, raises or completes with.
    fn events(&self, handlers: &[Handler<'_>]) -> Vec<String> {
        let states = self.chart.draft.states.iter();
        let raised = states.flat_map(|state| state.entry.raise.iter().chain(&state.exit.raise));
        let raised =
            raised.chain(self.pending.iter().flat_map(|one| &one.transition.details.raise));
        let completing =
            (1..self.tree.states.len()).filter(|state| self.tree.is_done(*state).is_some());
        let named = handlers.iter().map(|handler| handler.event.clone());
        let all = named
            .chain(raised.map(|word| word.text.clone()))
            .chain(completing.map(|state| self.tree.done_event(state)));
        let mut seen = HashSet::new();
        all.filter(|event| !event.is_empty() && seen.insert(event.clone())).collect()
    }

    /// A machine whose root is parallel stops once each region is in a final state. Returns the guard
    /// that holds until then, and makes those states the model's ends.
    fn stop_when_done(&mut self) -> Option<Word> {
        let tree = self.tree;
        let (guard, finals) =
            tree.is_done(ROOT).filter(|_| tree.states[ROOT].kind == "parallel")?;
        self.chart.draft.finals.extend(finals.iter().map(|state| tree.states[*state].name.clone()));
        Some(Word::new(format!("!({guard})"), &tree.states[ROOT].name.place))
    }

    fn finish(mut self, handlers: &[Handler<'_>]) -> Result<Draft, Diagnostic> {
        let tree = self.tree;
        let events = self.events(handlers);
        let is_running = self.stop_when_done();
        self.script.setup = self.code.setup(&self.assigned);
        let mut named_guards = self.script.give_up_guards(false);
        if !self.code.unseen.is_empty() && self.script.guarded_names().next().is_some() {
            let names = listed(self.code.unseen.iter().map(String::as_str));
            let message = format!(
                "these actions are not defined in this file, and are taken to leave the context alone: {names}"
            );
            self.found.warn(
                &tree.states[ROOT].name.place,
                message,
                "if one assigns what a guard reads, add that to the imported model",
            );
        }
        let (variables, mut code) = self.script.translate(self.found);
        self.chart.draft.variables = variables;
        self.chart.draft.is_partial = self.found.has_errors();
        let mut take = |block: usize| code.get_mut(block).map(std::mem::take).unwrap_or_default();
        for (position, [entry, exit]) in self.passages {
            let state = &mut self.chart.draft.states[position];
            state.entry.code = take(entry).set;
            state.exit.code = take(exit).set;
        }
        // The states that certainly take an event, which their wildcards then never see.
        let mut settled: HashSet<(usize, &str)> = HashSet::new();
        for Pending { mut transition, handler, block } in self.pending {
            let in_states = transition.details.guard.take();
            take(block).apply(&mut transition.details);
            let named_guard = named_guards[block].take();
            let own = all_of(in_states.into_iter().chain(transition.details.guard.take()));
            let is_certain = own.is_none() && named_guard.is_none();
            let may_be_done = handler.is_some_and(|one| {
                tree.states[one.state].kind == "final" || tree.is_done(one.state).is_some()
            });
            transition.details.guard =
                all_of(own.into_iter().chain(is_running.clone().filter(|_| may_be_done)));
            let Some(handler) = handler.filter(|handler| !handler.event.is_empty()) else {
                self.chart.add(transition, named_guard)?;
                continue;
            };
            let taken: Vec<&String> = match handler.wildcard(self.is_version_4) {
                Some(prefix) => {
                    let is_taken = |event: &&String| {
                        format!("{event}.").starts_with(prefix)
                            && !settled.contains(&(handler.state, event.as_str()))
                    };
                    events.iter().filter(is_taken).collect()
                }
                None => vec![&handler.event],
            };
            for event in taken {
                settled.extend(is_certain.then_some((handler.state, event.as_str())));
                let event = Some(Word::new(event, &transition.place));
                self.chart
                    .add(DraftTransition { event, ..transition.clone() }, named_guard.clone())?;
            }
        }
        self.chart.finish(self.found)
    }
}
