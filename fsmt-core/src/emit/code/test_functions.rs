//! The test functions, as text.
//!
//! They are text and not tokens because a checked-in suite is read by people, with its comments and
//! one step a line. A suite that is planned at compile time is parsed from the same text, so the
//! two cannot drift apart.

use index_vec::IndexSlice;
use proc_macro2::TokenStream;

use super::runtimes;
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::futures;
use crate::emit::parse::test_module::{Suite, TestModule};
use crate::emit::parse::tokens::as_typed;
use crate::graph::ArcId;
use crate::model::Model;
use crate::options::Gaps;
use crate::suite::{GAPS_TEST, Test};
use crate::text::{counted, printable};
use crate::verify::{Gap, Reason};

/// How each test's one statement begins.
pub(crate) const CALL: &str = "__fsmt_run(";
pub(crate) const LEARNING_TEST: &str = "fsmt_learn";
/// How the comment above the test of a known defect begins.
pub(crate) const KNOWN: &str = "// Must fail at its last step:";
/// A function that lists more lines than this nears the limit of clippy's `too_many_lines`.
const MOST_LINES: usize = 90;
const ALLOW_LENGTH: &str = "#[allow(clippy::too_many_lines)]\n";
/// How many gaps the reason in `#[ignore]` names.
const MOST_GAPS_NAMED: usize = 3;

pub(crate) fn text(module: &TestModule, suite: &Suite) -> String {
    let model = &module.model;
    let keys = module.graph.keys(model);
    let printer = Printer { module, keys: &keys, frame: Frame::of(module.annotated()) };
    let mut text = String::new();
    for (index, test) in suite.tests.iter().enumerate() {
        text.push('\n');
        if index < model.paths.len() {
            text += "// Written in the model.\n";
        }
        text += &printer.test(test);
    }
    // `plan` says which arguments go unsent. A test for that would make released suites stale.
    let mut gaps = suite.plan.gaps.clone();
    gaps.retain(|gap| gap.reason != Reason::Unsent);
    if !gaps.is_empty() && module.attribute.options.gaps != Some(Gaps::Allow) {
        text.push('\n');
        text += &gaps_test(model, &gaps);
    }
    text
}

/// The test of the random walks, which no checked-in suite holds.
pub(crate) fn walks(module: Annotated<'_>) -> Option<TokenStream> {
    module.attribute.walks?;
    let text = Frame::of(module).around("fsmt_random_walks", "__fsmt_walk()");
    let test = text.parse().expect("the attributes came as tokens");
    Some(match futures::runtime_attribute(module) {
        Some(attribute) => runtimes::made_plain(test, attribute),
        None => test,
    })
}

/// The one test of a model in Rust.
pub(crate) fn exploration(module: Annotated<'_>) -> String {
    Frame::of(module).around("fsmt_explore", "__fsmt_explore()")
}

/// The one test of a module that is being learned.
pub(crate) fn learning(module: Annotated<'_>) -> String {
    Frame::of(module).around(LEARNING_TEST, "__fsmt_learn()")
}

/// What comes before the name of a test that the user writes to call `replay`.
pub(crate) fn header(module: Annotated<'_>) -> String {
    let Frame { test, attributes, is_async, .. } = Frame::of(module);
    match futures::runtime_attribute(module) {
        Some(_) => format!("#[test]\n{attributes}fn"),
        None => format!("#[{test}]\n{attributes}{}fn", if is_async { "async " } else { "" }),
    }
}

/// All of a test function but its call.
struct Frame {
    test: String,
    attributes: String,
    is_async: bool,
    is_supervised: bool,
}

impl Frame {
    fn of(module: Annotated<'_>) -> Self {
        let attribute = module.attribute;
        let others = attribute.attributes.iter().map(|other| format!("#[{}]\n", as_typed(other)));
        Self {
            test: attribute.test.as_ref().map_or_else(|| "test".to_owned(), as_typed),
            attributes: others.collect(),
            is_async: futures::has_async_tests(module),
            is_supervised: futures::is_supervised(module),
        }
    }

    fn around(&self, name: &str, call: &str) -> String {
        let Self { test, attributes, is_async, is_supervised } = self;
        let asyncness = if *is_async { "async " } else { "" };
        let wait = if *is_async { "\n    .await" } else { "" };
        let body = format!("{{\n    {call}{wait}\n    .assert();\n}}\n");
        if !is_supervised {
            return format!("#[{test}]\n{attributes}{asyncness}fn {name}() {body}");
        }
        let inner = format!("#[{test}]\n{asyncness}fn path() {body}__fsmt::supervised(path);");
        let inner: String = inner.lines().map(|line| format!("    {line}\n")).collect();
        format!("#[test]\n{attributes}#[allow(unnameable_test_items)]\nfn {name}() {{\n{inner}}}\n")
    }
}

struct Printer<'m> {
    module: &'m TestModule,
    keys: &'m IndexSlice<ArcId, [String]>,
    frame: Frame,
}

impl Printer<'_> {
    fn test(&self, Test { name, path, markers, known }: &Test) -> String {
        let Self { module: TestModule { model, graph, .. }, keys, frame } = self;
        let mut text = String::new();
        text.extend(known.iter().map(|reason| format!("{KNOWN} {}\n", printable(reason))));
        if !markers.is_empty() {
            let names: Vec<&str> =
                markers.iter().map(|marker| model.markers[*marker].name.text.as_str()).collect();
            text += &format!("// Activates {}.\n", printable(&names.join(", ")));
        }
        if path.arcs.len() > MOST_LINES {
            text += ALLOW_LENGTH;
        }
        let mut call = format!("{CALL}{name:?}, {:?}, &[\n", model.start_name(path.start));
        for arc in &path.arcs {
            let note = if graph.action(*arc).refused_in.is_some() { " // refused" } else { "" };
            call += &format!("        {:?},{note}\n", keys[*arc]);
        }
        text + &frame.around(name, &(call + "    ])"))
    }
}

/// An ignored test, whose reason shows the gaps in every run.
fn gaps_test(model: &Model, gaps: &[Gap]) -> String {
    let line =
        |gap: &Gap| printable(&format!("{}: {}", gap.subject.describe(model), gap.explain(model)));
    let lines: Vec<String> = gaps.iter().map(line).collect();
    let (named, rest) = lines.split_at(lines.len().min(MOST_GAPS_NAMED));
    let mut reason = format!("{}: {}", counted(lines.len(), "gap"), named.join("; "));
    if !rest.is_empty() {
        reason += &format!("; and {} more, which `-- --ignored --nocapture` lists", rest.len());
    }
    let allow = if lines.len() > MOST_LINES { ALLOW_LENGTH } else { "" };
    let list: String = lines.iter().map(|line| format!("        {line:?},\n")).collect();
    format!(
        "{allow}#[test]\n#[ignore = {reason:?}]\nfn {GAPS_TEST}() {{\n    \
         __fsmt::list_gaps(&[\n{list}    ]);\n}}\n"
    )
}
