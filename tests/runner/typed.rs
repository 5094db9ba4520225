//! Models in Rust.

use std::collections::BTreeMap;

use crate::has;

/// A map that holds up to `size` keys.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Table(BTreeMap<usize, usize>);

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Put(usize, usize),
    Get(usize),
    /// Removes any key with the least value.
    Pop,
}

impl fsmt::Model for Table {
    type Action = Action;
    type Output = Option<usize>;

    fn starts() -> Vec<Self> {
        assert!(!has("starts panics"), "no idea");
        vec![Self::default(); if has("no start") { 0 } else { 1 + usize::from(has("two starts")) }]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        assert!(!has("actions panics") || self.0.len() < 2, "too full");
        let size = if has("huge") { 150 } else { size.min(8) };
        let puts = (0..size).flat_map(|key| (0..size).map(move |value| Action::Put(key, value)));
        let pop = (!self.0.is_empty()).then_some(Action::Pop);
        puts.chain((0..size).map(Action::Get)).chain(pop).filter(|_| !has("no action")).collect()
    }

    fn apply(&mut self, action: &Action) -> Option<usize> {
        assert!(!has("apply panics") || *action != Action::Pop, "cannot pop");
        match *action {
            Action::Put(key, value) => self.0.insert(key, value),
            Action::Get(key) => self.0.get(&key).copied(),
            Action::Pop => {
                let (&key, _) = self.0.iter().min_by_key(|(_, value)| **value).unwrap();
                self.0.remove(&key).and(Some(key))
            }
        }
    }

    fn follow(&self, action: &Action, output: &Option<usize>) -> Option<Self> {
        let mut next = self.clone();
        let is_right = match (action, output) {
            (Action::Pop, Some(key)) if !has("apply panics") => {
                next.0.remove(key).as_ref() == self.0.values().min()
            }
            _ => next.apply(action) == *output,
        };
        is_right.then_some(next)
    }
}

#[derive(Default)]
struct Store {
    entries: Vec<(usize, usize)>,
    reads: usize,
}

impl Store {
    fn take(&mut self, action: &Action) -> Option<usize> {
        crate::log(format!("{action:?}"));
        let entries = &mut self.entries;
        match *action {
            Action::Put(key, value) => {
                let old =
                    entries.iter().position(|entry| entry.0 == key).map(|at| entries.remove(at).1);
                if !(has("drops the fifth") && entries.len() == 4) {
                    entries.push((key, value));
                }
                old
            }
            Action::Get(key) => {
                self.reads += 1;
                let found = entries.iter().find(|entry| entry.0 == key);
                found.map(|entry| entry.1).filter(|_| !(has("wears out") && self.reads == 20))
            }
            // Of keys that tie, this picks another than the model's `apply`.
            Action::Pop => {
                let at = (0..entries.len())
                    .rev()
                    .min_by_key(|at| if has("pops the last") { 0 } else { entries[*at].1 });
                Some(entries.remove(at.expect("the model offers no `Pop` when it is empty")).0)
            }
        }
    }
}

#[fsmt::state_machine_tests(model = Table, steps = 3000)]
mod store {
    use super::*;
    use crate::{CALLS, assert_says, failure};

    fn start() -> Store {
        Store::default()
    }

    fn apply(store: &mut Store, action: &Action) -> Result<Option<usize>, &'static str> {
        if has("errs") { Err("offline") } else { Ok(store.take(action)) }
    }

    fn invariant(store: &Store, model: &Table) {
        assert_eq!(store.entries.len(), model.0.len());
    }

    fn finish(_: Store, model: &Table) -> bool {
        !has("finish") || model.0.len() < 2
    }

    #[test]
    fn the_budget_is_spent_on_the_same_steps_everywhere() {
        fsmt_explore();
        let calls = CALLS.take();
        assert_eq!(calls.len(), 3000);
        insta::assert_snapshot!([&calls[..6], &calls[2994..]].concat().join("\n"));
    }

    #[test]
    fn a_report_shows_the_shrunk_steps_and_a_test_to_paste() {
        insta::assert_snapshot!(failure("pops the last", fsmt_explore));
    }

    #[test]
    fn steps_and_arguments_are_shrunk() {
        let report = failure("drops the fifth", fsmt_explore);
        assert_says(&report, "shrunk to 5 steps");
        assert!((0..5).all(|key| report.contains(&format!("\"Put({key}, 0)\","))), "{report}");
        assert_says(&report, "The model before step 5:");
    }

    #[test]
    fn walks_find_state_that_the_model_lacks() {
        assert_says(&failure("wears out", fsmt_explore), "shrunk to 21 steps");
    }

    #[test]
    fn an_error_or_a_false_finish_fails() {
        assert_says(&failure("errs", fsmt_explore), "`apply` returned an error:\n    \"offline\"");
        assert_says(
            &failure("finish", fsmt_explore),
            "The model at the end:\n    Table({0: 0, 1: 0})",
        );
    }

    #[test]
    fn a_panic_in_the_model_is_the_models() {
        for bug in ["starts panics", "actions panics", "apply panics"] {
            assert_says(&failure(bug, fsmt_explore), "the model panicked at PLACE");
        }
    }

    #[test]
    fn a_model_that_allows_no_step_fails() {
        assert_says(&failure("no start", fsmt_explore), "the model has no start");
        assert_says(&failure("no action", fsmt_explore), "no step was taken");
        assert_says(&failure("two starts", fsmt_explore), "`start` cannot tell them apart");
    }

    #[test]
    fn a_huge_list_of_actions_uses_up_the_budget() {
        crate::BUG.set("huge");
        fsmt_explore();
        assert!((50..200).contains(&CALLS.take().len()));
    }

    #[test]
    fn a_replay_takes_its_steps_or_fails() {
        let steps = || replay(0, &["Put(7, 0)", "Put(1, 5)", "Pop"]);
        steps();
        assert_eq!(CALLS.take(), ["Put(7, 0)", "Put(1, 5)", "Pop"]);
        let report = failure("pops the last", steps);
        assert_says(&report, "--exact typed::store::a_replay_takes_its_steps_or_fails");
        assert_says(
            &failure("", || replay(0, &["Pop"])),
            "step 1, `Pop`, is not among the model's actions",
        );
        assert_says(&failure("", || replay(1, &[])), "no start at position 1");
    }
}

mod handlers {
    use super::{Action, Store, Table};

    pub async fn apply(mut store: Store, action: &Action) -> (Store, Option<usize>) {
        let output = store.take(action);
        (store, output)
    }

    pub fn invariant(store: &Store, model: &Table) -> bool {
        store.entries.len() == model.0.len()
    }
}

#[fsmt::state_machine_tests(model = Table, steps = 3000, max = 9, variants(one, other), shrink = false)]
mod imported {
    use super::handlers::*;
    use crate::{CALLS, assert_says, failure, log};

    fn start(_: Variant, _: &super::Table) -> super::Store {
        log("start");
        super::Store::default()
    }

    #[test]
    fn imported_handlers_run_in_each_variant() {
        let steps = ["Put(0, 0)", "Put(1, 0)", "Put(2, 0)", "Put(3, 0)", "Put(4, 0)"];
        one::replay(0, &steps);
        assert_eq!(CALLS.take().len(), 6);
        assert_says(
            &failure("drops the fifth", || other::replay(0, &steps)),
            "`invariant` returned false",
        );
    }
}

#[fsmt::state_machine_tests(model = Table, steps = 500, max = 4, timeout = "200ms", attributes(ignore = "it hangs"))]
mod hanging {
    use super::{Action, Store};

    fn start() -> Store {
        Store::default()
    }

    async fn apply(store: &mut Store, action: &Action) -> Option<usize> {
        if *action == Action::Pop {
            std::future::pending::<()>().await;
        }
        store.take(action)
    }

    #[test]
    fn a_hang_is_reported_with_its_steps() {
        let report = crate::failure("", fsmt_explore);
        crate::assert_says(&report, "`apply` timed out");
        crate::assert_says(&report, "\"Put(0, 0)\",");
    }
}
