//! Whenever a plan claims to expose a bug, its suite must fail on that bug, and on no right system.
//!
//! A `faults` plan claims every bug that some path can show. A complete `conformance` plan claims
//! every such bug that adds no state. A search of the plain machines decides which bugs those are.

mod plain;

use std::collections::BTreeSet;
use std::process::Command;

use fsmt_core::graph::lower;
use fsmt_core::options::{Coverage, Effort, Options, Sees};
use fsmt_core::plan::{Request, plan};

use crate::property::Seen;
use crate::{Folder, Run};
use plain::{Configuration, Dice, Guard, Machine, Output, Reply, Set, System};

const KINDS: [&str; 10] = [
    "output",
    "target",
    "assignment",
    "guard",
    "context",
    "crosstalk",
    "entry",
    "initial entry",
    "refusal",
    "refused argument",
];

struct Case {
    seed: u64,
    machine: Machine,
    sees_state: bool,
    is_conformance: bool,
}

impl Case {
    fn new(seed: u64) -> Self {
        let dice = &mut Dice(seed);
        Self {
            seed,
            machine: Machine::random(seed),
            sees_state: dice.roll(2) == 0,
            is_conformance: dice.roll(3) == 0,
        }
    }

    fn model(&self) -> String {
        let machine = &self.machine;
        let initial = if machine.regions == 1 { "s0" } else { "all" };
        let unlisted = if machine.refuses { "refused" } else { "ignored" };
        let mut text = format!("initial = '{initial}'\nunlisted = '{unlisted}'\n");
        for one in &machine.transitions {
            text += &format!(
                "[[transitions]]\nfrom = 's{}'\nevent = 'e{}'\nto = 's{}'\n",
                one.from, one.event, one.to
            );
            if machine.has_arguments && one.event % 2 == 1 {
                text += &format!("with = {{ k = {:?} }}\n", plain::ARGUMENTS);
            }
            text += &match one.guard {
                Guard::None => String::new(),
                Guard::Below(bound) => format!("guard = 'n < {bound}'\n"),
                Guard::Else => "guard = 'else'\n".to_owned(),
            };
            text += &match one.set {
                Set::None => String::new(),
                Set::Constant(value) => format!("set = 'n = {value}'\n"),
                Set::ArgumentPlus(_) => "set = 'n = k'\n".to_owned(),
            };
            text += &match one.output {
                Output::None => String::new(),
                Output::Text(number) => format!("output = 'o{number}'\n"),
                Output::Variable => "returns = 'n'\n".to_owned(),
            };
        }
        text += "[variables]\nn = { initial = 0, min = 0, max = 2 }\n";
        if machine.regions == 2 {
            text += "[states.all]\nparallel = true\n[states.r0]\nparent = 'all'\ninitial = 's0'\n\
                     [states.r1]\nparent = 'all'\ninitial = 's3'\n";
        }
        for (state, entry) in machine.entries.iter().enumerate() {
            text += &format!("[states.s{state}]\n");
            text.extend((machine.regions == 2).then(|| format!("parent = 'r{}'\n", state / 3)));
            text.extend(entry.map(|value| format!("entry = 'n = {value}'\n")));
        }
        text
    }

    /// Each planned path as its inputs, and the most states that the plan's claim allows a system.
    fn plan(&self) -> (Vec<Vec<(usize, i64)>>, usize) {
        let text = self.model();
        let model = fsmt_core::read::bytes("m.toml", text.as_bytes())
            .unwrap_or_else(|e| panic!("{e}\n{text}"));
        let graph = lower(&model).unwrap();
        let options = Options {
            coverage: Some(if self.is_conformance {
                Coverage::Conformance(0)
            } else {
                Coverage::Faults
            }),
            sees: Some(if self.sees_state { Sees::State } else { Sees::Outputs }),
            effort: Some(Effort::Quick),
            ..Options::default()
        };
        let plan =
            plan(Request::new(&model, &graph, &options)).unwrap_or_else(|e| panic!("{e}\n{text}"));
        let input = |arc: &_| {
            let action = graph.action(*arc);
            (action.name(&model)[1..].parse().unwrap(), action.args.first().copied().unwrap_or(0))
        };
        let most_states = match plan.is_complete {
            None => usize::MAX,
            Some(true) => graph.nodes.len(),
            Some(false) => 0,
        };
        (plan.paths.iter().map(|path| path.arcs.iter().map(input).collect()).collect(), most_states)
    }

    /// Sends an input to the model and the mutant. `Some(true)` if a test sees them differ, and `None`
    /// if either says nothing of the input.
    fn differs(
        &self,
        mutant: &Machine,
        [right, wrong]: &mut [Configuration; 2],
        (event, k): (usize, i64),
    ) -> Option<bool> {
        let differs = match (self.machine.step(right, event, k), mutant.step(wrong, event, k)) {
            // A proof is about whole systems, which answer every event in some way.
            (Reply::Taken(expected), actual) if self.is_conformance && actual != Reply::Refused => {
                expected.is_some() && Reply::Taken(expected) != actual
            }
            (Reply::Unlisted, _) | (_, Reply::Unlisted) => return None,
            (Reply::Taken(one), Reply::Taken(other)) => one.zip(other).is_some_and(|(a, b)| a != b),
            (one, other) => one != other,
        };
        Some(differs || (self.sees_state && right.states != wrong.states))
    }

    fn can_be_exposed(&self, mutant: &Machine) -> bool {
        let mut open = vec![[self.machine.start(), mutant.start()]];
        let mut seen = BTreeSet::new();
        while let Some(pair) = open.pop() {
            for input in self.machine.inputs() {
                let mut next = pair.clone();
                match self.differs(mutant, &mut next, input) {
                    Some(true) => return true,
                    Some(false) if seen.insert(next.clone()) => open.push(next),
                    _ => {}
                }
            }
        }
        false
    }

    /// The number, the kind and the machine of each bug that the plan claims to expose.
    fn claimed(&self, most_states: usize) -> Vec<(usize, &'static str, Machine)> {
        let mutants = self.machine.mutants().into_iter().enumerate();
        mutants
            .filter(|(_, (_, mutant))| {
                count_states(mutant) <= most_states && self.can_be_exposed(mutant)
            })
            .map(|(number, (kind, mutant))| (number, kind, mutant))
            .collect()
    }

    /// A module in one of several styles.
    fn module(&self) -> String {
        let seed = self.seed;
        let send = "system.send(step.event, || step.args.int(\"k\"))";
        let signature = "(system: &mut System, step: &fsmt::Step)";
        let answer = "Result<Option<String>, &'static str>";
        let handler = |name: &str| match seed % 5 {
            0 | 1 => format!("pub fn {name}{signature} -> {answer} {{ {send} }}\n"),
            2 => format!(
                "async fn {name}{signature} {{ assert_eq!({send}.unwrap().as_deref(), step.output) }}\n"
            ),
            3 => format!(
                "fn {name}(mut system: System, step: &fsmt::Step) -> (System, {answer}) {{\n\
                 let answer = {send};\n(system, answer)\n}}\n"
            ),
            _ => format!("fn {name}{signature} -> Option<String> {{ {send}.unwrap() }}\n"),
        };
        let mut handlers = match seed % 2 {
            0 => handler("apply"),
            _ => (0..2 * self.machine.regions)
                .map(|event| handler(&format!("on_e{event}")))
                .collect(),
        };
        if self.machine.refuses {
            handlers += &format!("pub fn refuse{signature} -> bool {{ {send}.is_err() }}\n");
        }
        if seed % 5 == 1 {
            handlers = format!(
                "mod imported {{ use crate::plain::System; {handlers} }}\nuse self::imported::*;\n"
            );
        }
        let named = "State::from_name(&format!(\"s{state}\")).unwrap()";
        handlers += &match (self.sees_state, self.machine.regions) {
            (false, _) => String::new(),
            (true, 1) => format!(
                "fn state(system: &System) -> State {{ let state = system.at.states[0]; {named} }}\n"
            ),
            (true, _) => format!(
                "fn states(system: &System) -> Vec<State> {{ system.at.states.iter().map(|state| {named}).collect() }}\n"
            ),
        };
        let coverage = if self.is_conformance { "conformance" } else { "faults" };
        format!(
            "#[fsmt::state_machine_tests(model = \"m{seed}.toml\", coverage = \"{coverage}\", effort = \"quick\", \
             strict = true, shrink = false)]\nmod m{seed} {{\nuse crate::plain::System;\n\
             fn start() -> System {{ System::new({seed}) }}\n{handlers}}}\n"
        )
    }
}

fn count_states(machine: &Machine) -> usize {
    let mut open = vec![machine.start()];
    let mut seen = BTreeSet::from([machine.start()]);
    while let Some(at) = open.pop() {
        for (event, k) in machine.inputs() {
            let mut next = at.clone();
            machine.step(&mut next, event, k);
            open.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    seen.len()
}

#[test]
fn a_plan_shows_each_bug_that_it_claims() {
    let mut seen = Seen::default();
    for case in (0..60).map(Case::new) {
        let (paths, most_states) = case.plan();
        for (_, kind, mutant) in case.claimed(most_states) {
            let shows = |path: &Vec<(usize, i64)>| {
                let mut pair = [case.machine.start(), mutant.start()];
                path.iter()
                    .map_while(|input| case.differs(&mutant, &mut pair, *input))
                    .any(|differs| differs)
            };
            assert!(paths.iter().any(shows), "{kind}: {mutant:?}\n{}", case.model());
            seen.note(kind);
            seen.note_if(case.is_conformance, "under conformance");
        }
    }
    seen.assert_each(10, &KINDS);
    seen.assert_each(100, &["under conformance"]);
}

#[test]
fn a_compiled_suite_fails_on_each_claimed_bug_and_passes_without() {
    let cases: Vec<Case> = (100..120).map(Case::new).collect();
    let project = Folder::project("soundness");
    for case in &cases {
        project.write(&format!("m{}.toml", case.seed), case.model());
    }
    let modules: String = cases.iter().map(Case::module).collect();
    project.write("tests/all/plain.rs", include_str!("plain.rs"));
    project.write("tests/all/main.rs", format!("#![allow(dead_code)]\nmod plain;\n{modules}"));
    let run = project.cargo("test --test all").exits(0).never_says("warning");
    let line = run.err.lines().find(|line| line.contains("Running")).unwrap();
    let binary = line.split_once('(').unwrap().1.trim_end_matches(')');

    let mut seen = Seen::default();
    for case in &cases {
        let mut claimed = case.claimed(case.plan().1);
        let dice = &mut Dice(case.seed);
        for kind in KINDS {
            let of_kind: Vec<_> = claimed.extract_if(.., |bug| bug.1 == kind).collect();
            for _ in 0..of_kind.len().min(2) {
                let (number, _, mutant) = &of_kind[dice.roll(of_kind.len())];
                let mut command = Command::new(project.path(binary));
                let run = Run::of(
                    command.arg(format!("m{}::", case.seed)).env("BUG", number.to_string()),
                );
                assert_eq!(
                    run.code,
                    Some(101),
                    "{kind}: {mutant:?}\n{}{}",
                    case.model(),
                    case.module()
                );
                seen.note(kind);
            }
        }
    }
    seen.assert_each(2, &KINDS);
}

#[test]
fn the_plain_system_answers_as_its_machine_does() {
    let mut system = System::new(1);
    let machine = Machine::random(1);
    let mut at = machine.start();
    assert_eq!(Reply::Taken(system.send("e0", || 0).unwrap()), machine.step(&mut at, 0, 0));
    assert_eq!(system.at, at);
}
