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

#[cfg(test)]
mod tests {
    use super::*;

    index_vec::define_index_type! {
        struct Id = usize;
    }

    #[test]
    fn marking_follows_cycles_and_reports_whether_the_root_was_new() {
        let [a, b, c] = [0, 1, 2].map(Id::new);
        let next = index_vec![vec![b], vec![a], vec![a]];
        let mut is_marked = reachable(&next, vec![a]);
        assert_eq!(is_marked.raw, [true, true, false]);
        assert!(!mark_reachable(&next, &mut is_marked, b));
        assert!(mark_reachable(&next, &mut is_marked, c));
    }
}
