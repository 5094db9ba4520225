//! The end of a test function.

use super::context::{Report, Verdict};
use crate::report::stderr;

/// How a test went.
#[must_use]
pub struct Outcome {
    name: &'static str,
    verdict: Verdict,
    recorder: Option<fn(&str, &str)>,
}

impl Outcome {
    pub(super) fn new(name: &'static str, verdict: Verdict) -> Self {
        Self { name, verdict, recorder: None }
    }

    /// Has `recorder` check the snapshot of a test that passed.
    pub fn with_snapshot(self, recorder: fn(&str, &str)) -> Self {
        Self { recorder: Some(recorder), ..self }
    }

    /// Panics with the report if the test failed.
    #[track_caller]
    pub fn assert(self) {
        match (self.verdict, self.recorder) {
            (Err(Report::Full(text)), _) => panic!("{text}"),
            // With no panic hook, there is no heading and no backtrace.
            (Err(Report::Brief(text)), _) => {
                eprintln!("{text}");
                std::panic::resume_unwind(Box::new(text))
            }
            (Ok(Some(snapshot)), Some(recorder)) => recorder(self.name, &snapshot),
            (Ok(_), _) => {}
        }
    }
}

/// The recorder for an imported `observe` when insta is not enabled.
pub fn cannot_record(is_strict: bool) {
    let topic = "nothing compares what `observe` returns;";
    let advice = "turn on fsmt's `insta` feature";
    assert!(!is_strict, "{topic} {advice}");
    stderr::warn(topic, advice);
}

/// The body of the ignored test that stands for a suite's gaps.
pub fn list_gaps(gaps: &[&str]) {
    println!("The suite does not hold:");
    gaps.iter().for_each(|gap| println!("  {gap}"));
}
