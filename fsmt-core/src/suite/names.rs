//! Rust identifiers for a model's names.

use std::collections::BTreeMap;

use heck::{ToSnakeCase, ToUpperCamelCase};
use index_vec::IndexVec;

use crate::model::{MarkerId, Model, StateId};
use crate::seeded::hash;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self Self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";

/// The identifiers for a model: the suffixes of `on_`, `check_` and `defect_` functions, and the
/// variants of `State` and `Start`.
#[derive(Clone, Debug)]
pub struct Names {
    /// The events that tests send, in the model's order.
    pub events: Vec<EventName>,
    /// Each state's name in snake case.
    pub states: IndexVec<StateId, String>,
    /// Each state's name in camel case.
    pub variants: IndexVec<StateId, String>,
    /// Each marker's name in snake case.
    pub markers: IndexVec<MarkerId, String>,
}

/// An event in both its spellings.
#[derive(Clone, Debug)]
pub struct EventName {
    /// The name as the model spells it.
    pub event: String,
    /// The identifier that follows `on_` in the handler's name.
    pub ident: String,
}

impl Names {
    /// Names everything in `model`.
    pub fn of(model: &Model) -> Self {
        let events = model.sent_events();
        let states: Vec<&str> = model.states.iter().map(|state| state.name.as_str()).collect();
        let markers: Vec<&str> = model.markers.iter().map(|m| m.name.text.as_str()).collect();
        Self {
            events: std::iter::zip(&events, distinct(&events, snake))
                .map(|(event, ident)| EventName { event: (*event).to_owned(), ident })
                .collect(),
            states: distinct(&states, snake).into(),
            variants: distinct(&states, variant).into(),
            markers: distinct(&markers, snake).into(),
        }
    }

    /// The name of every function that a module for this model may have.
    pub fn handlers(&self) -> Vec<String> {
        let fixed = ["start", "apply", "refuse", "state", "invariant", "observe", "finish"];
        let events = self
            .events
            .iter()
            .flat_map(|EventName { ident, .. }| [format!("on_{ident}"), format!("refuse_{ident}")]);
        let checks = self.states.iter().map(|state| format!("check_{state}"));
        let defects = self.markers.iter().map(|marker| format!("defect_{marker}"));
        fixed.map(String::from).into_iter().chain(events).chain(checks).chain(defects).collect()
    }
}

/// `name` in ASCII snake case; never empty.
pub fn snake(name: &str) -> String {
    let plain = deunicode::deunicode_with_tofu(name, " ").to_snake_case();
    if plain.is_empty() { spelled(name).to_snake_case() } else { plain }
}

/// `name` as a variant of an enum.
pub fn variant(name: &str) -> String {
    let camel = snake(name).to_upper_camel_case();
    match camel.as_str() {
        "Self" => "Self_".to_owned(),
        _ if camel.starts_with(|c: char| c.is_ascii_digit()) => format!("S{camel}"),
        _ => camel,
    }
}

/// Makes a snake-case name usable on its own, as a function's or a module's.
pub fn standalone(name: String) -> String {
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{name}")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        name + "_"
    } else {
        name
    }
}

/// `name` with its punctuation in words.
fn spelled(name: &str) -> String {
    let word = |c: char| match c {
        '+' => " plus ".to_owned(),
        '-' => " minus ".to_owned(),
        '*' => " star ".to_owned(),
        '/' => " slash ".to_owned(),
        '=' => " eq ".to_owned(),
        '<' => " lt ".to_owned(),
        '>' => " gt ".to_owned(),
        '!' => " not ".to_owned(),
        '?' => " query ".to_owned(),
        '#' => " hash ".to_owned(),
        '.' => " dot ".to_owned(),
        _ => c.to_string(),
    };
    let text = deunicode::deunicode_with_tofu(&name.chars().map(word).collect::<String>(), " ");
    if text.contains(|c: char| c.is_ascii_alphanumeric()) {
        text
    } else {
        format!("x{}", short_hash(&[name]))
    }
}

/// Four hex digits that depend only on `parts`.
pub(super) fn short_hash<S: AsRef<str>>(parts: &[S]) -> String {
    format!("{:04x}", hash(parts) >> 48)
}

/// Applies `style` to each name, and makes the results distinct. In a collision, a name that is
/// already in snake case keeps its identifier. The others have their punctuation spelled out, and
/// get a hash if they still collide. So `vol+` and `vol-` become `vol_plus` and `vol_minus`. The
/// result does not depend on the order of the names.
fn distinct(names: &[&str], style: fn(&str) -> String) -> Vec<String> {
    let mut idents: Vec<String> = names.iter().map(|name| style(name)).collect();
    let mut is_fixed = vec![false; names.len()];
    for round in 0_u32.. {
        let mut users: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (at, ident) in idents.iter().enumerate() {
            users.entry(ident.clone()).or_default().push(at);
        }
        if users.len() == names.len() {
            break;
        }
        for group in users.values() {
            let claims =
                |at: &usize| is_fixed[*at] || (round == 0 && snake(names[*at]) == names[*at]);
            let keeper = group.iter().copied().filter(claims).min_by_key(|at| names[*at]);
            for &at in group {
                is_fixed[at] = group.len() == 1 || keeper == Some(at);
                if !is_fixed[at] && round == 0 {
                    idents[at] = style(&spelled(names[at]));
                } else if !is_fixed[at] {
                    let hash = short_hash(&[names[at], &round.to_string()]);
                    idents[at] = style(&format!("{} {hash}", snake(names[at])));
                }
            }
        }
    }
    idents
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_has_a_snake_case_form() {
        assert_eq!(snake("ClientHello"), "client_hello");
        assert_eq!(snake("Größe"), "grosse");
        assert_eq!(snake("+"), "plus");
    }

    #[test]
    fn keywords_and_leading_digits_are_escaped() {
        assert_eq!(standalone("fn".to_owned()), "fn_");
        assert_eq!(standalone("404".to_owned()), "_404");
        assert_eq!(variant("self"), "Self_");
        assert_eq!(variant("404"), "S404");
    }

    #[test]
    fn colliding_names_have_their_punctuation_spelled_out() {
        assert_eq!(distinct(&["vol+", "vol-"], snake), ["vol_plus", "vol_minus"]);
        assert_eq!(distinct(&["a-b", "a_b"], snake), ["a_minus_b", "a_b"]);
    }
}
