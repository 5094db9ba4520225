//! `conformance` against every implementation of tiny machines, and its gaps and refusals.

use std::collections::HashSet;

use fsmt_core::graph::{ArcId, Graph, NodeId, Path};
use fsmt_core::model::Model;
use fsmt_core::options::{Coverage, Effort, Options, Range, Sees};
use fsmt_core::plan::{Plan, Request};
use fsmt_core::seeded::Random;
use fsmt_core::verify::{Gap, Reason, verify};
use proptest::prelude::*;

use crate::brute_force::check_cases;
use crate::{arrows, fixture, load, plan};

const EVENTS: [&str; 2] = ["a", "b"];
/// What a system can answer. No model has the last.
const ANSWERS: [&str; 4] = ["x", "y", "refused", "other"];

fn conformance(extra_states: usize) -> Options {
    let coverage = Some(Coverage::Conformance(extra_states));
    Options { coverage, effort: Some(Effort::Quick), ..Options::default() }
}

/// A machine that may be partial, lack outputs, refuse events, and have two starts and one end.
fn tiny(random: &mut Random, states: usize) -> String {
    let is_partial = random.below(3) == 0;
    let mut rows = Vec::new();
    for (from, event) in (0..states).flat_map(|from| EVENTS.map(|event| (from, event))) {
        let is_spine = event == "a" && from + 1 < states;
        let to = if is_spine { from + 1 } else { random.below(states) };
        let output = match random.below(9) {
            0 => String::new(),
            draw => format!(" output = {:?}", ANSWERS[draw % 2]),
        };
        if is_spine || !is_partial || random.below(4) > 0 {
            rows.push(format!("s{from} {event} s{to}{output}"));
        }
    }
    let keys = ["unlisted = \"refused\"\n", "test_starts = [\"s1\"]\n", "test_ends = [\"s0\"]\n"];
    let rest: String = keys.into_iter().filter(|_| random.below(4) == 0).collect();
    arrows(&rest, &rows.iter().map(String::as_str).collect::<Vec<_>>())
}

/// Looks through every system of so many states for one that passes the tests and is wrong. It
/// fills in a system as the tests ask; whatever they never ask may be anything.
struct Hunt<'a> {
    model: &'a Model,
    graph: &'a Graph,
    paths: &'a [Path],
    sees: Sees,
    states: usize,
    system: System,
}

#[derive(Clone, Default)]
struct System {
    /// States from here on have not been used, and are alike.
    used: usize,
    starts: [Option<usize>; 2],
    targets: [[Option<usize>; 2]; 5],
    /// A bit for each answer that the tests have ruled out.
    ruled_out: [[u8; 2]; 5],
    shown: [Option<usize>; 5],
}

impl Hunt<'_> {
    fn event(&self, arc: ArcId) -> usize {
        usize::from(self.graph.action(arc).name(self.model) == EVENTS[1])
    }

    fn wrong_answers(&self, arc: ArcId) -> u8 {
        let action = self.graph.action(arc);
        let is_right = |answer: &str| match self.graph.output(self.model, arc) {
            _ if action.refused_in.is_some() => answer == "refused",
            Some(output) => answer == output,
            None => answer != "refused",
        };
        (0..ANSWERS.len()).filter(|at| !is_right(ANSWERS[*at])).map(|at| 1 << at).sum()
    }

    fn shown(&self, node: NodeId) -> usize {
        if self.sees == Sees::State { self.graph.nodes[node].states()[0].index() } else { 0 }
    }

    fn finds_survivor(&mut self) -> bool {
        let graph = self.graph;
        for path in self.paths {
            let Some(mut state) = self.system.starts[path.start.index()] else {
                return self.branch(|system| &mut system.starts[path.start.index()]);
            };
            let mut node = graph.starts[path.start];
            for arc in path.arcs.iter().map(Some).chain([None]) {
                let shown = self.shown(node);
                if *self.system.shown[state].get_or_insert(shown) != shown {
                    return false;
                }
                let Some(&arc) = arc else { break };
                let event = self.event(arc);
                self.system.ruled_out[state][event] |= self.wrong_answers(arc);
                if self.system.ruled_out[state][event].count_ones() as usize == ANSWERS.len() {
                    return false;
                }
                let Some(next) = self.system.targets[state][event] else {
                    return self.branch(|system| &mut system.targets[state][event]);
                };
                state = next;
                node = graph.arcs[arc].to;
            }
        }
        self.can_be_wrong()
    }

    fn branch(&mut self, cell: impl Fn(&mut System) -> &mut Option<usize>) -> bool {
        let before = self.system.clone();
        (0..self.states.min(before.used + 1)).any(|state| {
            self.system = System { used: before.used.max(state + 1), ..before.clone() };
            *cell(&mut self.system) = Some(state);
            self.finds_survivor()
        })
    }

    fn can_be_wrong(&self) -> bool {
        let graph = self.graph;
        let system = &self.system;
        let mut seen = HashSet::new();
        let mut stack: Vec<_> = graph.starts.iter().copied().zip(system.starts).collect();
        while let Some((node, state)) = stack.pop() {
            let Some(state) = state.filter(|state| system.shown[*state] == Some(self.shown(node)))
            else {
                return true;
            };
            for arc in graph.arcs_from(node).filter(|arc| seen.insert((*arc, state))) {
                if self.wrong_answers(arc) & !system.ruled_out[state][self.event(arc)] != 0 {
                    return true;
                }
                stack.push((graph.arcs[arc].to, system.targets[state][self.event(arc)]));
            }
        }
        false
    }
}

fn has_survivor(model: &Model, graph: &Graph, options: &Options, paths: &[Path]) -> bool {
    let Coverage::Conformance(extra_states) = options.coverage() else { unreachable!() };
    let sees = options.sees();
    let states = graph.nodes.len() + extra_states;
    Hunt { model, graph, paths, sees, states, system: System::default() }.finds_survivor()
}

fn tiny_case(seed: u64) -> (String, Options) {
    let mut random = Random(seed);
    let (states, extra_states) = random.pick(&[(2, 0), (3, 0), (4, 0), (2, 1), (3, 1), (2, 2)]);
    let options = Options {
        sees: (random.below(4) == 0).then_some(Sees::State),
        min: (random.below(4) == 0).then_some(3),
        max: (random.below(3) == 0).then(|| 4 + random.below(6)),
        ..conformance(extra_states)
    };
    (tiny(&mut random, states), options)
}

fn gaps(text: &str, plan: &Plan) -> Vec<String> {
    let model = load(text).0;
    let words = |gap: &Gap| format!("{}: {}", gap.subject.describe(&model), gap.explain(&model));
    plan.gaps.iter().map(words).collect()
}

#[test]
fn no_wrong_system_passes_a_complete_suite() {
    let counts = check_cases(200, any::<u64>(), |seed, counts| {
        let (text, mut options) = tiny_case(seed);
        let (model, graph) = load(&text);
        let mut planned = match plan(&text, &options) {
            Ok(planned) => planned,
            Err(error) => {
                prop_assert!(error.contains("no path"), "{error}\n{text}");
                return Ok(());
            }
        };
        if let Some(Reason::Length { max: Some(max), .. }) =
            planned.gaps.last().map(|gap| gap.reason).filter(|_| planned.is_complete == Some(false))
        {
            options.max = Some(max);
            planned = plan(&text, &options).unwrap();
            prop_assert_eq!(planned.is_complete, Some(true), "the remedy must work\n{}", text);
            counts.add("remedies tried", true);
        }
        if planned.is_complete == Some(true) {
            prop_assert!(!has_survivor(&model, &graph, &options, &planned.paths), "{text}");
            counts.add("complete suites", true);
            counts.add("with extra states", options.coverage() != Coverage::Conformance(0));
            counts.add("with two starts", graph.starts.len() > 1);
            counts.add("seeing only outputs", options.sees() == Sees::Outputs);
        }
        Ok(())
    });
    counts.assert_at_least(&[
        ("remedies tried", 2),
        ("complete suites", 60),
        ("with extra states", 30),
        ("with two starts", 10),
        ("seeing only outputs", 40),
    ]);
}

/// The planner has no part in this one.
#[test]
fn the_verifier_proves_no_suite_that_a_wrong_system_passes() {
    let counts = check_cases(200, any::<u64>(), |seed, counts| {
        let (text, options) = tiny_case(seed);
        let (model, graph) = load(&text.replace("test_ends = [\"s0\"]", ""));
        let mut random = Random(seed);
        let mut paths = Vec::new();
        let range = Range { min: 0, max: 1000 };
        let is_proved = |paths: &[Path]| {
            verify(&model, &graph, &options, range, paths).is_ok_and(|gaps| gaps.is_empty())
        };
        for _ in 0..150 {
            let start = random.below(graph.starts.len()).into();
            let mut node = graph.starts[start];
            let mut arcs = Vec::new();
            for _ in 0..=random.below(12) {
                let out: Vec<_> = graph.arcs_from(node).collect();
                if !out.is_empty() {
                    arcs.push(random.pick(&out));
                    node = graph.arcs[arcs[arcs.len() - 1]].to;
                }
            }
            paths.push(Path { start, arcs });
            // The first suite that it accepts is the likeliest to be accepted wrongly.
            if is_proved(&paths) {
                prop_assert!(!has_survivor(&model, &graph, &options, &paths), "{text}");
                counts.add("proved suites", true);
                counts.add("with extra states", options.coverage() != Coverage::Conformance(0));
                // In these cases a verifier that accepted one path sooner would be caught.
                let shorter = &paths[..paths.len() - 1];
                counts.add(
                    "whose last path is needed",
                    has_survivor(&model, &graph, &options, shorter),
                );
                break;
            }
        }
        Ok(())
    });
    counts.assert_at_least(&[
        ("proved suites", 70),
        ("with extra states", 30),
        ("whose last path is needed", 30),
    ]);
}

const TURNSTILE: [&str; 4] = [
    "shut a open output = 'x'",
    "shut b shut output = 'x'",
    "open a open output = 'x'",
    "open b shut output = 'y'",
];

#[test]
fn weaker_suites_have_survivors_and_are_not_proved() {
    let text = arrows("", &TURNSTILE);
    let (model, graph) = load(&text);
    let range = Range { min: 1, max: 100 };
    let tour = Options { max: Some(3), ..Options::default() };
    for (weaker, stronger) in [(tour, conformance(0)), (conformance(0), conformance(1))] {
        let paths = plan(&text, &weaker).unwrap().paths;
        assert!(has_survivor(&model, &graph, &stronger, &paths));
        let error = verify(&model, &graph, &stronger, range, &paths).unwrap_err();
        assert!(error.starts_with("it lacks the proof that"), "{error}");
        assert_eq!(plan(&text, &stronger).unwrap().is_complete, Some(true));
    }
    assert_eq!(plan(&text, &Options::default()).unwrap().is_complete, None);
}

#[test]
fn states_that_look_alike_are_named_until_the_state_is_seen() {
    let text = arrows("", &["off press on", "on press off"]);
    let blind = plan(&text, &conformance(0)).unwrap();
    assert_eq!((blind.is_complete, blind.metrics.unique), (Some(false), 2));
    let [gap] = &gaps(&text, &blind)[..] else { panic!("{:?}", blind.gaps) };
    assert!(gap.starts_with("the proof that `off` and `on` differ: no test can tell"), "{gap}");
    let seeing = plan(&text, &Options { sees: Some(Sees::State), ..conformance(0) }).unwrap();
    assert_eq!((seeing.is_complete, seeing.metrics.len), (Some(true), 2));
}

#[test]
fn variables_are_told_apart_by_what_follows() {
    let counter = |last: &str| {
        let rows = ["on tick on guard = 'n < 3', set = 'n += 1', output = 'x'", last];
        arrows("variables = { n = { initial = 0, min = 0, max = 3 } }", &rows)
    };
    let text = counter("on tick on guard = 'n == 3', set = 'n = 0', output = 'y'");
    assert_eq!(plan(&text, &conformance(1)).unwrap().is_complete, Some(true));
    let short = plan(&text, &Options { max: Some(5), ..conformance(0) }).unwrap();
    assert_eq!(short.is_complete, Some(false));
    assert!(gaps(&text, &short)[0].ends_with("(needs max = 7)"), "{:?}", gaps(&text, &short));

    let text = counter("on tick on guard = 'n == 3', set = 'n = 0', output = 'x'");
    let [gap] = &gaps(&text, &plan(&text, &conformance(0)).unwrap())[..] else { panic!() };
    assert!(gap.contains("`on` (n = 0) and `on` (n = 1)"), "{gap}");
}

#[test]
fn an_earlier_suite_is_kept_and_counts() {
    let turnstile = arrows("", &TURNSTILE);
    for text in [turnstile, fixture("vault.toml"), fixture("player.toml")] {
        let (model, graph) = load(&text);
        let options = Options { sees: Some(Sees::State), ..conformance(1) };
        let replan = |earlier: &[Path]| {
            let request = Request { earlier, ..Request::new(&model, &graph, &options) };
            fsmt_core::plan::plan(request).unwrap().paths.split_off(model.paths.len())
        };
        let first = replan(&[]);
        assert_eq!(replan(&first), first);
        assert!(replan(&first[1..]).starts_with(&first[1..]));
    }
}

#[test]
fn earlier_tests_that_the_proof_does_not_need_are_dropped_on_request() {
    let (model, graph) = load(&arrows("", &TURNSTILE));
    let earlier = plan(&arrows("", &TURNSTILE), &conformance(2)).unwrap().paths;
    let options = conformance(0);
    let fresh = Request::new(&model, &graph, &options);
    let request = Request { earlier: &earlier, drops_redundant: true, ..fresh };
    let planned = fsmt_core::plan::plan(request).unwrap();
    assert_eq!(planned.is_complete, Some(true));
    assert!(planned.paths.len() < earlier.len());
    assert!(planned.paths.iter().all(|path| earlier.contains(path)));
}

#[test]
fn what_cannot_be_planned_is_refused_with_a_remedy() {
    let refusal = |text: &str, options| plan(text, &options).unwrap_err();
    let error = refusal(&arrows("", &["a go a", "a go b"]), conformance(0));
    assert!(error.contains("`go` has two outcomes in `a`"), "{error}");

    let rows: Vec<String> = (0..100).map(|event| format!("a e{event} a tags = ['t']")).collect();
    let wide = arrows("", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    assert!(refusal(&wide, conformance(5)).contains("use `coverage = \"conformance:1\"`"));
    assert!(refusal(&wide, conformance(usize::MAX)).contains("takes K up to 8"));
    let tagged = Options { tags: vec!["t".to_owned()], ..conformance(0) };
    assert!(refusal(&wide, tagged).contains("remove `tags`"));
}
