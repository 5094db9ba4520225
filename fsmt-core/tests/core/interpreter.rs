//! Replays plans of guarded and nested models in a plain interpreter that knows nothing of
//! unfolding.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use fsmt_core::options::{Coverage, Options};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::{load, plan, range, seeded};

/// The values of the variables `n`, in 0..=2, and `b`.
type Values = (i64, bool);
type Guard = (&'static str, fn(Values) -> bool);
type Set = (&'static str, fn(Values) -> Values);

const GUARDS: [Guard; 6] = [
    ("true", |_| true),
    ("true", |_| true),
    ("n < 2 && !b", |(n, b)| n < 2 && !b),
    ("b || n == 1", |(n, b)| b || n == 1),
    ("(n + 1) * 2 % 4 != 0", |(n, _)| (n + 1) * 2 % 4 != 0),
    ("b == (-n >= -1)", |(n, b)| b == (-n >= -1)),
];
const SETS: [Set; 5] = [
    ("", |values| values),
    ("n += 1", |(n, b)| (n + 1, b)),
    ("b = !b", |(n, b)| (n, !b)),
    ("n -= 1; b = n == 0", |(n, _)| (n - 1, n == 1)),
    ("n = 0", |(_, b)| (0, b)),
];
/// States 0 to 3 are leaves. 4 holds 1 and 5, 5 holds 2 and 3, and 6 is a choice.
const PARENT: [Option<usize>; 7] = [None, Some(4), Some(5), Some(5), None, Some(4), None];
const ENTERED: [usize; 7] = [0, 1, 2, 3, 2, 2, 6];
const CHOICE: usize = 6;
const STATES: &str = "[states]\ns0 = { unused = true }\ns1 = { parent = 's4' }\ns2 = { parent = 's5' }\n\
    s3 = { parent = 's5' }\ns4 = { initial = 's5' }\ns5 = { parent = 's4', initial = 's2' }\ns6 = { choice = true }\n";

/// From, event, to, guard and set.
type Transition = (usize, usize, usize, usize, usize);
type Configuration = (usize, Values);

const START: Configuration = (0, (0, false));

fn fire(transition: Transition, values: Values) -> Option<Configuration> {
    let (_, _, to, guard, set) = transition;
    let after = SETS[set].1(values);
    (GUARDS[guard].1(values) && (0..=2).contains(&after.0)).then_some((ENTERED[to], after))
}

/// The transitions for an event: those of the innermost state that has any.
fn offered(all: &[Transition], state: usize, event: usize) -> Vec<usize> {
    let own: Vec<usize> =
        (0..all.len()).filter(|t| (all[*t].0, all[*t].1) == (state, event)).collect();
    PARENT[state].filter(|_| own.is_empty()).map_or(own, |parent| offered(all, parent, event))
}

fn moves(all: &[Transition], (state, values): Configuration) -> Vec<(Vec<usize>, Configuration)> {
    let mut moves = Vec::new();
    for first in (0..3).flat_map(|event| offered(all, state, event)) {
        match fire(all[first], values) {
            Some((CHOICE, values)) => {
                let branches = (0..all.len()).filter(|t| all[*t].0 == CHOICE);
                moves.extend(
                    branches.filter_map(|branch| {
                        Some((vec![first, branch], fire(all[branch], values)?))
                    }),
                );
            }
            next => moves.extend(next.map(|next| (vec![first], next))),
        }
    }
    moves
}

fn transitions() -> impl Strategy<Value = Vec<Transition>> {
    let triggers = vec((0..6_usize, 0..3_usize, 0..7_usize, 0..GUARDS.len(), 0..SETS.len()), 4..14);
    let branches = vec((Just(CHOICE), Just(9), 0..6_usize, 0..GUARDS.len(), 0..SETS.len()), 1..3);
    (triggers, branches)
        .prop_map(|(triggers, branches)| [vec![(0, 0, 4, 0, 0)], triggers, branches].concat())
}

fn model_text(all: &[Transition], refuses: bool) -> String {
    let unlisted = if refuses { "refused" } else { "ignored" };
    let mut text = format!("initial = 's0'\nunlisted = '{unlisted}'\n");
    for (from, event, to, guard, set) in all {
        let guard = GUARDS[*guard].0;
        let set = SETS[*set].0;
        text += &format!("[[transitions]]\nfrom = 's{from}'\nevent = 'e{event}'\nto = 's{to}'\n");
        text += &format!("guard = '{guard}'\nset = '{set}'\n");
    }
    text + STATES + "[variables]\nn = { initial = 0, min = 0, max = 2 }\nb = false\n"
}

/// What some paths exercise.
#[derive(Debug, Default, PartialEq)]
struct Covered {
    transitions: BTreeSet<usize>,
    /// Each state with an event that it refuses.
    refusals: BTreeSet<(usize, usize)>,
}

/// All that paths of up to `max` steps can exercise, by breadth-first search.
fn coverable(all: &[Transition], refuses: bool, max: usize) -> Covered {
    let mut covered = Covered::default();
    let mut front = BTreeSet::from([START]);
    for _ in 0..max {
        for here in std::mem::take(&mut front) {
            let events = all.iter().map(|t| t.1).filter(|event| refuses && *event < 3);
            let unlisted = events.filter(|event| offered(all, here.0, *event).is_empty());
            covered.refusals.extend(unlisted.map(|event| (here.0, event)));
            for (chain, next) in moves(all, here) {
                covered.transitions.extend(chain);
                front.insert(next);
            }
        }
    }
    covered
}

/// The features that the random models must exercise, each with whether it occurs at `here`.
fn features(all: &[Transition], (state, values): Configuration) -> [(&'static str, bool); 5] {
    let candidates: Vec<Transition> =
        (0..3).flat_map(|event| offered(all, state, event)).map(|t| all[t]).collect();
    let is_enabled = |t: &Transition| GUARDS[t.3].1(values);
    let is_overridden = |t: &Transition| {
        t.0 == state && PARENT[state].is_some_and(|parent| !offered(all, parent, t.1).is_empty())
    };
    [
        ("a guard that fails", !candidates.iter().all(is_enabled)),
        (
            "a value out of range",
            candidates.iter().any(|t| is_enabled(t) && fire(*t, values).is_none()),
        ),
        ("an inherited transition", candidates.iter().any(|t| t.0 != state)),
        ("an overridden transition", candidates.iter().any(is_overridden)),
        ("a choice", moves(all, (state, values)).iter().any(|(chain, _)| chain.len() > 1)),
    ]
}

#[test]
fn planned_paths_can_run_and_hold_all_that_can() {
    // For each feature, the number of models whose plan meets it.
    let counts = RefCell::new(BTreeMap::<&str, usize>::new());
    let property = |(all, max, refuses, coverage): (Vec<Transition>, usize, bool, Coverage)| {
        let text = model_text(&all, refuses);
        let plan = plan(&text, &Options { coverage: Some(coverage), ..range(1, max) }).unwrap();
        let (model, graph) = load(&text);

        let mut covered = Covered::default();
        let mut met = BTreeMap::new();
        for path in &plan.paths {
            let mut here = START;
            for &arc in &path.arcs {
                for (feature, occurs) in features(&all, here) {
                    *met.entry(feature).or_default() |= occurs;
                }
                let action = graph.action(arc);
                if action.refused_in.is_some() {
                    covered.refusals.insert((here.0, action.name(&model)[1..].parse().unwrap()));
                } else {
                    let next = moves(&all, here)
                        .into_iter()
                        .find(|(chain, _)| *chain == action.transitions);
                    here = next.expect("the step is feasible").1;
                    covered.transitions.extend(action.transitions.iter().map(|t| t.index()));
                }
                let node = &graph.nodes[graph.arcs[arc].to];
                prop_assert_eq!(&model.states[node.states()[0]].name, &format!("s{}", here.0));
                prop_assert_eq!(&node.configuration.values, &[here.1.0, i64::from(here.1.1)]);
            }
        }
        prop_assert_eq!(&covered, &coverable(&all, refuses, max));

        met.insert("a refusal", !covered.refusals.is_empty());
        for (feature, occurs) in met {
            *counts.borrow_mut().entry(feature).or_default() += usize::from(occurs);
        }
        Ok(())
    };
    let criteria = vec![Coverage::Transitions, Coverage::Switch(1), Coverage::Pairs(Some(1))];
    let cases = (transitions(), 2..6_usize, any::<bool>(), proptest::sample::select(criteria));
    TestRunner::new(seeded(200)).run(&cases, property).unwrap();

    for (feature, count) in counts.into_inner() {
        assert!(count >= 10, "only {count} plans met {feature}");
    }
}
