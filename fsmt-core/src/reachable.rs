//! Reachability over adjacency lists.

use index_vec::{Idx, IndexVec, index_vec};

/// For each node, whether one of `roots` leads to it. `next` lists each node's neighbours.
pub fn reachable<I: Idx>(next: &IndexVec<I, Vec<I>>, roots: Vec<I>) -> IndexVec<I, bool> {
    let mut is_seen = index_vec![false; next.len()];
    for root in roots {
        mark_reachable(next, &mut is_seen, root);
    }
    is_seen
}

/// Marks every node that `root` leads to without passing a marked node. Returns true if `root`
/// itself was not marked before.
pub fn mark_reachable<I: Idx>(
    next: &IndexVec<I, Vec<I>>,
    is_marked: &mut IndexVec<I, bool>,
    root: I,
) -> bool {
    let is_new = !is_marked[root];
    let mut open = vec![root];
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut is_marked[node], true) {
            open.extend_from_slice(&next[node]);
        }
    }
    is_new
}
