//! Reads SCXML.
//!
//! An SCXML transition lists event *descriptors*, which match by prefix: `error` also matches
//! `error.send`. fsmt's transitions match one event exactly. So the reader first collects every
//! event that the chart names, and then adds a copy of each transition for each event that it
//! matches.

mod content;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{Draft, DraftState, DraftTransition};
use fsmt_core::model::{Depth, Kind, Type};
use fsmt_core::source::{Place, Source, Word};
use roxmltree::{Node, NodeId};

use super::chart::{Chart, transition, unrepresentable};
use super::script::{Block, Script};
use super::xml;
use content::{Content, text_in};

const STATES: [&str; 4] = ["state", "parallel", "final", "history"];

/// A transition before its descriptors are matched with events.
struct Pending {
    transition: DraftTransition,
    descriptors: Vec<String>,
    block: Block,
}

struct Reader<'a, 'i> {
    source: &'a Arc<Source>,
    found: &'a mut Diagnostics,
    root: Node<'a, 'i>,
    chart: Chart,
    names: HashMap<NodeId, Word>,
    by_id: HashMap<&'a str, Node<'a, 'i>>,
    /// The assignments of the `<data>` elements, which run before any script in `setup`.
    data: Vec<(usize, Word)>,
    /// Whether some code is in another file or another language.
    has_unknown_code: bool,
    pending: Vec<Pending>,
    /// Each state's position in the draft, with its entry code and its exit code.
    entry_exit: Vec<(usize, [Block; 2])>,
    setup: Vec<(usize, Word)>,
}

pub fn read(source: &Arc<Source>, found: &mut Diagnostics) -> Result<Draft, Diagnostic> {
    let document = xml::parse(source, "scxml", "SCXML")?;
    let root = document.root_element();
    let chart = Chart::new(
        source,
        root.descendants().filter_map(|node| node.attribute("id")).map(str::to_owned).collect(),
    );
    let mut reader = Reader {
        source,
        found,
        root,
        chart,
        names: HashMap::new(),
        by_id: HashMap::new(),
        data: Vec::new(),
        has_unknown_code: false,
        pending: Vec::new(),
        entry_exit: Vec::new(),
        setup: Vec::new(),
    };
    reader.check_what_is_not_read()?;
    reader.name_states(root)?;
    reader.chart.draft.name =
        root.attribute("name").filter(|name| !name.trim().is_empty()).map(str::to_owned);
    let wrapper = reader.wrap_if_needed();
    reader.chart.draft.initial = reader.initial(root, wrapper.clone())?;
    if reader.chart.draft.initial.is_none() {
        return Err(Diagnostic::error("the chart has no states")
            .at(&reader.place(root))
            .help("add a `<state>`"));
    }
    if let Some(name) = wrapper {
        let initial = reader.chart.draft.initial.replace(name.clone());
        reader.chart.draft.states.insert(0, DraftState { initial, ..DraftState::new(name) });
    }
    reader.inside(root)?;
    reader.finish()
}

/// For each descriptor, the positions of the events that it matches. The event `a.b` is matched by
/// `a`, `a.b` and `*`.
fn matches(events: &[String]) -> HashMap<&str, Vec<usize>> {
    let mut matches: HashMap<&str, Vec<usize>> = HashMap::new();
    for (position, event) in events.iter().enumerate() {
        let beginnings = event.match_indices('.').map(|(at, _)| &event[..at]);
        for descriptor in beginnings.chain([event.as_str(), "*"]) {
            matches.entry(descriptor).or_default().push(position);
        }
    }
    matches
}

impl<'a, 'i> Reader<'a, 'i> {
    /// The place of the name in an element's opening tag.
    fn place(&self, node: Node<'_, '_>) -> Place {
        let start = node.range().start;
        self.source.place(
            start..start + self.source.text[start..].find([' ', '\n', '\t', '>']).unwrap_or(1),
        )
    }

    fn attribute(&self, node: Node<'_, '_>, name: &str) -> Option<Word> {
        let attribute = node.attribute_node(name).filter(|one| !one.value().trim().is_empty())?;
        Some(Word::new(attribute.value().trim(), &self.source.place(attribute.range())))
    }

    /// The child elements in the chart's namespace. Editors keep their layout in other namespaces.
    fn children(&self, node: Node<'a, 'i>) -> Vec<Node<'a, 'i>> {
        let namespace = self.root.tag_name().namespace();
        node.children()
            .filter(|child| {
                child.is_element()
                    && child.tag_name().namespace().is_none_or(|own| Some(own) == namespace)
            })
            .collect()
    }

    fn states_in(&self, node: Node<'a, 'i>) -> Vec<Node<'a, 'i>> {
        self.children(node)
            .into_iter()
            .filter(|child| STATES.contains(&child.tag_name().name()))
            .collect()
    }

    /// Reports the parts of the chart that are in other files or in another language.
    fn check_what_is_not_read(&mut self) -> Result<(), Diagnostic> {
        for node in self.root.descendants() {
            let name = node.tag_name();
            if name.name() == "include"
                && name.namespace().is_some_and(|space| space.ends_with("/XInclude"))
            {
                return Err(unrepresentable(
                    &self.place(node),
                    "an XInclude `<include>`",
                    "expand it first, as with `xmllint --xinclude`",
                ));
            }
            if let Some(file) =
                self.attribute(node, "src").filter(|_| STATES.contains(&name.name()))
            {
                return Err(unrepresentable(
                    &file.place,
                    "a state whose `src` is another file",
                    "paste that file's states here",
                ));
            }
        }
        let is_other = |name: &Word| {
            !["ecmascript", "javascript", "null", "minimal"]
                .contains(&name.text.to_lowercase().as_str())
        };
        if let Some(name) = self.attribute(self.root, "datamodel").filter(is_other) {
            let message = format!(
                "the data model `{}` is not read, so no guard over variables is enforced",
                name.text
            );
            self.found.warn(
                &name.place,
                message,
                "to enforce them, write them over `[variables]` in the imported model",
            );
            self.has_unknown_code = true;
        }
        Ok(())
    }

    /// Some engines allow transitions on `<scxml>` itself. If the chart has any, this names a state
    /// that will contain all the others and be the source of those transitions.
    fn wrap_if_needed(&mut self) -> Option<Word> {
        self.children(self.root).iter().find(|child| child.has_tag_name("transition"))?;
        let name = self.chart.fresh("scxml", &self.place(self.root));
        self.names.insert(self.root.id(), name.clone());
        Some(name)
    }

    fn name_states(&mut self, parent: Node<'a, 'i>) -> Result<(), Diagnostic> {
        for node in self.states_in(parent) {
            let name = self
                .attribute(node, "id")
                .unwrap_or_else(|| self.chart.fresh(node.tag_name().name(), &self.place(node)));
            if node.attribute("id").is_some_and(|id| self.by_id.insert(id.trim(), node).is_some()) {
                return Err(Diagnostic::error(format!("duplicate state `{}`", name.text))
                    .at(&name.place)
                    .help("give each its own `id`"));
            }
            self.names.insert(node.id(), name);
            self.name_states(node)?;
        }
        Ok(())
    }

    fn targets(&mut self, node: Node<'_, '_>, attribute: &str) -> Vec<Word> {
        let Some(list) = self.attribute(node, attribute) else { return Vec::new() };
        for unknown in list.text.split_whitespace().filter(|id| !self.by_id.contains_key(id)) {
            let known: BTreeSet<&str> = self.by_id.keys().copied().collect();
            self.found.unknown(&list.place, "state", unknown, &Vec::from_iter(known));
        }
        list.text.split_whitespace().map(|id| Word::new(id, &list.place)).collect()
    }

    /// The initial child of a state, or the default target of a history state. If there are several
    /// targets, or content to run on the way, the result is a new choice inside `parent`.
    fn initial(
        &mut self,
        node: Node<'a, 'i>,
        parent: Option<Word>,
    ) -> Result<Option<Word>, Diagnostic> {
        let holder = if node.has_tag_name("history") {
            Some(node)
        } else {
            self.children(node).into_iter().find(|child| child.has_tag_name("initial"))
        };
        let arrow = holder.and_then(|holder| {
            self.children(holder).into_iter().find(|child| child.has_tag_name("transition"))
        });
        let (mut targets, content) = match arrow {
            Some(arrow) => (self.targets(arrow, "target"), self.content(arrow)?),
            None => (self.targets(node, "initial"), Content::default()),
        };
        if targets.is_empty() {
            let first =
                self.states_in(node).into_iter().find(|child| !child.has_tag_name("history"));
            return Ok(first.map(|first| self.names[&first.id()].clone()));
        }
        if targets.len() == 1 && content.is_empty() {
            return Ok(targets.pop());
        }
        let place = self.place(arrow.unwrap_or(node));
        let preferred = self
            .names
            .get(&node.id())
            .map_or_else(|| "initial".to_owned(), |name| format!("{}_initial", name.text));
        // A choice cannot be a region, so the default of a parallel state's history stands in a region.
        let parallel = node
            .parent()
            .filter(|outer| outer.has_tag_name("parallel") && node.has_tag_name("history"));
        let regions = parallel.map(|parallel| self.states_in(parallel)).unwrap_or_default();
        let region = regions
            .into_iter()
            .find(|one| one.has_tag_name("state") && !self.states_in(*one).is_empty());
        if let Some(parallel) = parallel.filter(|outer| {
            outer
                .descendants()
                .any(|inner| inner.has_tag_name("onentry") && inner.parent() != Some(*outer))
        }) {
            let message = format!(
                "on the way to these defaults, the regions of `{}` are first entered as usual",
                self.names[&parallel.id()].text
            );
            self.found.warn(
                &place,
                message,
                "if their entry actions must not run, give the history one target",
            );
        }
        let parent = region.map(|region| self.names[&region.id()].clone()).or(parent);
        let choice = self.chart.add_choice(&preferred, parent, &place);
        let mut branch = transition(&choice, None, targets, &place);
        branch.details.is_internal |= region.is_some();
        self.add_pending(branch, Vec::new(), None, content);
        Ok(Some(choice))
    }

    fn inside(&mut self, node: Node<'a, 'i>) -> Result<(), Diagnostic> {
        for child in self.children(node) {
            match child.tag_name().name() {
                name if STATES.contains(&name) => self.state(child)?,

                "transition" if !node.has_tag_name("history") => self.transition(child, node)?,
                "datamodel" => self.datamodel(child)?,
                "script" => {
                    let script = self.script(child);
                    self.setup.push((0, script));
                }
                // The end of a service is an ordinary event, which a test sends.
                "invoke" => {
                    for finalize in self
                        .children(child)
                        .into_iter()
                        .filter(|inner| inner.has_tag_name("finalize"))
                    {
                        // It runs on any event of the service, so all that it assigns is unknown.
                        let body =
                            self.body(finalize)?.map(|body| format!("finalize: {{ {body} }}"));
                        self.setup
                            .extend(body.map(|body| (0, Word::new(body, &self.place(finalize)))));
                    }
                }
                "transition" | "initial" | "onentry" | "onexit" | "donedata" => {}
                other => {
                    return Err(unrepresentable(
                        &self.place(child),
                        &format!("`<{other}>`"),
                        "remove it",
                    ));
                }
            }
        }
        Ok(())
    }

    fn datamodel(&mut self, node: Node<'a, 'i>) -> Result<(), Diagnostic> {
        if self.root.attribute("binding") == Some("late") && node.parent() != Some(self.root) {
            return Err(unrepresentable(
                &self.place(node),
                "late binding",
                "assign the value in `<onentry>`",
            ));
        }
        for data in self.children(node) {
            let inline = Some(text_in(data)).filter(|text| !text.trim().is_empty());
            let value = data.attribute("src").map(|file| format!("load({file:?})"));
            let value = value.or(data.attribute("expr").map(str::to_owned)).or(inline);
            let script = data
                .attribute("id")
                .zip(value)
                .map(|(id, value)| format!("{id} = {};", value.trim()));
            self.data.extend(script.map(|script| (0, Word::new(script, &self.place(data)))));
        }
        Ok(())
    }

    fn state(&mut self, node: Node<'a, 'i>) -> Result<(), Diagnostic> {
        let name = self.names[&node.id()].clone();
        let parent = node.parent().and_then(|parent| self.names.get(&parent.id())).cloned();
        let kind = match node.tag_name().name() {
            "parallel" if !self.states_in(node).is_empty() => Kind::Parallel,
            "history" => Kind::History(if node.attribute("type") == Some("deep") {
                Depth::Deep
            } else {
                Depth::Shallow
            }),
            _ => Kind::Plain,
        };
        let is_final = node.has_tag_name("final");
        let is_top = node.parent() == Some(self.root);
        self.chart.draft.finals.extend((is_final && is_top).then(|| name.clone()));
        let position = self.chart.draft.states.len();
        let completes = is_final && !is_top;
        self.chart.draft.states.push(DraftState {
            kind,
            parent: parent.clone(),
            completes,
            ..DraftState::new(name.clone())
        });
        let initial = match kind {
            Kind::Parallel => None,
            Kind::History(_) => self.initial(node, parent)?,
            _ => self.initial(node, Some(name))?,
        };
        let mut entry_exit: [Content; 2] = Default::default();
        for child in self.children(node) {
            if let Some(which) =
                ["onentry", "onexit"].iter().position(|tag| child.has_tag_name(*tag))
            {
                entry_exit[which].extend(self.content(child)?);
            }
        }
        let state = &mut self.chart.draft.states[position];
        state.initial = initial;
        state.entry.output = entry_exit[0].output();
        state.exit.output = entry_exit[1].output();
        state.entry.raise = entry_exit[0].raise.clone();
        state.exit.raise = entry_exit[1].raise.clone();
        self.entry_exit.push((
            position,
            entry_exit.map(|one| Block { actions: one.scripts, ..Block::default() }),
        ));
        self.inside(node)
    }

    fn transition(&mut self, node: Node<'a, 'i>, source: Node<'a, 'i>) -> Result<(), Diagnostic> {
        let targets = self.targets(node, "target");
        let is_inside = |target: &Word| {
            self.by_id
                .get(target.text.as_str())
                .is_some_and(|one| one.ancestors().skip(1).any(|outer| outer == source))
        };
        let is_internal = node.attribute("type") == Some("internal")
            && source.has_tag_name("state")
            && targets.iter().all(is_inside);
        let mut one = transition(&self.names[&source.id()], None, targets, &self.place(node));
        let descriptors = node.attribute("event").unwrap_or_default().split_whitespace();
        let descriptors: Vec<String> = descriptors
            .map(|one| one.trim_end_matches(".*").trim_end_matches('.'))
            .map(|one| if one.is_empty() { "*" } else { one }.to_owned())
            .collect();
        one.details.is_internal |= is_internal;
        one.details.is_always = descriptors.is_empty();
        let content = self.content(node)?;
        self.add_pending(one, descriptors, self.attribute(node, "cond"), content);
        Ok(())
    }

    fn add_pending(
        &mut self,
        mut transition: DraftTransition,
        descriptors: Vec<String>,
        cond: Option<Word>,
        content: Content,
    ) {
        let guard = cond.map(|cond| Word::new(self.condition(&cond.text), &cond.place));
        transition.details.output = content.output();
        self.chart.draft.joins_outputs |= transition.details.output.is_some();
        transition.details.raise = content.raise;
        self.pending.push(Pending {
            transition,
            descriptors,
            block: Block { model: 0, guard, actions: content.scripts },
        });
    }

    fn finish(mut self) -> Result<Draft, Diagnostic> {
        let (positions, entry_exit): (Vec<usize>, Vec<[Block; 2]>) =
            std::mem::take(&mut self.entry_exit).into_iter().unzip();
        let events = self.events();
        let matches = matches(&events);
        let blocks: Vec<Block> = entry_exit
            .into_iter()
            .flatten()
            .chain(self.pending.iter_mut().map(|one| std::mem::take(&mut one.block)))
            .collect();
        let mut script = Script::new(&[self.data, self.setup].concat(), &blocks);
        let named_guards =
            script.give_up_guards(self.has_unknown_code).split_off(2 * positions.len());
        let (variables, code) = script.translate(self.found);
        for number in variables.iter().filter(|variable| variable.kind == Type::Int) {
            script.check_initial(number, self.found);
        }
        self.chart.draft.variables = variables;
        let mut code = code.into_iter();
        for position in positions {
            let state = &mut self.chart.draft.states[position];
            state.entry.code = code.next().and_then(|one| one.set);
            state.exit.code = code.next().and_then(|one| one.set);
        }
        for ((Pending { mut transition, descriptors, .. }, code), named_guard) in
            self.pending.into_iter().zip(code).zip(named_guards)
        {
            code.apply(&mut transition.details);
            let matched: BTreeSet<&usize> =
                descriptors.iter().filter_map(|one| matches.get(one.as_str())).flatten().collect();
            for event in matched.into_iter().map(|position| &events[*position]) {
                self.chart.add(
                    DraftTransition {
                        event: Some(Word::new(event, &transition.place)),
                        ..transition.clone()
                    },
                    named_guard.clone(),
                )?;
            }
            if descriptors.is_empty() {
                self.chart.add(transition, named_guard)?;
            }
        }
        self.chart.draft.is_partial = self.found.has_errors();
        self.chart.finish(self.found)
    }

    /// One event for each class of events that the chart can tell apart. The event `*` stands for
    /// every event that the chart does not name.
    fn events(&self) -> Vec<String> {
        let states = &self.chart.draft.states;
        let raised =
            states.iter().flat_map(|state| state.entry.raise.iter().chain(&state.exit.raise));
        let raised = raised
            .chain(self.pending.iter().flat_map(|one| &one.transition.details.raise))
            .map(|word| word.text.clone());
        let completed = self.root.descendants().filter(|node| node.has_tag_name("final"));
        let completed = completed.flat_map(|node| {
            node.parent()
                .into_iter()
                .chain(node.ancestors().skip(2).take_while(|outer| outer.has_tag_name("parallel")))
        });
        let done = completed
            .filter(|node| *node != self.root)
            .filter_map(|node| Some(format!("done.state.{}", self.names.get(&node.id())?.text)));
        let mut seen = HashSet::new();
        let all =
            self.pending.iter().flat_map(|one| one.descriptors.clone()).chain(raised).chain(done);
        all.filter(|event| seen.insert(event.clone())).collect()
    }
}
