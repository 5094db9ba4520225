//! The known defects, as each format lists them.

use fsmt_core::model::Defect;
use fsmt_core::suite::{Test, known_tests};

use crate::faults::{Row, file_and_line};
use crate::load::Planned;

/// A known defect and its test. There is no test if no path reaches the defect.
pub struct Known {
    pub defect: Defect,
    pub test: Option<Test>,
}

impl Planned {
    pub fn known(&self) -> Vec<Known> {
        let Self { model, graph, plan, .. } = self;
        let tests = known_tests(model, graph, plan, &[]);
        plan.known.iter().zip(tests).map(|(one, test)| Known { defect: one.defect, test }).collect()
    }

    /// The suite's tests, then those of the known defects.
    pub fn all_tests(&self) -> Vec<Test> {
        let known = self.known().into_iter().filter_map(|known| known.test);
        self.tests.iter().cloned().chain(known).collect()
    }

    pub fn known_rows(&self) -> Vec<Row> {
        let row = |Known { defect, test }| {
            let reason = defect.reason(&self.model);
            let test = test.map_or_else(
                || "no test, since no path gets there without meeting another".to_owned(),
                |test| format!("test {}", test.name),
            );
            Row {
                what: defect.describe(&self.model),
                place: file_and_line(&reason.place),
                why: format!("{}; {test}", reason.text),
            }
        };
        self.known().into_iter().map(row).collect()
    }
}
