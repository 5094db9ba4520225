//! GraphWalker's idea of a model, whichever file it came from, and what it means in fsmt's.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::draft::{Draft, DraftStart, DraftState, DraftTransition};
use fsmt_core::model::{Details, lookalikes};
use fsmt_core::source::{Place, Source, Word};

use super::script::{Script, Step};

/// A vertex or an edge.
pub struct Element {
    /// Which of the file's models it is in. Ids are unique only within one.
    pub model: usize,
    pub id: String,
    pub name: String,
    pub place: Place,
    pub description: Option<String>,
    pub actions: Vec<Word>,
    pub requirements: Vec<String>,
    pub is_blocked: bool,
    /// A vertex's shared state.
    pub shared: Option<String>,
    /// An edge's guard and ends. A start edge has no source.
    pub guard: Option<Word>,
    pub source: Option<String>,
    pub target: String,
}

impl Element {
    pub fn new(model: usize, id: &str, place: Place) -> Self {
        let (name, description, actions, requirements, is_blocked, shared, guard, source, target) =
            Default::default();
        Self {
            model,
            id: id.to_owned(),
            name,
            place,
            description,
            actions,
            requirements,
            is_blocked,
            shared,
            guard,
            source,
            target,
        }
    }
}

#[derive(Default)]
pub struct File {
    pub vertices: Vec<Element>,
    pub edges: Vec<Element>,
    /// Each model that names a start element, and its id.
    pub starts: Vec<(usize, Word)>,
    /// Each model's own actions, which run before its first step.
    pub setup: Vec<(usize, Word)>,
}

/// `wish`, or `wish_2` and so on if that is taken.
fn unique(wish: &str, taken: &mut HashMap<String, usize>) -> String {
    let mut name = wish.to_owned();
    loop {
        let uses = taken.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            return name;
        }
        name = format!("{name}_{uses}");
    }
}

impl File {
    pub fn into_draft(
        self,
        source: &Arc<Source>,
        found: &mut Diagnostics,
    ) -> Result<Draft, Diagnostic> {
        let Some(first_edge) = self.edges.first() else {
            return Err(Diagnostic::error("the model has no edges")
                .at(&source.place(0..0))
                .help("add an edge between two vertices"));
        };
        let mut draft = Draft { sources: vec![Arc::clone(source)], ..Draft::default() };
        let mut taken = HashMap::new();
        let names = self.name_states(&mut draft, &mut taken, found);
        let mut by_id = HashMap::new();
        for (index, vertex) in self.vertices.iter().enumerate() {
            if by_id.insert((vertex.model, vertex.id.as_str()), index).is_some() {
                found.error(
                    &vertex.place,
                    format!("duplicate vertex id `{}`", vertex.id),
                    "give each vertex its own",
                );
            }
        }
        let outside = Word::new(unique("Start", &mut taken), &first_edge.place);

        let mut steps = Vec::new();
        for edge in &self.edges {
            let mut vertex = |id: &str| {
                let index = by_id.get(&(edge.model, id)).copied();
                if index.is_none() {
                    found.error(
                        &edge.place,
                        format!("this edge names the vertex `{id}`, which does not exist"),
                        "mend the id",
                    );
                }
                index
            };
            let from =
                edge.source.as_deref().map_or(Some(&outside), |id| Some(&names[vertex(id)?]));
            let (Some(from), Some(to)) = (from, vertex(&edge.target)) else { continue };
            // A vertex's actions run, and its requirements are met, on every way into it.
            let target = &self.vertices[to];
            let mut tags: Vec<String> =
                edge.requirements.iter().chain(&target.requirements).cloned().collect();
            tags.extend((edge.is_blocked || target.is_blocked).then(|| "blocked".to_owned()));
            let mut seen = HashSet::new();
            tags.retain(|tag| seen.insert(tag.clone()));
            let event = if edge.name.is_empty() {
                format!("{}_to_{}", from.text, names[to].text)
            } else {
                edge.name.clone()
            };
            steps.push(Step {
                model: edge.model,
                guard: edge.guard.as_ref(),
                actions: edge.actions.iter().chain(&target.actions).collect(),
            });
            draft.transitions.push(DraftTransition {
                from: vec![from.clone()],
                event: Some(Word::new(event, &edge.place)),
                to: names[to].clone(),
                details: Details {
                    tags,
                    description: edge.description.clone(),
                    ..Details::default()
                },
                place: edge.place.clone(),
            });
        }
        for element in self.vertices.iter().chain(&self.edges).filter(|element| element.is_blocked)
        {
            let help =
                "the transitions concerned have the tag `blocked`; remove them if they cannot run";
            found.warn(&element.place, "this is blocked in GraphWalker, but is planned here", help);
        }

        let mut setup: Vec<(usize, &Word)> =
            self.setup.iter().map(|(model, action)| (*model, action)).collect();
        let has_outside = self.edges.iter().any(|edge| edge.source.is_none());
        let start = self.starts.iter().find_map(|(model, id)| {
            let edge = self.edges.iter().find(|edge| edge.model == *model && edge.id == id.text);
            match (by_id.get(&(*model, id.text.as_str())), edge) {
                (Some(vertex), _) => {
                    setup.extend(
                        self.vertices[*vertex].actions.iter().map(|action| (*model, action)),
                    );
                    Some(&names[*vertex])
                }
                (None, Some(Element { source: Some(id), .. })) => {
                    Some(&names[*by_id.get(&(*model, id.as_str()))?])
                }
                (None, edge) => edge.map(|_| &outside),
            }
        });
        let start = start.or(has_outside.then_some(&outside)).cloned().or_else(|| {
            let is_left =
                |name: &&Word| draft.transitions.iter().any(|t| t.from[0].text == name.text);
            let first = names.iter().find(is_left)?;
            let message = format!(
                "the model names no start, so its first vertex, `{}`, is taken",
                first.text
            );
            found.warn(
                &first.place,
                message,
                "set `initial` in the imported file to choose another",
            );
            Some(first.clone())
        });
        if has_outside && start.as_ref().is_some_and(|start| start.text != outside.text) {
            draft.test_starts.push(DraftStart { state: outside, values: Vec::new() });
        }
        draft.initial = start;
        draft.is_partial = found.has_errors();
        Script::new(&setup, &steps).apply(&mut draft, found);
        Ok(draft)
    }

    /// A state for each vertex, except that those with the same shared state are one.
    fn name_states(
        &self,
        draft: &mut Draft,
        taken: &mut HashMap<String, usize>,
        found: &mut Diagnostics,
    ) -> Vec<Word> {
        let keys = self.vertices.iter().filter_map(|v| Some((v.shared.as_deref()?, &v.place)));
        lookalikes::compare("shared states", keys, found);
        let mut shared: HashMap<&str, Word> = HashMap::new();
        let mut names = Vec::new();
        for vertex in &self.vertices {
            if let Some(name) = vertex.shared.as_deref().and_then(|key| shared.get(key)) {
                names.push(name.clone());
                continue;
            }
            let wish = [&vertex.name, &vertex.id]
                .into_iter()
                .find(|name| !name.trim().is_empty())
                .map_or("vertex", |name| name);
            let name = Word::new(unique(wish, taken), &vertex.place);
            if name.text != wish {
                let message = format!(
                    "another vertex is called `{wish}`, so this one becomes `{}`",
                    name.text
                );
                found.warn(
                    &vertex.place,
                    message,
                    "give both the same shared state if they are one",
                );
            }
            shared.extend(vertex.shared.as_deref().map(|key| (key, name.clone())));
            draft.states.push(DraftState {
                description: vertex.description.clone(),
                ..DraftState::new(name.clone())
            });
            names.push(name);
        }
        names
    }
}
