//! Reads an XState machine's configuration as JSON, with the meaning that version 5 gives it.

mod tree;

use std::collections::HashSet;
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{Draft, DraftState, DraftTransition};
use fsmt_core::model::{Depth, Kind};
use fsmt_core::source::{Source, Word};
use fsmt_core::text::quoted;

use super::chart::{Chart, transition, unrepresentable};
use super::json::{Json, Object};
use tree::{ROOT, State, Tree};

/// The keys that XState accepts in a state. Any other key gets a warning.
const KNOWN_KEYS: &str = "id key type initial states history target on always after invoke onDone entry exit onEntry onExit \
                         description meta tags context output data version types schema schemas tsTypes order $schema \
                         predictableActionArguments preserveActionOrder strict activities delimiter";

/// One entry of `on`, `always`, `after`, `onDone` or `invoke`.
struct Handler<'t> {
    state: usize,
    /// Empty for `always`.
    event: String,
    /// True if the event comes from the state's own timer or service. Another state's event of the
    /// same name is then a different event.
    is_private: bool,
    config: Json<'t>,
}

/// What a list of actions does.
#[derive(Default)]
struct Actions {
    raise: Vec<Word>,
    others: Vec<String>,
}

struct Reader<'a, 't> {
    tree: &'a Tree<'t>,
    chart: Chart,
    /// True if the machine's root must be a state of the model, as when it has transitions of its
    /// own.
    has_root: bool,
}

pub fn read(
    source: &Arc<Source>,
    top: &Object<'_>,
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
    let tree = Tree::new(top.whole.object()?)?;
    let mut handlers = Vec::new();
    for (index, state) in tree.states.iter().enumerate() {
        handlers.extend(handlers_of(index, state)?);
        for (key, value) in state
            .config
            .entries
            .iter()
            .filter(|(key, _)| !KNOWN_KEYS.split_whitespace().any(|known| known == key))
        {
            found.warn(
                &value.place(),
                format!("XState has no key `{key}`, so it is ignored"),
                "check its spelling",
            );
        }
    }
    let root = &tree.states[ROOT];
    let has_root = root.kind == "parallel"
        || handlers.iter().any(|handler| handler.state == ROOT)
        || root.children.iter().any(|child| tree.states[*child].kind == "history")
        || !actions(&root.config.one_or_more("entry"))?.raise.is_empty();
    let chart =
        Chart::new(source, tree.states.iter().map(|state| state.name.text.clone()).collect());
    let mut reader = Reader { tree: &tree, chart, has_root };
    reader.chart.draft.name = top.text("id")?;
    reader.chart.draft.regions_first =
        Some(tree.states.iter().any(|state| state.kind == "parallel"));
    reader.chart.draft.initial =
        if has_root { Some(root.name.clone()) } else { reader.initial(ROOT)? };
    if root.children.is_empty() {
        return Err(Diagnostic::error("the machine has no states")
            .at(&root.name.place)
            .help("add some to `states`"));
    }
    (usize::from(!has_root)..tree.states.len()).try_for_each(|index| reader.state(index))?;
    reader.name_private_events(&mut handlers);
    for (handler, event) in expand_wildcards(&handlers) {
        handler
            .config
            .one_or_more()
            .into_iter()
            .try_for_each(|one| reader.transition(handler.state, event, one))?;
    }
    reader.chart.finish(found)
}

fn handlers_of<'t>(
    index: usize,
    State { config, name, .. }: &State<'t>,
) -> Result<Vec<Handler<'t>>, Diagnostic> {
    let mut handlers = Vec::new();
    let mut add = |event: String, is_private: bool, config: Option<Json<'t>>| {
        handlers.extend(config.map(|config| Handler { state: index, event, is_private, config }));
    };
    for on in config.one_or_more("on") {
        let object = on.object()?;
        // Version 4 also takes a list of transitions that name their events.
        match object.text("event") {
            Ok(Some(event)) if !config.get("on").is_some_and(Json::is_object) => {
                add(event, false, Some(on))
            }
            _ => object.entries.into_iter().for_each(|(event, one)| add(event, false, Some(one))),
        }
    }
    add(String::new(), false, config.get("always"));
    add(format!("done.state.{}", name.text), false, config.get("onDone"));
    for (delay, one) in config
        .get("after")
        .map(Json::object)
        .transpose()?
        .into_iter()
        .flat_map(|after| after.entries)
    {
        add(format!("after {delay}"), true, Some(one));
    }
    for invoke in config.one_or_more("invoke") {
        let invoke = invoke.object()?;
        let service = invoke
            .text("id")?
            .or(invoke.get("src").and_then(label))
            .unwrap_or_else(|| name.text.clone());
        for (key, prefix) in
            [("onDone", "done.invoke"), ("onError", "error.platform"), ("onSnapshot", "snapshot")]
        {
            add(format!("{prefix}.{service}"), true, invoke.get(key));
        }
    }
    Ok(handlers)
}

/// Pairs each handler with each event that it takes. A wildcard takes the matching events that its
/// state has no exact handler for. Longer wildcards come first, which gives them priority.
fn expand_wildcards<'h, 't>(handlers: &'h [Handler<'t>]) -> Vec<(&'h Handler<'t>, &'h str)> {
    let (mut wild, exact): (Vec<&Handler<'_>>, Vec<_>) =
        handlers.iter().partition(|one| one.event == "*" || one.event.ends_with(".*"));
    let listed: HashSet<(usize, &str)> =
        exact.iter().map(|one| (one.state, one.event.as_str())).collect();
    let mut seen = HashSet::new();
    let events: Vec<&str> = handlers
        .iter()
        .map(|one| one.event.as_str())
        .filter(|event| !event.is_empty() && seen.insert(*event))
        .collect();
    wild.sort_by_key(|one| std::cmp::Reverse(one.event.len()));
    let mut all: Vec<(&Handler<'_>, &str)> =
        exact.into_iter().map(|one| (one, one.event.as_str())).collect();
    for handler in wild {
        let prefix = handler.event.trim_end_matches('*');
        let is_taken = |event: &&&str| {
            format!("{event}.").starts_with(prefix) && !listed.contains(&(handler.state, **event))
        };
        all.extend(events.iter().filter(is_taken).map(|event| (handler, *event)));
    }
    all
}

/// The name of a guard, an action or a service: a string, or the `type` of an object.
fn label(value: Json<'_>) -> Option<String> {
    let word = if value.is_object() { value.object().ok()?.word("type") } else { value.word() };
    Some(word.ok()??.text)
}

fn actions(list: &[Json<'_>]) -> Result<Actions, Diagnostic> {
    let mut all = Actions::default();
    for &action in list {
        let name = label(action).unwrap_or_else(|| "inline".to_owned());
        if !matches!(name.as_str(), "xstate.raise" | "raise") || !action.is_object() {
            all.others.push(name);
            continue;
        }
        let object = action.object()?;
        let object = object.get("params").map_or(Ok(object), Json::object)?;
        let event = object.get("event").and_then(label).ok_or_else(|| {
            unrepresentable(&action.place(), "an event with a computed name", "name it in `event`")
        })?;
        // A delayed event is an ordinary one, which a test sends.
        all.raise.extend(object.get("delay").is_none().then(|| Word::new(event, &action.place())));
    }
    Ok(all)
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

impl Reader<'_, '_> {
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

    fn state(&mut self, index: usize) -> Result<(), Diagnostic> {
        let State { config, kind, parent, children, name, .. } = &self.tree.states[index];
        let [entry, exit] = [("entry", "onEntry"), ("exit", "onExit")].map(|(key, older)| {
            actions(&[config.one_or_more(key), config.one_or_more(older)].concat())
        });
        let entry = entry?;
        let exit = exit?;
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
                state.kind = Kind::History(if config.is("history", "\"deep\"") {
                    Depth::Deep
                } else {
                    Depth::Shallow
                });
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
        self.chart.draft.finals.extend(is_top_final.then(|| name.clone()));
        self.chart.draft.states.push(state);
        Ok(())
    }

    /// Adds the state's name to a timer's or a service's event, as in `after 500 in idle`, if
    /// another state that can be active at the same time has an event of the same name.
    fn name_private_events(&self, handlers: &mut [Handler<'_>]) {
        let private: Vec<(usize, String)> = handlers
            .iter()
            .filter(|one| one.is_private)
            .map(|one| (one.state, one.event.clone()))
            .collect();
        for handler in handlers.iter_mut().filter(|one| one.is_private) {
            let tree = self.tree;
            let own = handler.state;
            let is_together = |other: usize| {
                tree.lineage(own).find(|outer| tree.holds(*outer, other)).is_some_and(|common| {
                    [own, other].contains(&common) || tree.states[common].kind == "parallel"
                })
            };
            if private.iter().any(|(other, event)| {
                *other != own && *event == handler.event && is_together(*other)
            }) {
                handler.event += &format!(" in {}", tree.states[own].name.text);
            }
        }
    }

    fn transition(&mut self, from: usize, event: &str, config: Json<'_>) -> Result<(), Diagnostic> {
        let tree = self.tree;
        let place = config.place();
        let object = config.is_object().then(|| config.object()).transpose()?;
        let written = match &object {
            Some(object) => object.words("target")?,
            None if config.raw() == "null" => Vec::new(),
            None => config.word()?.into_iter().collect(),
        };
        let targets = written
            .iter()
            .map(|target| tree.target(from, target))
            .collect::<Result<Vec<usize>, _>>()?;
        let reenters = object
            .as_ref()
            .is_some_and(|one| one.is("reenter", "true") || one.is("internal", "false"));
        let (to, is_internal) = self.resolve_targets(from, &targets, reenters)?;
        let mut one = transition(
            &self.name(from),
            (!event.is_empty()).then(|| Word::new(event, &place)),
            to,
            &place,
        );
        one.details.is_internal = is_internal;
        one.details.is_always = event.is_empty();
        let guard = object.as_ref().map(|object| self.details(object, &mut one)).transpose()?;
        self.chart.add(one, guard.flatten())
    }

    /// The transition's targets, and whether it is internal, which means that the state that
    /// contains both source and targets stays active. XState exits as few states as it can, unless
    /// the transition asks to re-enter its source.
    fn resolve_targets(
        &self,
        from: usize,
        targets: &[usize],
        reenters: bool,
    ) -> Result<(Vec<Word>, bool), Diagnostic> {
        let tree = self.tree;
        let is_within = !reenters && targets.iter().all(|target| tree.holds(from, *target));
        let mut to = Vec::new();
        for &target in targets {
            let state = &tree.states[target];
            match (target == from && is_within) || (target == ROOT && !self.has_root) {
                true if state.kind == "parallel" => to.extend(
                    state
                        .children
                        .iter()
                        .filter(|child| tree.states[**child].kind != "history")
                        .map(|child| self.name(*child)),
                ),
                true => to.extend(self.initial(target)?),
                false => to.push(self.name(target)),
            }
        }
        let common = tree.lineage(from).skip(1).find(|outer| {
            targets.iter().all(|target| target != outer && tree.holds(*outer, *target))
        });
        let crosses_regions = common.is_some_and(|common| tree.states[common].kind == "parallel")
            && targets.iter().any(|target| !tree.holds(from, *target));
        Ok((
            to,
            (is_within && !targets.iter().any(|target| self.is_top_final(*target)))
                || crosses_regions,
        ))
    }

    /// Copies the description, the raised events and the `in` condition into `one`. Returns the
    /// transition's named guard, if it has one.
    fn details(
        &self,
        object: &Object<'_>,
        one: &mut DraftTransition,
    ) -> Result<Option<Word>, Diagnostic> {
        let list = actions(&object.one_or_more("actions"))?;
        one.details.description = describe(object, &[("Action", &list)]);
        one.details.raise = list.raise;
        if let Some(state) = object.word("in")? {
            let id = self
                .tree
                .descend(ROOT, &state.text)
                .map_or_else(|| self.tree.target(ROOT, &state), Ok)?;
            one.details.guard =
                Some(Word::new(format!("in({})", quoted(&self.name(id).text)), &state.place));
        }
        let Some(guard) = object.get("guard").or(object.get("cond")) else { return Ok(None) };
        let mut name = label(guard).ok_or_else(|| {
            unrepresentable(&guard.place(), "a guard with no name", "give it a `type`")
        })?;
        // One guard with two sets of parameters is two conditions.
        if let Some(params) = guard.object().ok().and_then(|guard| guard.get("params")) {
            name += &format!(
                "({})",
                params
                    .raw()
                    .replace(['"', '{', '}'], "")
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        }
        Ok(Some(Word::new(name, &guard.place())))
    }
}
