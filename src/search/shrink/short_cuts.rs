//! The shortest ways to the states of a model in Rust that are near a start.

use std::collections::{HashMap, VecDeque};

use crate::model::specification::{Path, Specification, StartId};
use crate::model::typed::Typed;
use crate::model::typed::model::Model;

/// How many steps the breadth-first search takes on the model.
const MOST_SEARCHED: usize = 10_000;

/// Nothing iterates over the map, so its order cannot affect shrinking.
pub(super) struct ShortCuts<M: Model>(HashMap<M, Path<M::Action>>);

impl<M: Model + 'static> ShortCuts<M> {
    pub fn new(model: Typed<M>, start: StartId) -> Self {
        let mut ways = HashMap::from([(model.start(start), Path { start, steps: Vec::new() })]);
        let mut queue = VecDeque::from([model.start(start)]);
        let mut searched = 0;
        while let Some(state) = queue.pop_front().filter(|_| searched < MOST_SEARCHED) {
            for action in model.actions(&state).into_iter().take(MOST_SEARCHED - searched) {
                searched += 1;
                let next = model.predict(&state, &action);
                if !ways.contains_key(&next) {
                    let mut way = ways[&state].clone();
                    way.steps.push(action);
                    ways.insert(next.clone(), way);
                    queue.push_back(next);
                }
            }
        }
        Self(ways)
    }

    /// `path` with a shorter way to the state before each of its steps, the latest last.
    pub fn apply(&self, model: Typed<M>, path: &Path<M::Action>) -> Vec<Path<M::Action>> {
        let mut state = model.start(path.start);
        let mut paths = Vec::new();
        for (position, step) in path.steps.iter().enumerate() {
            if let Some(way) = self.0.get(&state).filter(|way| way.steps.len() < position) {
                paths.push(Path {
                    start: way.start,
                    steps: [&way.steps, &path.steps[position..]].concat(),
                });
            }
            state = model.predict(&state, step);
        }
        paths
    }
}
