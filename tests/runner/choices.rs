//! A system that chooses, with regions, refusals, a marker and a mock clock.

#[fsmt::state_machine_tests(
    model = "tests/models/kettle.toml",
    coverage = "faults",
    strict = true,
    walks = 10
)]
mod kettle {
    use std::time::Duration;

    use crate::{assert_says, failure, has};

    #[derive(Default)]
    struct Kettle {
        /// The time until the water boils.
        left: Option<Duration>,
        is_hot: bool,
        is_whistling: bool,
        requests: usize,
    }

    fn start() -> Kettle {
        Kettle::default()
    }

    fn on_heat(kettle: &mut Kettle) -> &'static str {
        kettle.requests += 1;
        if kettle.requests % 2 == 1 || has("never heats") {
            return "later";
        }
        kettle.left = Some(Duration::from_secs(if has("slow") { 70 } else { 40 }));
        "heating"
    }

    fn on_stop(kettle: &mut Kettle) -> &'static str {
        kettle.left = kettle.left.filter(|_| has("keeps heating"));
        let answer = if kettle.is_hot && !has("spills") { "poured" } else { "stopped" };
        kettle.is_hot &= has("stays full");
        answer
    }

    fn refuse(kettle: &mut Kettle, step: &fsmt::Step) -> bool {
        (step.event == "heat") == (kettle.is_hot || kettle.left.is_some())
    }

    fn next_output(kettle: &mut Kettle) -> Result<Option<&'static str>, &'static str> {
        let output = std::mem::take(&mut kettle.is_whistling).then_some("whistle");
        if has("deaf") { Err("no sensor") } else { Ok(output) }
    }

    fn invariant(kettle: &Kettle) -> bool {
        // Only a check right after the whistle is read can see this.
        !(has("cracks") && kettle.is_hot && !kettle.is_whistling)
    }

    fn pass_time(kettle: &mut Kettle, time: Duration) {
        let Some(left) = kettle.left else { return };
        kettle.left = left.checked_sub(time);
        kettle.is_hot = kettle.left.is_none();
        kettle.is_whistling = kettle.is_hot;
    }

    fn defect_stays_full(kettle: &Kettle) -> bool {
        !kettle.is_hot
    }

    #[test]
    fn a_wrong_answer_is_shown_with_the_allowed_ones() {
        insta::assert_snapshot!(failure("spills", boil));
    }

    #[test]
    fn a_missed_deadline_names_the_state_and_the_time() {
        assert_says(&failure("slow", boil), "must leave `heating` within 1m");
        assert_says(&failure("slow", walk_away), "must leave `heating` within 1m");
    }

    #[test]
    fn a_move_after_its_state_was_left_fails() {
        assert_says(&failure("keeps heating", give_up), "actual: \"whistle\"");
    }

    #[test]
    fn an_answer_that_never_comes_fails() {
        assert_says(&failure("never heats", boil), "in all 50 attempts");
    }

    #[test]
    fn an_error_from_next_output_fails() {
        assert_says(&failure("deaf", give_up), "no sensor");
    }

    #[test]
    fn checks_run_after_the_output_of_a_move() {
        assert_says(&failure("cracks", boil), "`invariant` returned false");
    }

    #[test]
    fn a_marker_is_checked_once_it_is_certain() {
        assert_says(&failure("stays full", boil), "defect_stays_full");
    }
}
