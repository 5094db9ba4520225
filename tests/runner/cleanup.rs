//! `teardown`, `variants`, and handlers that take the system by value.

use crate::{CALLS, assert_says, failure, has, log};

#[fsmt::state_machine_tests(
    model = "tests/models/button.toml",
    variants(memory, on_disk),
    level = 2
)]
mod with_finish {
    use super::{CALLS, assert_says, failure, has, log};

    fn start(variant: Variant) -> Variant {
        log(format!("start {}", variant.name()));
        assert!(!has("claimed") || crate::starts() == 1, "the rig is claimed");
        variant
    }

    fn apply(variant: &mut Variant, step: &fsmt::Step) {
        let is_hit = step.event == "release" && *variant == Variant::OnDisk;
        assert!(!(is_hit && (has("disk") || has("claimed") || has("both"))), "disk full");
    }

    fn defect_sticks(_: &Variant) {}

    fn finish(_: Variant) {
        log("finish");
    }

    async fn teardown(_: Variant) -> Result<(), &'static str> {
        log("teardown");
        if has("both") { Err("still mounted") } else { Ok(()) }
    }

    fn round(variant: Variant) {
        let test = fsmt::__private::Test::of_path(
            &__FSMT_TABLE,
            __fsmt_system,
            variant as usize,
            "round",
            "off",
            &["press -> on", "release -> off"],
        );
        test.block_on().assert();
    }

    #[test]
    fn a_success_is_finished_and_not_torn_down() {
        round(Variant::Memory);
        assert_eq!(CALLS.take(), ["start memory", "finish"]);
    }

    #[test]
    fn each_failing_trial_is_torn_down() {
        let report = failure("disk", || round(Variant::OnDisk));
        assert_says(&report, "--exact cleanup::with_finish::on_disk::round");
        let calls = CALLS.take();
        assert_eq!(calls[..4], ["start on_disk", "teardown", "start on_disk", "teardown"]);
        assert!(calls.chunks(2).all(|pair| pair[1] == "teardown" || pair[1] == "finish"));
    }

    #[test]
    fn a_failing_teardown_does_not_hide_the_failure() {
        let report = failure("both", || round(Variant::OnDisk));
        assert_says(&report, "disk full");
        assert_says(&report, "still mounted");
    }

    #[test]
    fn a_trial_that_fails_in_start_offers_no_path() {
        let report = failure("claimed", || round(Variant::OnDisk));
        assert_says(&report, "the rig is claimed");
        assert!(!report.contains("[[paths]]") && !report.contains("did not repeat"), "{report}");
    }
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", level = 2)]
mod by_value {
    use super::{CALLS, assert_says, failure, has, log};

    struct Button(bool);

    fn start() -> Button {
        Button(false)
    }

    async fn on_press(_: Button) -> (Button, &'static str) {
        (Button(!has("dark")), if has("output") { "clack" } else { "click" })
    }

    fn on_release(_: Button, _: &fsmt::Step) -> Result<Button, &'static str> {
        if has("release") { Err("jammed") } else { Ok(Button(false)) }
    }

    fn defect_sticks(_: &Button) {}

    fn check_on(button: &Button) -> bool {
        button.0
    }

    fn teardown(_: &mut Button) -> bool {
        log("teardown");
        !has("teardown")
    }

    #[test]
    fn the_system_that_comes_back_is_the_one_checked() {
        assert_says(&failure("dark", round), "`check_on` returned false");
        assert_says(&failure("output", round), "wrong output");
        assert_says(&failure("release", round), "jammed");
    }

    #[test]
    fn with_no_finish_teardown_ends_a_success_and_can_fail_it() {
        round();
        assert_eq!(CALLS.take(), ["teardown"]);
        assert_says(&failure("teardown", round), "`teardown` returned false");
    }
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", level = 2)]
mod a_helper_stays_one {
    use super::{CALLS, assert_says, failure, has, log};

    struct Button;

    impl Drop for Button {
        fn drop(&mut self) {
            assert!(!has("drop"), "dropped badly");
        }
    }

    fn start() -> Button {
        teardown(Button);
        Button
    }

    fn apply(_: &mut Button, _: &fsmt::Step) {}

    fn defect_sticks(_: &Button) {}

    fn teardown(button: Button) {
        log("helper");
        std::mem::forget(button);
    }

    #[test]
    fn it_runs_only_where_it_is_called() {
        round();
        assert_eq!(CALLS.take(), ["helper"]);
    }

    #[test]
    fn a_panic_in_drop_fails_the_test() {
        assert_says(&failure("drop", round), "dropped badly");
    }
}
