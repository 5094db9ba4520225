//! GraphWalker's shared states, which let a walk jump from one model to another.
//!
//! Vertices with the same `SHARED:` name are merged into one state. If any of them has actions,
//! which a jump must run, they stay separate states and each jump becomes a transition.

use std::collections::BTreeMap;

use fsmt_core::diagnostic::Diagnostics;
use fsmt_core::model::lookalikes;

use super::file::Element;

pub(super) struct Sharing {
    /// For each vertex, the first vertex that it is merged with, or else the vertex itself.
    pub representatives: Vec<usize>,
    /// The source and target of each jump between vertices that are not merged.
    pub jumps: Vec<(usize, usize)>,
}

impl Sharing {
    pub fn of(vertices: &[Element], found: &mut Diagnostics) -> Self {
        let keys =
            vertices.iter().filter_map(|vertex| Some((vertex.shared.as_deref()?, &vertex.place)));
        lookalikes::compare("shared states", keys, found);
        let mut groups: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (index, vertex) in vertices.iter().enumerate() {
            vertex.shared.as_deref().inspect(|key| groups.entry(key).or_default().push(index));
        }
        let mut sharing =
            Self { representatives: (0..vertices.len()).collect(), jumps: Vec::new() };
        for (key, group) in groups {
            let first = &vertices[group[0]];
            if group.iter().all(|index| vertices[*index].model == first.model) {
                let help =
                    "it only joins vertices of different models; `import` takes several files";
                found.warn(&first.place, format!("SHARED:{key} joins nothing"), help);
            } else if group.iter().all(|index| vertices[*index].actions.is_empty()) {
                group.iter().for_each(|index| sharing.representatives[*index] = group[0]);
            } else {
                let pairs = group.iter().flat_map(|from| group.iter().map(move |to| (*from, *to)));
                sharing.jumps.extend(
                    pairs.filter(|(from, to)| vertices[*from].model != vertices[*to].model),
                );
            }
        }
        sharing
    }
}
