//! The observation tree: every sequence that has been sent, with the replies to it.

use std::collections::{HashMap, VecDeque};

use index_vec::{IndexVec, define_index_type, index_vec};

use super::system::{Answer, Input, Reply, Seen};

define_index_type! {
    /// A sequence of inputs from the start.
    pub struct NodeId = u32;
}

define_index_type! {
    /// A distinct reply.
    pub struct ReplyId = u32;
}

pub const ROOT: NodeId = NodeId::from_raw_unchecked(0);
/// The reply whose answer is [`Answer::Nothing`].
pub const NOTHING: ReplyId = ReplyId::from_raw_unchecked(0);

struct Node {
    last_step: Option<(NodeId, Input)>,
    reply: ReplyId,
    children: Vec<(Input, NodeId)>,
}

pub struct Tree {
    nodes: IndexVec<NodeId, Node>,
    pub replies: IndexVec<ReplyId, Reply>,
    reply_ids: HashMap<Reply, ReplyId>,
    labels: HashMap<NodeId, String>,
}

impl Tree {
    pub fn new() -> Self {
        let nothing = Seen::from(Answer::Nothing).reply;
        Self {
            nodes: index_vec![Node { last_step: None, reply: NOTHING, children: Vec::new() }],
            replies: index_vec![nothing.clone()],
            reply_ids: HashMap::from([(nothing, NOTHING)]),
            labels: HashMap::new(),
        }
    }

    pub fn add(&mut self, parent: NodeId, input: Input, seen: Seen) -> NodeId {
        let last_step = Some((parent, input));
        let node = self.nodes.push(Node { last_step, reply: NOTHING, children: Vec::new() });
        self.nodes[parent].children.push((input, node));
        self.record(node, seen);
        node
    }

    pub fn record(&mut self, node: NodeId, Seen { reply, label }: Seen) {
        let id =
            self.reply_ids.entry(reply).or_insert_with_key(|new| self.replies.push(new.clone()));
        self.nodes[node].reply = *id;
        self.labels.extend(label.map(|label| (node, label)));
    }

    /// The reply to the node's last input, or for the root to the reset.
    pub fn reply(&self, node: NodeId) -> ReplyId {
        self.nodes[node].reply
    }

    pub fn label(&self, node: NodeId) -> Option<&str> {
        self.labels.get(&node).map(String::as_str)
    }

    /// Whether the system has crashed on the way to the node.
    pub fn is_dead(&self, node: NodeId) -> bool {
        node != ROOT
            && matches!(self.replies[self.reply(node)].answer, Answer::Crash(_) | Answer::Nothing)
    }

    pub fn children(&self, node: NodeId) -> &[(Input, NodeId)] {
        &self.nodes[node].children
    }

    pub fn child(&self, node: NodeId, input: Input) -> Option<NodeId> {
        self.children(node).iter().find(|(own, _)| *own == input).map(|(_, child)| *child)
    }

    pub fn follow(&self, node: NodeId, word: &[Input]) -> Option<NodeId> {
        word.iter().try_fold(node, |node, input| self.child(node, *input))
    }

    /// The inputs that lead to `node` from `ancestor`.
    fn word_between(&self, ancestor: NodeId, mut node: NodeId) -> Vec<Input> {
        let mut word = Vec::new();
        while let Some((parent, input)) = self.nodes[node].last_step.filter(|_| node != ancestor) {
            word.push(input);
            node = parent;
        }
        word.reverse();
        word
    }

    pub fn word(&self, node: NodeId) -> Vec<Input> {
        self.word_between(ROOT, node)
    }

    /// A shortest word that has had different replies after the two nodes. Nodes that have one are
    /// *apart*: the system is in different states there.
    pub fn witness(&self, one: NodeId, other: NodeId) -> Option<Vec<Input>> {
        let mut open = VecDeque::from([(one, other)]);
        while let Some((left, right)) = open.pop_front() {
            for &(input, left) in self.children(left) {
                let Some(right) = self.child(right, input) else { continue };
                if self.reply(left) != self.reply(right) {
                    return Some(self.word_between(one, left));
                }
                open.push_back((left, right));
            }
        }
        None
    }
}
