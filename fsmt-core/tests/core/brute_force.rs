//! Compares every strategy and criterion with a list of all valid paths and an exact solver.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use fsmt_core::options::{Coverage, Effort, Options, Strategy as Planner};
use fsmt_core::verify::{Reason, Subject};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::{TestCaseResult, TestRunner};

use crate::{load, plan, range, seeded};

/// How often each kind of case came up in one run of a property.
#[must_use = "a property can pass on trivial cases alone, so assert floors on its counts"]
pub struct Counts {
    by_kind: RefCell<BTreeMap<&'static str, usize>>,
    /// False if `PROPTEST_CASES` asked for fewer cases than the floors were set for.
    is_full_run: bool,
}

impl Counts {
    /// Counts one case of this `kind` if it `applies`.
    pub fn add(&self, kind: &'static str, applies: bool) {
        *self.by_kind.borrow_mut().entry(kind).or_default() += usize::from(applies);
    }

    #[track_caller]
    pub fn assert_at_least(self, floors: &[(&str, usize)]) {
        let counts = self.by_kind.into_inner();
        for (kind, floor) in floors.iter().filter(|_| self.is_full_run) {
            let count = counts.get(kind).unwrap_or(&0);
            assert!(count >= floor, "fewer than {floor} cases of {kind:?}: {counts:?}");
        }
    }
}

/// Checks `property` on the same `cases` in every run, and returns what the property counted.
#[track_caller]
pub fn check_cases<S: Strategy>(
    cases: u32,
    strategy: S,
    property: impl Fn(S::Value, &Counts) -> TestCaseResult,
) -> Counts {
    let config = seeded(cases);
    let counts = Counts { by_kind: RefCell::default(), is_full_run: config.cases >= cases };
    if let Err(failure) = TestRunner::new(config).run(&strategy, |case| property(case, &counts)) {
        panic!("{failure}");
    }
    counts
}

/// A multigraph: self-loops, parallel edges and dead ends all come up.
#[derive(Clone, Debug)]
struct Flat {
    edges: Vec<(usize, usize)>,
    starts: BTreeSet<usize>,
    ends: BTreeSet<usize>,
    markers: Vec<(Option<usize>, usize)>,
    tagged: Option<BTreeSet<usize>>,
    min: usize,
    max: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Goal {
    Start(usize),
    State(usize),
    Run(Vec<usize>),
    Pair(usize, usize),
    Marker(usize),
}

fn flat(most_markers: usize) -> impl Strategy<Value = Flat> {
    (2..=5_usize, 2..=8_usize).prop_flat_map(move |(states, count)| {
        let markers = vec((proptest::option::of(0..count), 0..count), 0..=most_markers);
        let tagged = proptest::option::weighted(0.2, btree_set(0..count, 1..=count));
        let sets = (btree_set(0..states, 1..=2), btree_set(0..states, 1..=states));
        (
            vec((0..states, 0..states), count),
            sets,
            markers,
            tagged,
            1..=4_usize,
            0..=2_usize,
            any::<bool>(),
        )
            .prop_map(
                |(mut edges, (starts, ends), markers, tagged, min, slack, is_bipartite)| {
                    // With only even cycles, half of all lengths have no path.
                    if is_bipartite && slack == 0 {
                        edges.iter_mut().filter(|(a, b)| a % 2 == b % 2).for_each(|(_, b)| *b ^= 1);
                    }
                    Flat { edges, starts, ends, markers, tagged, min, max: min + slack }
                },
            )
    })
}

impl Flat {
    fn toml(&self) -> String {
        let names = |set: &BTreeSet<usize>| {
            format!("{:?}", set.iter().map(|s| format!("s{s}")).collect::<Vec<_>>())
        };
        let initial = self.starts.first().unwrap();
        let starts = names(&self.starts);
        let ends = names(&self.ends);
        let mut text =
            format!("initial = \"s{initial}\"\ntest_starts = {starts}\ntest_ends = {ends}\n");
        for (index, (from, to)) in self.edges.iter().enumerate() {
            let tags = if self.tagged.as_ref().is_some_and(|set| set.contains(&index)) {
                "\"x\""
            } else {
                ""
            };
            text += &format!(
                "[[transitions]]\nfrom = \"s{from}\"\nevent = \"e{index}\"\nto = \"s{to}\"\ntags = [{tags}]\n"
            );
        }
        self.starts
            .union(&self.ends)
            .for_each(|state| text += &format!("[states.s{state}]\nunused = true\n"));
        for (index, marker) in self.markers.iter().enumerate() {
            text += &match marker {
                (None, only) => format!("[[defects]]\nname = \"m{index}\"\nsingle = \"e{only}\"\n"),
                (Some(first), second) => format!(
                    "[[defects]]\nname = \"m{index}\"\npair = [\"e{first}\", \"e{second}\"]\n"
                ),
            };
        }
        text
    }

    fn options(&self, coverage: Coverage, strategy: Planner) -> Options {
        let tags = self
            .tagged
            .iter()
            .filter(|_| coverage.has_transitions())
            .map(|_| "x".to_owned())
            .collect();
        Options {
            coverage: Some(coverage),
            strategy: Some(strategy),
            tags,
            ..range(self.min, self.max)
        }
    }

    /// Every valid path, depth first.
    fn paths(&self, min: usize, max: usize) -> Vec<Vec<usize>> {
        let first = (0..self.edges.len()).filter(|e| self.starts.contains(&self.edges[*e].0));
        let mut open: Vec<Vec<usize>> = first.map(|e| vec![e]).collect();
        let mut found = Vec::new();
        while let Some(path) = open.pop() {
            let here = self.edges[*path.last().unwrap()].1;
            let next =
                (0..self.edges.len()).filter(|e| self.edges[*e].0 == here && path.len() < max);
            open.extend(next.map(|e| [&path[..], &[e]].concat()));
            found.extend((path.len() >= min && self.ends.contains(&here)).then_some(path));
        }
        found.sort_by_key(|path| (self.edges[path[0]].0, path.clone()));
        found
    }

    fn goals(&self, coverage: Coverage, path: &[usize]) -> BTreeSet<Goal> {
        let mut goals = BTreeSet::from([Goal::Start(self.edges[path[0]].0)]);
        let counts = |e: &usize| self.tagged.as_ref().is_none_or(|set| set.contains(e));
        let runs = |n: usize| {
            path.windows(n).filter(|run| run.iter().all(counts)).map(|run| Goal::Run(run.to_vec()))
        };
        let pairs = || {
            (0..path.len())
                .flat_map(|i| (i + 1..path.len()).map(move |j| (path[i], j - i - 1, path[j])))
        };
        match coverage {
            Coverage::Starts => {}
            Coverage::States => goals.extend(
                path.iter().flat_map(|e| [self.edges[*e].0, self.edges[*e].1]).map(Goal::State),
            ),
            Coverage::Transitions | Coverage::Faults | Coverage::Conformance(_) => {
                goals.extend(runs(1))
            }
            Coverage::Switch(n) => goals.extend(runs(1).chain(runs(n + 1))),
            Coverage::Pairs(within) => {
                let near = pairs().filter(|(a, gap, b)| {
                    counts(a) && counts(b) && within.is_none_or(|most| *gap <= most)
                });
                goals.extend(runs(1).chain(near.map(|(a, _, b)| Goal::Pair(a, b))));
            }
        }
        for (index, (first, second)) in self.markers.iter().enumerate() {
            let is_active = first.map_or(path.contains(second), |first| {
                pairs().any(|(a, _, b)| (a, b) == (first, *second))
            });
            goals.extend(is_active.then_some(Goal::Marker(index)));
        }
        goals
    }

    /// The planned paths as transitions, and the bound. Checks that they are valid and complete.
    fn planned(&self, options: &Options) -> Option<(Vec<Vec<usize>>, Option<usize>)> {
        let all = self.paths(self.min, self.max);
        let text = self.toml();
        let result = plan(&text, options);
        if all.is_empty() {
            assert!(result.unwrap_err().contains("no path"));
            return None;
        }
        let plan = result.unwrap();
        let graph = load(&text).1;
        let paths: Vec<Vec<usize>> = plan
            .paths
            .iter()
            .map(|p| p.arcs.iter().map(|a| graph.action(*a).transitions[0].index()).collect())
            .collect();
        assert!(paths.iter().all(|path| all.contains(path)));
        let goals = |paths: &[Vec<usize>]| {
            paths.iter().flat_map(|p| self.goals(options.coverage(), p)).collect::<BTreeSet<_>>()
        };
        assert_eq!(goals(&paths), goals(&all));
        Some((paths, plan.lower_bound))
    }

    /// The fewest steps and then paths, by integer programming.
    fn optimum(&self, coverage: Coverage) -> (usize, usize) {
        let mut shortest: BTreeMap<BTreeSet<Goal>, usize> = BTreeMap::new();
        for path in self.paths(self.min, self.max) {
            let length = shortest.entry(self.goals(coverage, &path)).or_insert(usize::MAX);
            *length = path.len().min(*length);
        }
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut rows: BTreeMap<Goal, Vec<_>> = BTreeMap::new();
        for (goals, length) in shortest {
            let taken = problem.add_binary_var((100 * length + 1) as f64);
            goals.into_iter().for_each(|goal| rows.entry(goal).or_default().push((taken, 1.0)));
        }
        rows.into_values().for_each(|row| problem.add_constraint(row, ComparisonOp::Ge, 1.0));
        let cost = problem.solve().unwrap().solution().unwrap().objective().round() as usize;
        (cost / 100, cost % 100)
    }
}

fn steps(paths: &[Vec<usize>]) -> usize {
    paths.iter().map(Vec::len).sum()
}

fn criterion() -> impl Strategy<Value = Coverage> {
    use Coverage::{Pairs, Starts, States, Switch, Transitions};
    proptest::sample::select(vec![
        Starts,
        States,
        Transitions,
        Switch(0),
        Switch(1),
        Switch(2),
        Pairs(None),
        Pairs(Some(0)),
        Pairs(Some(1)),
    ])
}

#[test]
fn compact_covers_each_criterion_and_its_bound_is_below_the_optimum() {
    let counts = check_cases(
        400,
        (flat(3), criterion(), any::<bool>()),
        |(flat, coverage, is_quick), counts| {
            let options = Options {
                effort: is_quick.then_some(Effort::Quick),
                ..flat.options(coverage, Planner::Compact)
            };
            // The solver is slow on the many paths of a dense graph.
            if let Some((paths, bound)) =
                flat.planned(&options).filter(|_| flat.paths(flat.min, flat.max).len() < 150)
            {
                let (optimum, _) = flat.optimum(coverage);
                counts.add("suites of several paths", paths.len() > 1);
                counts.add("pairs", matches!(coverage, Coverage::Pairs(_)));
                counts.add("switches", matches!(coverage, Coverage::Switch(1..)));
                prop_assert!(bound.unwrap() <= optimum && optimum <= steps(&paths));
                prop_assert!(
                    is_quick || steps(&paths) * 10 <= optimum * 11 + 10,
                    "{} against {optimum}",
                    steps(&paths)
                );
            }
            Ok(())
        },
    );
    counts.assert_at_least(&[("suites of several paths", 60), ("pairs", 30), ("switches", 20)]);
}

#[test]
fn compact_finds_the_fewest_steps_then_paths() {
    let counts = check_cases(400, flat(2), |flat, counts| {
        let options = flat.options(Coverage::Transitions, Planner::Compact);
        if let Some((paths, _)) =
            flat.planned(&options).filter(|_| flat.paths(flat.min, flat.max).len() < 300)
        {
            prop_assert_eq!((steps(&paths), paths.len()), flat.optimum(Coverage::Transitions));
            counts.add("suites of several paths", paths.len() > 1);
            counts.add("with a PAIR marker", flat.markers.iter().any(|(first, _)| first.is_some()));
        }
        Ok(())
    });
    counts.assert_at_least(&[("suites of several paths", 60), ("with a PAIR marker", 50)]);
}

#[test]
fn fsmt_takes_a_shortest_path_for_each_goal_still_open() {
    let counts = check_cases(400, (flat(0), 1..=2), |(flat, level), counts| {
        let coverage = if level == 1 { Coverage::Starts } else { Coverage::Transitions };
        if let Some((paths, _)) = flat.planned(&flat.options(coverage, Planner::Fsmt)) {
            let all: Vec<_> = flat
                .paths(flat.min, flat.max)
                .iter()
                .map(|p| (p.len(), flat.goals(coverage, p)))
                .collect();
            let mut open: BTreeSet<Goal> =
                all.iter().flat_map(|(_, goals)| goals.clone()).collect();
            for path in &paths {
                let next = open.first().unwrap().clone();
                let held = flat.goals(coverage, path);
                let shortest = all
                    .iter()
                    .filter(|(_, goals)| goals.contains(&next))
                    .map(|(length, _)| *length)
                    .min();
                prop_assert!(held.contains(&next) && Some(path.len()) == shortest);
                open.retain(|goal| !held.contains(goal));
            }
            let (compact, _) = flat.planned(&flat.options(coverage, Planner::Compact)).unwrap();
            prop_assert!(steps(&compact) <= steps(&paths));
            counts.add("suites of several paths", paths.len() > 1);
            counts.add("longer than compact", steps(&compact) < steps(&paths));
        }
        Ok(())
    });
    counts.assert_at_least(&[("suites of several paths", 40), ("longer than compact", 20)]);
}

#[test]
fn nsr_keeps_each_listed_path_that_adds_something() {
    let counts = check_cases(400, (flat(0), 1..=2), |(flat, level), counts| {
        let coverage = if level == 1 { Coverage::Starts } else { Coverage::Transitions };
        if let Some((paths, _)) = flat.planned(&flat.options(coverage, Planner::Nsr)) {
            let mut expected = flat.paths(flat.min, flat.max);
            let mut held = BTreeSet::new();
            expected.retain(|path| {
                flat.goals(coverage, path)
                    .into_iter()
                    .filter(|goal| held.insert(goal.clone()))
                    .count()
                    > 0
            });
            counts.add("suites of several paths", paths.len() > 1);
            prop_assert_eq!(paths, expected);
        }
        Ok(())
    });
    counts.assert_at_least(&[("suites of several paths", 50)]);
}

#[test]
fn a_gap_names_the_nearest_bound_that_closes_it() {
    let counts = check_cases(400, flat(2), |flat, counts| {
        let flat = Flat { tagged: None, ..flat };
        let Ok(plan) = plan(&flat.toml(), &range(flat.min, flat.max)) else { return Ok(()) };
        let all = flat.paths(1, flat.max + 1);
        for gap in plan.gaps {
            let goal = match gap.subject {
                Subject::Transition(index) => Goal::Run(vec![index.index()]),
                Subject::Start(index) => {
                    Goal::Start(*flat.starts.iter().nth(index.index()).unwrap())
                }
                Subject::Marker(index) => Goal::Marker(index.index()),
                other => panic!("{other:?}"),
            };
            let lengths = all
                .iter()
                .filter(|p| flat.goals(Coverage::Transitions, p).contains(&goal))
                .map(Vec::len);
            let (below, above): (BTreeSet<usize>, BTreeSet<usize>) =
                lengths.partition(|length| *length < flat.min);
            let (min, max) = if let Reason::Length { min, max } = gap.reason {
                (min, max)
            } else {
                (None, None)
            };
            prop_assert_eq!(
                (min, max.filter(|max| *max <= flat.max + 1)),
                (below.last().copied(), above.first().copied())
            );
            counts.add("closed by a lower min", !below.is_empty());
            counts.add("closed by a higher max", !above.is_empty());
        }
        Ok(())
    });
    counts.assert_at_least(&[("closed by a lower min", 10), ("closed by a higher max", 40)]);
}

#[test]
fn a_max_that_does_not_bind_is_solved_exactly() {
    let counts = check_cases(400, flat(0), |flat, counts| {
        let Ok(loose) = plan(&flat.toml(), &range(1, 1_000_000)) else { return Ok(()) };
        prop_assert_eq!(Some(loose.metrics.len), loose.lower_bound);
        let bounded = plan(&flat.toml(), &range(1, loose.metrics.len)).unwrap();
        prop_assert!(
            bounded.lower_bound.unwrap() <= loose.metrics.len
                && loose.metrics.len <= bounded.metrics.len
        );
        counts.add("tours that repeat a transition", loose.metrics.len > loose.metrics.unique);
        Ok(())
    });
    counts.assert_at_least(&[("tours that repeat a transition", 50)]);
}

#[test]
fn the_default_max_is_the_least_that_leaves_no_avoidable_gap() {
    let counts = check_cases(400, flat(2), |flat, counts| {
        let text = flat.toml();
        let Ok(chosen) = plan(&text, &Options { min: Some(flat.min), ..Options::default() }) else {
            return Ok(());
        };
        let gaps = |max: usize| {
            plan(&text, &range(flat.min, max)).map_or(usize::MAX, |plan| plan.gaps.len())
        };
        prop_assert_eq!(chosen.gaps.len(), gaps(1_000_000));
        prop_assert!(
            chosen.range.max == flat.min || gaps(chosen.range.max - 1) > chosen.gaps.len()
        );
        counts.add("with max above min", chosen.range.max > flat.min);
        Ok(())
    });
    counts.assert_at_least(&[("with max above min", 50)]);
}
