//! Checks `faults` coverage and the score against mutants that a plain interpreter runs on every
//! valid path.

mod machine;

use std::collections::HashSet;

use fsmt_core::fault::{Catalogue, Detection, Fault, Mutants};
use fsmt_core::graph::Path;
use fsmt_core::options::{Coverage, Effort, Options, Sees};
use fsmt_core::plan::Plan;
use fsmt_core::seeded::Random;
use fsmt_core::verify::{Reason, Score, Subject};
use proptest::prelude::*;

use crate::brute_force::check_cases;
use crate::{arrows, load, plan, range};
use machine::{
    Arrow, CHOICE, Clause, EVENTS, Guard, Machine, Mutant, PARENT, Reply, Set, Spot, entered,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Shown {
    Nothing,
    Triggered,
    Exposed,
}

/// A test: its start, then each event with the model's reply.
#[derive(Clone)]
struct Run {
    start: Spot,
    steps: Vec<(usize, Reply)>,
}

/// A fault's kind and its transition, which is as much as the two sides name alike.
type Label = (&'static str, Option<usize>);

fn labels(faults: impl IntoIterator<Item = Fault>) -> Vec<Label> {
    sorted(faults.into_iter().map(|fault| (fault.kind(), fault.transition().map(|t| t.index()))))
}

fn sorted(labels: impl Iterator<Item = Label>) -> Vec<Label> {
    let mut labels: Vec<Label> = labels.collect();
    labels.sort_unstable();
    labels
}

struct Case {
    machine: Machine,
    starts: Vec<Spot>,
    /// Empty where a test may end anywhere.
    ends: Vec<usize>,
    options: Options,
    text: String,
}

fn random_arrow(random: &mut Random, from: usize, event: usize, guard: Guard) -> Arrow {
    let sets: [&[Set]; 7] = [
        &[],
        &[],
        &[Set::Add(1)],
        &[Set::Add(-1)],
        &[Set::Put(0)],
        &[Set::Flip(true)],
        &[Set::Add(1), Set::Flip(true)],
    ];
    Arrow {
        from,
        event,
        to: random.below(if from == CHOICE { CHOICE } else { CHOICE + 1 }),
        guard,
        set: random.pick(&sets).to_vec(),
        output: random.pick(&[None, Some(0), Some(0), Some(1)]),
        is_tagged: random.below(2) == 0,
    }
}

fn random_machine(random: &mut Random) -> Machine {
    let guards: [&[Clause]; 4] = [
        &[Clause::Below(2)],
        &[Clause::Equals(1)],
        &[Clause::Flag],
        &[Clause::Below(1), Clause::Flag],
    ];
    let first = random_arrow(random, 0, 0, Guard::All(Vec::new()));
    let mut arrows = vec![Arrow { set: Vec::new(), to: PARENT, is_tagged: true, ..first }];
    let slots = (0..=PARENT).flat_map(|state| (0..EVENTS).map(move |event| (state, event)));
    for (from, event) in slots.skip(1).chain([(CHOICE, EVENTS)]) {
        let guard = Guard::All(random.pick(&guards).to_vec());
        let rivals = match if from == CHOICE { 0 } else { random.below(6) } {
            0 => vec![guard, Guard::Else],
            1 => vec![guard],
            2 | 3 => vec![Guard::All(Vec::new())],
            _ => Vec::new(),
        };
        arrows.extend(rivals.into_iter().map(|guard| random_arrow(random, from, event, guard)));
    }
    if random.below(5) == 0 {
        arrows.iter_mut().for_each(|arrow| arrow.output = None);
    }
    Machine { arrows, refuses: random.below(3) == 0, accepts: None, slack: 0 }
}

impl Case {
    fn new(seed: u64, coverage: Coverage) -> Self {
        let random = &mut Random(seed);
        let machine = random_machine(random);
        let mut starts = vec![Spot { state: 0, n: 0, b: false }];
        let unlisted = if machine.refuses { "refused" } else { "ignored" };
        let mut text = format!("initial = 's0'\nunlisted = '{unlisted}'\n");
        if random.below(2) == 0 {
            let state = 1 + random.below(PARENT);
            let n = random.below(3) as i64;
            starts.push(Spot { state: entered(state), n, b: false });
            text += &format!("test_starts = [{{ state = 's{state}', values = {{ n = {n} }} }}]\n");
        }
        let mut ends = Vec::new();
        if random.below(2) == 0 {
            ends = vec![random.below(2), 2 + random.below(2)];
            text += &format!("test_ends = ['s{}', 's{}']\n", ends[0], ends[1]);
        }
        text += &machine.tables();
        if random.below(3) == 0 {
            let [first, second] = [(); 2].map(|()| random.below(machine.arrows.len()));
            text += &format!("[[defects]]\nname = 'pair'\npair = ['t{first}', 't{second}']\n");
        }
        if random.below(4) == 0 {
            text += "[[paths]]\nname = 'written'\nevents = ['e0']\n";
        }
        let min = random.pick(&[1, 1, 2, 3]);
        let options = Options {
            coverage: Some(coverage),
            effort: (random.below(8) > 0).then_some(Effort::Quick),
            sees: Some(random.pick(&[Sees::Outputs, Sees::Outputs, Sees::State])),
            tags: (random.below(4) == 0).then(|| "chosen".to_owned()).into_iter().collect(),
            ..range(min, min + random.below(3))
        };
        Self { machine, starts, ends, options, text }
    }

    /// The plan, unless the range holds no path.
    fn plan(&self) -> Option<Plan> {
        match plan(&self.text, &self.options) {
            Err(message) if message.contains("no path") && self.valid_runs(0).is_empty() => None,
            other => Some(other.unwrap_or_else(|message| panic!("{message}\n{}", self.text))),
        }
    }

    /// Every valid path, were `max` higher by `extra`.
    fn valid_runs(&self, extra: usize) -> Vec<Run> {
        let mut open: Vec<Run> =
            self.starts.iter().map(|&start| Run { start, steps: Vec::new() }).collect();
        let mut valid = Vec::new();
        while let Some(run) = open.pop() {
            let at = run.steps.last().map_or(run.start, |(_, reply)| reply.to);
            if run.steps.len() < self.options.max.unwrap() + extra {
                for event in 0..EVENTS {
                    let Some(reply) = self.machine.step(at, event) else { continue };
                    open.push(Run { steps: [&run.steps[..], &[(event, reply)]].concat(), ..run });
                }
            }
            let is_end = self.ends.is_empty() || self.ends.contains(&at.state);
            if is_end && run.steps.len() >= self.options.min() {
                valid.push(run);
            }
        }
        valid
    }

    fn planned_runs(&self, plan: &Plan) -> Vec<Run> {
        let (model, graph) = load(&self.text);
        let mut runs = Vec::new();
        for path in &plan.paths {
            let start = self.starts[path.start.index()];
            let mut at = start;
            let mut steps = Vec::new();
            for &arc in &path.arcs {
                let event = graph.action(arc).name(&model)[1..].parse().unwrap();
                let reply = self.machine.step(at, event).expect("the step is feasible");
                steps.push((event, reply));
                at = reply.to;
            }
            runs.push(Run { start, steps });
        }
        runs
    }

    fn shown(&self, mutant: &Mutant, runs: &[Run]) -> Shown {
        let mut most = Shown::Nothing;
        for run in runs {
            let mut at = run.start;
            for &(event, expected) in &run.steps {
                let actual = mutant.machine.step(at, event);
                if actual != Some(expected) {
                    most = Shown::Triggered;
                }
                let Some(actual) = actual else { break };
                if actual.is_refusal != expected.is_refusal
                    || actual.output.zip(expected.output).is_some_and(|(a, b)| a != b)
                    || (self.options.sees() == Sees::State && actual.to.state != expected.to.state)
                {
                    return Shown::Exposed;
                }
                at = actual.to;
            }
        }
        most
    }

    /// The mutants that `tags` lets through.
    fn goals(&self) -> Vec<Mutant> {
        let mut mutants = self.machine.mutants(&self.starts);
        let is_tagged = |m: &Mutant| m.arrow.is_some_and(|at| self.machine.arrows[at].is_tagged);
        mutants.retain(|mutant| self.options.tags.is_empty() || is_tagged(mutant));
        mutants
    }
}

/// Each gap that is a fault, with the `max` that it names.
fn fault_gaps(plan: &Plan) -> Vec<(Fault, usize)> {
    let faults = plan.gaps.iter().filter_map(|gap| match (&gap.subject, gap.reason) {
        (Subject::Fault(fault), Reason::Length { max, .. }) => Some((*fault, max.unwrap())),
        _ => None,
    });
    faults.collect()
}

#[test]
fn the_suite_shows_as_much_of_each_mutant_as_any_valid_path() {
    let counts = check_cases(60, any::<u64>(), |seed, counts| {
        let case = Case::new(seed, Coverage::Faults);
        let Some(plan) = case.plan() else { return Ok(()) };
        let planned = case.planned_runs(&plan);
        let valid = case.valid_runs(0);
        for mutant in case.goals() {
            let attained = case.shown(&mutant, &planned);
            let possible = case.shown(&mutant, &valid);
            prop_assert!(
                attained >= possible,
                "{} of {:?}\n{}",
                mutant.kind,
                mutant.arrow,
                case.text
            );
            if possible == Shown::Exposed {
                counts.add(mutant.kind, true);
            }
            counts.add("only triggered", possible == Shown::Triggered);
        }
        Ok(())
    });
    counts.assert_at_least(&[
        ("output", 100),
        ("target", 200),
        ("assignment", 40),
        ("guard", 40),
        ("effect", 110),
        ("refusal", 10),
        ("only triggered", 700),
    ]);
}

#[test]
fn the_score_puts_each_mutant_in_its_class() {
    let counts = check_cases(60, (any::<u64>(), 0..3_usize), |(seed, criterion), counts| {
        let case = Case::new(
            seed,
            [Coverage::Transitions, Coverage::Switch(1), Coverage::Faults][criterion],
        );
        let Some(plan) = case.plan() else { return Ok(()) };
        let (model, graph) = load(&case.text);
        let planned = case.planned_runs(&plan);
        let valid = case.valid_runs(0);
        let mutants = case.machine.mutants(&case.starts);
        let class = |wanted| {
            mutants.iter().filter(|m| case.shown(m, &planned) == wanted).collect::<Vec<_>>()
        };
        let named = |class: Vec<&Mutant>| sorted(class.iter().map(|m| (m.kind, m.arrow)));
        let (harmless, missed): (Vec<&Mutant>, _) = class(Shown::Nothing)
            .into_iter()
            .partition(|m| case.shown(m, &valid) == Shown::Nothing);

        let score = Score::of(&model, &graph, &case.options, plan.range, &plan.paths);
        prop_assert!(!score.is_sampled());
        counts.add("with exposed faults", score.exposed > 0);
        counts.add("with triggered faults", !score.triggered.is_empty());
        counts.add("with missed faults", !score.missed.is_empty());
        counts.add("with harmless faults", score.harmless > 0);
        prop_assert_eq!(labels(score.missed), named(missed), "{}", case.text);
        prop_assert_eq!(labels(score.triggered), named(class(Shown::Triggered)), "{}", case.text);
        prop_assert_eq!(
            (score.exposed, score.harmless),
            (class(Shown::Exposed).len(), harmless.len())
        );
        Ok(())
    });
    counts.assert_at_least(&[
        ("with exposed faults", 20),
        ("with triggered faults", 20),
        ("with missed faults", 5),
        ("with harmless faults", 20),
    ]);
}

#[test]
fn a_gap_names_the_least_max_that_closes_it() {
    let counts = check_cases(60, any::<u64>(), |seed, counts| {
        let case = Case::new(seed, Coverage::Faults);
        let Some(planned) = case.plan() else { return Ok(()) };
        let gaps = fault_gaps(&planned);
        let runs = case.planned_runs(&planned);
        for extra in 1..=2 {
            let max = planned.range.max + extra;
            let valid = case.valid_runs(extra);
            let near: Vec<Fault> =
                gaps.iter().filter(|gap| gap.1 <= max).map(|gap| gap.0).collect();
            let mut named = labels(near.iter().copied());
            for mutant in case.goals() {
                let attained = case.shown(&mutant, &runs);
                let possible = case.shown(&mutant, &valid);
                let place = named.iter().position(|label| *label == (mutant.kind, mutant.arrow));
                if attained < possible && possible == Shown::Exposed {
                    prop_assert!(
                        place.is_some(),
                        "no gap for {} of {:?}\n{}",
                        mutant.kind,
                        mutant.arrow,
                        case.text
                    );
                    named.remove(place.unwrap());
                    counts.add("gaps that a higher max closes", true);
                }
            }
            let wider =
                plan(&case.text, &Options { max: Some(max), ..case.options.clone() }).unwrap();
            let left: Vec<Fault> = fault_gaps(&wider).iter().map(|gap| gap.0).collect();
            prop_assert!(near.iter().all(|fault| !left.contains(fault)), "{}", case.text);
            let (model, graph) = load(&case.text);
            let score = Score::of(&model, &graph, &case.options, wider.range, &wider.paths);
            prop_assert!(near.iter().all(|fault| !score.missed.contains(fault)), "{}", case.text);
        }
        Ok(())
    });
    counts.assert_at_least(&[("gaps that a higher max closes", 400)]);
}

/// The interpreter has no word on a choice that the model leaves open, but the planner and the
/// verifier must still agree.
#[test]
fn a_nondeterministic_model_plans() {
    let counts = check_cases(60, any::<(u64, bool)>(), |(seed, has_max), counts| {
        let mut case = Case::new(seed, Coverage::Faults);
        case.text = case.text.replace("guard = 'else'\n", "").replace("'e2'", "'e1'");
        case.text.truncate(case.text.find("[[paths]]").unwrap_or(case.text.len()));
        case.options.max = case.options.max.filter(|_| has_max);
        if let Err(message) = plan(&case.text, &case.options) {
            prop_assert!(
                message.contains("no path"),
                "{message}\n{:?}\n{}",
                case.options,
                case.text
            );
            return Ok(());
        }
        let graph = load(&case.text).1;
        let has_open_choice = graph.nodes.indices().any(|node| {
            let mut events = HashSet::new();
            graph.arcs_from(node).any(|arc| !events.insert(graph.action(arc).event))
        });
        counts.add("nondeterministic plans", has_open_choice);
        Ok(())
    });
    counts.assert_at_least(&[("nondeterministic plans", 20)]);
}

/// The faults that a `faults` suite exposes, in words.
fn exposed(text: &str) -> Vec<String> {
    let options = Options { coverage: Some(Coverage::Faults), ..Options::default() };
    let (model, graph) = load(text);
    let plan = plan(text, &options).unwrap();
    let mut mutants = Mutants::new(&model, &graph, options.sees());
    let mut exposes = |fault: Fault, path: &Path| {
        let mut at = Some(mutants.at(graph.starts[path.start]));
        path.arcs.iter().any(|arc| {
            let Some(outcome) = at.map(|at| mutants.step(fault, at, *arc)) else { return false };
            at = outcome.next;
            outcome.detection == Detection::Exposed
        })
    };
    let catalogue = Catalogue::new(&model, &graph);
    let faults = catalogue.selected(&options);
    let faults = faults.filter(|fault| plan.paths.iter().any(|path| exposes(*fault, path)));
    faults.map(|fault| fault.describe(&model)).collect()
}

#[test]
fn a_guard_is_not_blamed_where_a_range_decides() {
    let text = arrows(
        "variables = { n = { initial = 0, min = 0, max = 1 } }",
        &["a go a guard = 'n < 9', set = 'n += 1', output = 'more'", "a go a output = 'full'"],
    );
    let exposed = exposed(&text);
    assert!(exposed.iter().any(|fault| fault.contains("wrong output")), "{exposed:?}");
    assert!(!exposed.iter().any(|fault| fault.contains("n < 9")), "{exposed:?}");
}

#[test]
fn a_loose_branch_wins_only_in_its_own_choice() {
    let text = arrows(
        "variables = { b = false }\nstates = { c = { choice = true } }",
        &["a go a output = 'stay'", "a go c", "c yes a guard = 'b', output = 'yes'"],
    );
    assert_eq!(exposed(&text), ["`a.go` gives a wrong output"]);
}

#[test]
fn a_large_model_is_scored_from_a_fair_sample() {
    let states = 400;
    let ring =
        (0..states).map(|at| format!("s{at} next s{} output = 'o{}'", (at + 1) % states, at % 2));
    let ring: Vec<String> = ring.collect();
    let text = arrows("", &ring.iter().map(String::as_str).collect::<Vec<_>>());
    let (model, graph) = load(&text);
    let options = Options::default();
    let plan = plan(&text, &options).unwrap();
    let score = Score::of(&model, &graph, &options, plan.range, &plan.paths);
    assert!(score.is_sampled());
    assert_eq!(score.population, (states * states) as u64);
    // A wrong target shows exactly where it has the other parity.
    assert!(
        (0.45..0.55).contains(&(score.exposed as f64 / score.total() as f64)),
        "{}",
        score.exposed
    );
}
