//! The contents of GraphWalker files, in one form for JSON and GraphML.

use fsmt_core::source::{Place, Word};

/// A vertex or an edge.
pub struct Element {
    /// The position of the element's model in the file. Ids are unique only within one model.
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
        Self {
            model,
            id: id.to_owned(),
            name: String::new(),
            place,
            description: None,
            actions: Vec::new(),
            requirements: Vec::new(),
            is_blocked: false,
            shared: None,
            guard: None,
            source: None,
            target: String::new(),
        }
    }
}

#[derive(Default)]
pub struct File {
    pub vertices: Vec<Element>,
    pub edges: Vec<Element>,
    /// The start elements, each as the position of its model and its id.
    pub starts: Vec<(usize, Word)>,
    /// Each model's own actions, which run before its first step.
    pub setup: Vec<(usize, Word)>,
    models: usize,
}

impl File {
    pub fn next_model(&mut self) -> usize {
        self.models += 1;
        self.models - 1
    }
}
