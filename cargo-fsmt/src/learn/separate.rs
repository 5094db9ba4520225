//! Chooses the inputs that tell several states apart: an adaptive distinguishing sequence, as far as
//! the tree knows one.

use super::system::Input;
use super::tree::{NodeId, Tree};

/// How many inputs the choice looks ahead.
const LOOKAHEAD: usize = 3;
/// What a split is worth if it takes one more input.
const DISCOUNT: f64 = 0.8;

/// The next inputs to send to a system that is in the state of one of these nodes. `None` if the tree
/// does not tell the nodes apart.
pub fn next_inputs(tree: &Tree, nodes: &[NodeId]) -> Option<Vec<Input>> {
    if let Some((_, input)) = best_input(tree, nodes, LOOKAHEAD) {
        return Some(vec![input]);
    }
    let (first, others) = nodes.split_first()?;
    // In a chain of states, such as a counter, the longest witness passes all the others.
    others.iter().filter_map(|other| tree.witness(*first, *other)).max_by_key(Vec::len)
}

/// The input that rules out the most nodes on average, and that number.
fn best_input(tree: &Tree, nodes: &[NodeId], depth: usize) -> Option<(f64, Input)> {
    if nodes.len() < 2 || depth == 0 {
        return None;
    }
    let mut steps: Vec<(Input, NodeId)> =
        nodes.iter().flat_map(|node| tree.children(*node)).copied().collect();
    steps.sort_by_key(|(input, child)| (*input, tree.reply(*child)));
    let mut best: Option<(f64, Input)> = None;
    for of_input in steps.chunk_by(|one, other| one.0 == other.0) {
        let mut score = 0.0;
        for alike in of_input.chunk_by(|one, other| tree.reply(one.1) == tree.reply(other.1)) {
            let children: Vec<NodeId> = alike.iter().map(|(_, child)| *child).collect();
            let later = best_input(tree, &children, depth - 1).map_or(0.0, |(score, _)| score);
            let ruled_out = (of_input.len() - alike.len()) as f64 + DISCOUNT * later;
            score += ruled_out * alike.len() as f64 / nodes.len() as f64;
        }
        if score > best.map_or(0.0, |(best, _)| best) {
            best = Some((score, of_input[0].0));
        }
    }
    best
}
