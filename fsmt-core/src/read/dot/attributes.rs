//! The attributes that bear on the machine, and what Graphviz draws for them.

use crate::source::Word;

const KEYS: [&str; 15] = [
    "label",
    "xlabel",
    "headlabel",
    "taillabel",
    "shape",
    "peripheries",
    "style",
    "dir",
    "arrowhead",
    "arrowtail",
    "lhead",
    "ltail",
    "key",
    "compound",
    "class",
];

/// The attributes in [`KEYS`], each with the last value that it was given.
#[derive(Clone, Default)]
pub(super) struct Attributes(Vec<(&'static str, Word)>);

impl Attributes {
    pub fn set(&mut self, key: &str, value: Word) {
        if let Some(key) = KEYS.into_iter().find(|known| *known == key) {
            self.0.retain(|(other, _)| *other != key);
            self.0.push((key, value));
        }
    }

    pub fn extend(&mut self, later: &Self) {
        later.0.iter().for_each(|(key, value)| self.set(key, value.clone()));
    }

    pub fn get(&self, key: &str) -> Option<&Word> {
        self.0.iter().find(|(other, _)| *other == key).map(|(_, value)| value)
    }

    /// The value of `key` in lower case, or the empty string if it is not set.
    pub fn keyword(&self, key: &str) -> String {
        self.get(key).map_or_else(String::new, |value| value.text.trim().to_lowercase())
    }

    pub fn is_invisible(&self) -> bool {
        self.keyword("style").contains("invis")
    }

    /// Whether a node has a double outline.
    pub fn is_final(&self) -> bool {
        match self.keyword("peripheries").parse::<u32>() {
            Ok(outlines) => outlines > 1,
            Err(_) => self.keyword("shape") == "doublecircle",
        }
    }

    /// Whether an edge has an arrowhead at its head, and at its tail.
    pub fn arrowheads(&self) -> (bool, bool) {
        let dir = self.keyword("dir");
        let head = !matches!(dir.as_str(), "back" | "none") && self.keyword("arrowhead") != "none";
        (head, matches!(dir.as_str(), "back" | "both") && self.keyword("arrowtail") != "none")
    }

    /// An edge's first label that is not blank. A head or tail label made only of numbers is
    /// skipped, since such labels number the steps of a path.
    pub fn edge_label(&self) -> Option<&Word> {
        let is_text =
            |label: &&Word| label.text.contains(|c: char| !c.is_ascii_digit() && !", ".contains(c));
        let mut middle = ["label", "xlabel"].into_iter().filter_map(|key| self.get(key));
        let mut ends = ["taillabel", "headlabel"].into_iter().filter_map(|key| self.get(key));
        middle.find(|label| !label.text.trim().is_empty()).or_else(|| ends.find(is_text))
    }
}
