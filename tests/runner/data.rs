//! Arguments, computed outputs and enumerations.

#[fsmt::state_machine_tests(
    model = "tests/models/shelf.toml",
    coverage = "faults",
    strict = true,
    walks = 20
)]
mod shelf {
    use fsmt::Step;

    use crate::{assert_says, failure, has};

    #[derive(Default)]
    struct Shelf {
        keys: Vec<i64>,
        is_lazy: bool,
    }

    fn start() -> Shelf {
        Shelf::default()
    }

    fn on_put(shelf: &mut Shelf, step: &Step) -> usize {
        let key = step.args.int("key");
        shelf.keys.push(key);
        shelf.keys.len() + usize::from(has("three") && key == 3)
    }

    fn on_peek(shelf: &mut Shelf) -> &'static str {
        if shelf.keys.is_empty() { "none" } else { "some" }
    }

    fn on_clear(shelf: &mut Shelf, step: &Step) {
        shelf.keys.clear();
        shelf.is_lazy =
            step.args.name("how") == "lazy" && !(has("loud") && step.args.bool("is_loud"));
    }

    fn on_kill(_: &mut Shelf, step: &Step) {
        if has("typo") {
            _ = step.args.int("key");
        }
    }

    fn invariant(shelf: &Shelf, step: &Step) {
        assert_eq!(shelf.is_lazy, step.after.name("mode") == "lazy");
        assert_eq!(shelf.keys.last().copied().unwrap_or(0), step.after.int("last"));
    }

    #[test]
    fn a_report_shows_the_arguments_and_shrinks_to_a_path_that_can_be_pasted() {
        let report = failure("three", fsmt_random_walks);
        assert_says(&report, "--put(key = 3)-->");
        assert_says(&report, r#""put(key = 3)"]"#);
        assert_says(&failure("loud", fsmt_random_walks), "clear(how = lazy, is_loud = true)");
    }

    #[test]
    fn an_argument_that_the_event_lacks_is_a_failure() {
        assert_says(&failure("typo", fsmt_random_walks), "`key`");
    }
}
