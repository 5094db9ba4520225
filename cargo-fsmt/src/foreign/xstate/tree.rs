//! XState's states, and the ways to name one.

use std::collections::{HashMap, HashSet};

use fsmt_core::diagnostic::Diagnostic;
use fsmt_core::model::nesting::DEEPEST;
use fsmt_core::source::Word;
use fsmt_core::text::{quoted, suggestion};

use crate::foreign::value::{Object, Value};

pub(super) const ROOT: usize = 0;

pub(super) struct State<'t> {
    pub config: Object<'t>,
    pub key: String,
    /// The state's key if that is unique, or else its dotted path from the root.
    pub name: Word,
    pub kind: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

/// The machine's states, in document order.
pub(super) struct Tree<'t> {
    pub states: Vec<State<'t>>,
    ids: HashMap<String, usize>,
    /// Each state, by its parent and its key.
    by_key: HashMap<(usize, String), usize>,
}

impl<'t> Tree<'t> {
    pub fn new(root: Object<'t>) -> Result<Self, Diagnostic> {
        let mut tree = Self { states: Vec::new(), ids: HashMap::new(), by_key: HashMap::new() };
        let key = root.text("id")?.unwrap_or_else(|| "machine".to_owned());
        tree.ids.insert(key.clone(), ROOT);
        tree.ids.insert("(machine)".to_owned(), ROOT);
        tree.add(key, root, None)?;
        let mut counts: HashMap<String, usize> = HashMap::new();
        tree.states[1..]
            .iter()
            .for_each(|state| *counts.entry(state.key.clone()).or_default() += 1);
        let mut taken = HashSet::new();
        for index in (1..tree.states.len()).chain([ROOT]) {
            let mut path: Vec<&str> = tree
                .lineage(index)
                .filter(|at| *at != ROOT)
                .map(|at| tree.states[at].key.as_str())
                .collect();
            path.reverse();
            let key = &tree.states[index].key;
            let mut name =
                if index != ROOT && counts[key] > 1 { path.join(".") } else { key.clone() };
            while name.trim().is_empty() || !taken.insert(name.clone()) {
                name.push('_');
            }
            tree.states[index].name.text = name;
        }
        Ok(tree)
    }

    fn add(
        &mut self,
        key: String,
        config: Object<'t>,
        parent: Option<usize>,
    ) -> Result<(), Diagnostic> {
        let index = self.states.len();
        let mut place = config.whole.place();
        place.range.end = place.range.start + 1;
        if parent.is_some_and(|parent| self.lineage(parent).nth(DEEPEST - 1).is_some()) {
            return Err(Diagnostic::error(format!("states are nested more than {DEEPEST} deep"))
                .at(&place)
                .help("flatten the machine"));
        }
        self.ids.extend(config.text("id")?.map(|id| (id, index)));
        self.by_key.extend(parent.map(|parent| ((parent, key.clone()), index)));
        let inner = config.get("states").map(|states| states.object()).transpose()?;
        let kind = config
            .text("type")?
            .or(config
                .get("history")
                .filter(|_| config.flag("history") != Some(false))
                .map(|_| "history".to_owned()))
            .unwrap_or_default();
        self.states.push(State {
            name: Word::new("", &place),
            config,
            key,
            kind,
            parent,
            children: Vec::new(),
        });
        parent.inspect(|parent| self.states[*parent].children.push(index));
        let mut inner = inner.into_iter().flat_map(|states| states.entries);
        inner.try_for_each(|(key, child)| self.add(key.clone(), child.object()?, Some(index)))
    }

    /// A state, then its parent, and so on outwards.
    pub fn lineage(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |at| self.states[*at].parent)
    }

    pub fn holds(&self, outer: usize, inner: usize) -> bool {
        self.lineage(inner).any(|at| at == outer)
    }

    /// The state that a dotted `path` leads to from `from`. A key may have dots itself, which the path may escape.
    pub fn descend(&self, from: usize, path: &str) -> Option<usize> {
        let child = |key: &str| self.by_key.get(&(from, key.replace("\\.", "."))).copied();
        let deeper = |(at, _): (usize, &str)| self.descend(child(&path[..at])?, &path[at + 1..]);
        child(path).or_else(|| path.match_indices('.').find_map(deeper))
    }

    /// The state with this id, which a dotted path may follow.
    pub fn with_id(&self, id: &str) -> Option<usize> {
        let mut splits = id.match_indices('.').map(|(at, _)| (&id[..at], &id[at + 1..]));
        let exact = self.ids.get(&id.replace("\\.", ".")).copied();
        exact.or_else(|| splits.find_map(|(id, path)| self.descend(*self.ids.get(id)?, path)))
    }

    /// The states that a path, an `#id` or an object such as `{ door: "shut" }` names inside `base`.
    pub fn states_named(&self, base: usize, value: &Value) -> Result<Vec<usize>, Diagnostic> {
        let find = |name: &Word| {
            let found = name
                .text
                .strip_prefix('#')
                .map_or_else(|| self.descend(base, &name.text), |id| self.with_id(id));
            found.ok_or_else(|| self.unknown(base, name))
        };
        if !value.is_object() {
            return value.word()?.iter().map(find).collect();
        }
        let mut states = Vec::new();
        for (key, inner) in value.object()?.entries {
            let child = find(&Word::new(key, &inner.place))?;
            let inside = self.states_named(child, inner)?;
            states.extend(if inside.is_empty() { vec![child] } else { inside });
        }
        Ok(states)
    }

    pub fn done_event(&self, state: usize) -> String {
        format!("done.state.{}", self.states[state].name.text)
    }

    /// If the state can complete: the guard that then holds, and the final states that it names.
    pub fn is_done(&self, state: usize) -> Option<(String, Vec<usize>)> {
        let State { kind, children, .. } = &self.states[state];
        let children =
            children.iter().copied().filter(|child| self.states[*child].kind != "history");
        let as_final = |child: usize| {
            let State { kind, name, .. } = &self.states[child];
            (kind == "final").then(|| (format!("in({})", quoted(&name.text)), vec![child]))
        };
        let (ways, operator): (Vec<(String, Vec<usize>)>, &str) = match kind.as_str() {
            "parallel" => (
                children
                    .map(|region| as_final(region).or_else(|| self.is_done(region)))
                    .collect::<Option<_>>()?,
                " && ",
            ),
            _ => (children.filter_map(as_final).collect(), " || "),
        };
        let (guards, finals): (Vec<String>, Vec<Vec<usize>>) = ways.into_iter().unzip();
        let guard = if guards.len() > 1 && kind != "parallel" {
            format!("({})", guards.join(operator))
        } else {
            guards.join(operator)
        };
        (!guards.is_empty()).then(|| (guard, finals.concat()))
    }

    /// Resolves a target of the form `#id`, `.child` or `sibling`. A dotted path may follow each
    /// form.
    pub fn target(&self, from: usize, target: &Word) -> Result<usize, Diagnostic> {
        let text = target.text.as_str();
        let base = self.states[from].parent.unwrap_or(ROOT);
        let found = match (text.strip_prefix('#'), text.strip_prefix('.')) {
            (Some(id), _) => self.with_id(id),
            (_, Some(path)) => self.descend(from, path),
            _ => self.descend(base, text),
        };
        found.ok_or_else(|| self.unknown(base, target))
    }

    pub fn unknown(&self, parent: usize, name: &Word) -> Diagnostic {
        let keys: Vec<&str> = self.states[parent]
            .children
            .iter()
            .map(|child| self.states[*child].key.as_str())
            .collect();
        Diagnostic::error(format!("unknown state `{}`", name.text))
            .at(&name.place)
            .help(suggestion(&name.text, "states at this level", &keys))
    }
}
