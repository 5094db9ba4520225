//! The results of a test run, from the JUnit file that nextest writes.
//!
//! The transitions that probably cause the failures are ranked by Ochiai's measure, which rises
//! with the failing tests that take a transition and falls with the passing tests that do. If two
//! tests fail after `open`, then `open` is a likelier cause than `close`, which those two and eight
//! passing tests take. A failing test counts only for the steps up to its failure.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::TransitionId;
use fsmt_core::read::decode;
use fsmt_core::suite::names::snake;
use fsmt_core::text::{counted, listed};
use index_vec::{IndexVec, index_vec};
use roxmltree::Node;

use crate::foreign::xml;
use crate::load::Planned;
use crate::output;

/// A test's result. The order matters: a path that runs in several variants gets the greatest
/// verdict.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    NotRun,
    Passed,
    /// The test failed and then passed on a retry. Like `Failed`, it holds the number of the step that
    /// failed, if the failure's message gives it.
    Flaky(Option<usize>),
    Failed(Option<usize>),
}

impl Verdict {
    fn of(case: Node<'_, '_>) -> Self {
        let has =
            |names: &[&str]| case.children().any(|child| names.contains(&child.tag_name().name()));
        let failing_step = || {
            let texts =
                case.descendants().filter_map(|node| node.attribute("message").or(node.text()));
            let step = |text: &str| match text.split_once("` failed at ")?.1 {
                moment if moment.starts_with("its start") => Some(0),
                moment => moment.strip_prefix("step ")?.split_once(' ')?.0.parse().ok(),
            };
            texts.filter_map(step).next()
        };
        if has(&["failure", "error"]) {
            Self::Failed(failing_step())
        } else if has(&["flakyFailure", "flakyError"]) {
            Self::Flaky(failing_step())
        } else if has(&["skipped"]) {
            Self::NotRun
        } else {
            Self::Passed
        }
    }

    pub fn failing_step(self) -> Option<usize> {
        if let Self::Failed(step) | Self::Flaky(step) = self { step } else { None }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NotRun => "not run",
            Self::Passed => "passed",
            Self::Flaky(_) => "flaky",
            Self::Failed(_) => "failed",
        }
    }
}

/// How many passing and failing tests took one transition.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub passed: usize,
    pub failed: usize,
    /// True if a failing test took this transition, and no other transition ranks higher.
    pub is_suspect: bool,
}

impl Tally {
    /// Ochiai's measure, squared and without the factor that all transitions share.
    fn suspicion(self) -> f64 {
        (self.failed * self.failed) as f64 / (self.failed + self.passed).max(1) as f64
    }

    /// The transition's CSS class in the diagram.
    pub fn css_class(self) -> Option<&'static str> {
        match self {
            Self { is_suspect: true, .. } => Some("suspect"),
            Self { failed: 1.., .. } => Some("involved"),
            Self { passed: 1.., .. } => Some("passed"),
            _ => None,
        }
    }
}

pub struct Results {
    /// The verdict of each of the suite's tests.
    pub verdicts: Vec<Verdict>,
    pub tallies: IndexVec<TransitionId, Tally>,
    /// The failed tests that have no planned path, such as the walks.
    pub other_failures: Vec<String>,
}

impl Results {
    pub fn read(file: &Path, planned: &Planned) -> Result<Self, Diagnostics> {
        let module = planned.module.as_deref();
        let source = decode::open(file, &file.to_string_lossy(), &mut Diagnostics::default())?;
        let document = xml::parse(&source, "testsuites", "a JUnit report")?;
        let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
        let cases: Vec<JunitCase<'_>> = cases
            .map(JunitCase::of)
            .filter(|case| module.is_none_or(|module| case.is_in(module)))
            .collect();

        let tests = planned.all_tests();
        let positions: HashMap<&str, usize> =
            tests.iter().enumerate().map(|(at, test)| (test.name.as_str(), at)).collect();
        let (ours, others): (Vec<&JunitCase<'_>>, Vec<&JunitCase<'_>>) =
            cases.iter().partition(|case| positions.contains_key(case.test));
        let advice = "name the module and not the model, or give the options that its tests were planned with";
        if ours.is_empty() {
            let error =
                Diagnostic::error(format!("`{}` has none of this suite's tests", source.name));
            return Err(error
                .help(if module.is_some() { "run the tests again" } else { advice })
                .into());
        }
        let ours = if module.is_some() {
            ours
        } else {
            of_one_suite(ours, &planned.model.name, &source.name)?
        };
        let mut verdicts = vec![Verdict::NotRun; tests.len()];
        for case in &ours {
            let verdict = &mut verdicts[positions[case.test]];
            *verdict = case.verdict.max(*verdict);
        }
        let missing: Vec<&str> = tests
            .iter()
            .zip(&verdicts)
            .filter(|(_, verdict)| **verdict == Verdict::NotRun)
            .map(|(test, _)| test.name.as_str())
            .collect();
        if !missing.is_empty() {
            let message = format!(
                "`{}` has no result for {}: {}",
                source.name,
                counted(missing.len(), "path"),
                listed(missing)
            );
            output::diagnose(&Diagnostic::warning(message).into());
        }
        let suite_modules: HashSet<(&str, &str)> =
            ours.iter().map(|case| (case.binary, case.module)).collect();
        let is_near = |case: &JunitCase<'_>| {
            module.is_some() || suite_modules.contains(&(case.binary, case.module))
        };
        let failed =
            others.into_iter().filter(|case| case.verdict > Verdict::Passed && is_near(case));
        Ok(Self {
            tallies: tallies(planned, &verdicts),
            verdicts,
            other_failures: failed.map(|case| case.test.to_owned()).collect(),
        })
    }
}

/// Several suites may have tests of one name. This picks the suite that is named after the model.
fn of_one_suite<'c, 'd>(
    mut cases: Vec<&'c JunitCase<'d>>,
    model: &str,
    file: &str,
) -> Result<Vec<&'c JunitCase<'d>>, Diagnostic> {
    let model = snake(model);
    let in_module = |case: &JunitCase<'_>| case.module.split("::").any(|part| part == model);
    let in_binary = |case: &JunitCase<'_>| {
        case.binary.rsplit([':', '/']).next().map(snake).as_ref() == Some(&model)
    };
    for is_named in [&in_module as &dyn Fn(&JunitCase<'_>) -> bool, &in_binary] {
        if cases.iter().any(|case| is_named(case)) {
            cases.retain(|case| is_named(case));
        }
    }
    // The variants of a suite are modules side by side, and all have the same tests.
    let mut suites: BTreeMap<(&str, &str), BTreeSet<&str>> = BTreeMap::new();
    for case in &cases {
        let named = case.module.split_once(&format!("{model}::")).filter(|_| in_module(case));
        let module =
            named.map_or(case.module, |(before, _)| &case.module[..before.len() + model.len()]);
        suites.entry((case.binary, module)).or_default().insert(case.test);
    }
    let parent =
        |&(binary, module): &(&'d str, &'d str)| Some((binary, module.rsplit_once("::")?.0));
    let parents: HashSet<Option<(&str, &str)>> = suites.keys().map(parent).collect();
    let are_variants = parents.len() == 1
        && !parents.contains(&None)
        && suites.values().collect::<HashSet<_>>().len() == 1;
    if suites.len() == 1 || are_variants {
        return Ok(cases);
    }
    let names: Vec<String> =
        suites.keys().map(|(binary, module)| format!("{binary} {module}")).collect();
    let message = format!(
        "in `{file}`, several suites have tests with these names: {}",
        listed(names.iter().map(String::as_str))
    );
    Err(Diagnostic::error(message).help("name the module and not the model"))
}

struct JunitCase<'d> {
    /// nextest's binary id: `package` for a library, or else `package::target` or
    /// `package::kind/target`.
    binary: &'d str,
    module: &'d str,
    test: &'d str,
    verdict: Verdict,
}

impl<'d> JunitCase<'d> {
    fn of(node: Node<'d, '_>) -> Self {
        let name = node.attribute("name").unwrap_or_default();
        let (module, test) = name.rsplit_once("::").unwrap_or(("", name));
        Self {
            binary: node.attribute("classname").unwrap_or_default(),
            module,
            test,
            verdict: Verdict::of(node),
        }
    }

    /// True if the test is in the module at `path`, or in a module inside it, as a variant's tests
    /// are.
    fn is_in(&self, path: &str) -> bool {
        let (target, module) = path.split_once("::").unwrap_or_default();
        let binary = self.binary.rsplit_once([':', '/']).map(|(_, name)| name.replace('-', "_"));
        binary.is_none_or(|binary| binary == target)
            && format!("{}::", self.module).starts_with(&format!("{module}::"))
    }
}

fn tallies(planned: &Planned, verdicts: &[Verdict]) -> IndexVec<TransitionId, Tally> {
    let mut tallies: IndexVec<TransitionId, Tally> =
        index_vec![Tally::default(); planned.model.transitions.len()];
    for (test, verdict) in planned.all_tests().iter().zip(verdicts) {
        let ran = test.path.arcs.iter().take(verdict.failing_step().unwrap_or(usize::MAX));
        let taken: HashSet<&TransitionId> =
            ran.flat_map(|arc| &planned.graph.action(*arc).transitions).collect();
        for &transition in taken {
            tallies[transition].passed += usize::from(*verdict == Verdict::Passed);
            tallies[transition].failed += usize::from(*verdict > Verdict::Passed);
        }
    }
    let highest = tallies.iter().map(|tally| tally.suspicion()).fold(0.0, f64::max);
    for tally in &mut tallies {
        tally.is_suspect = tally.failed > 0 && tally.suspicion() == highest;
    }
    tallies
}
