//! Reachability over adjacency lists.

use index_vec::{Idx, IndexVec, index_vec};

/// For each node, whether one of `roots` leads to it. `next` lists each node's neighbours.
pub fn reachable<I: Idx>(next: &IndexVec<I, Vec<I>>, roots: Vec<I>) -> IndexVec<I, bool> {
    let mut is_seen = index_vec![false; next.len()];
    let mut open = roots;
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut is_seen[node], true) {
            open.extend_from_slice(&next[node]);
        }
    }
    is_seen
}
