//! Finds the guards that fsmt cannot evaluate.
//!
//! A variable is *unknown* if nothing sets it, or if any statement that sets it has no translation or
//! reads an unknown variable. A guard that has no translation, or reads such a variable, is given up.

use std::collections::HashSet;

use fsmt_core::source::Word;

use super::Script;
use super::js::{Effect, Js};

impl Script {
    /// Takes out each block's guard if it cannot be evaluated. With `trusts_no_variable`, only guards
    /// about the active states can.
    pub fn give_up_guards(&mut self, trusts_no_variable: bool) -> Vec<Option<Word>> {
        let mut given_up = vec![None; self.guards.len()];
        let assigned =
            self.statements().flat_map(|(one, _)| one.changes()).filter(|_| !trusts_no_variable);
        let mut known: HashSet<String> = assigned.cloned().collect();
        // A guard that is given up no longer says what type its variables have, so this repeats.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let types = self.types();
            for (statement, _) in self.setup.iter_mut().chain(self.actions.iter_mut().flatten()) {
                if let Effect::Assigns { name, value } = &statement.effect
                    && !(known.contains(name)
                        && reads_only(value, &known)
                        && types.assignment(name, value).is_some())
                {
                    statement.effect = Effect::Unknown { changes: vec![name.clone()] };
                    has_changed = true;
                }
                if let Effect::Unknown { changes } = &statement.effect {
                    changes.iter().for_each(|name| has_changed |= known.remove(name));
                }
            }
            let is_known = |js: &Js| reads_only(js, &known) && types.condition(js).is_some();
            for (guard, given_up) in self.guards.iter_mut().zip(&mut given_up) {
                if let Some((word, _)) = guard.take_if(|(_, js)| !js.as_ref().is_some_and(is_known))
                {
                    let text: Vec<&str> = word.text.split_whitespace().collect();
                    *given_up = Some(Word::new(text.join(" "), &word.place));
                    has_changed = true;
                }
            }
        }
        given_up
    }

    /// The variables that the guards read.
    pub fn guarded_names(&self) -> impl Iterator<Item = &str> {
        self.conditions().flat_map(|(js, _)| js.names())
    }
}

fn reads_only(js: &Js, known: &HashSet<String>) -> bool {
    js.names().all(|name| known.contains(name))
}
