//! Handlers that the attribute cannot see: imported, renamed, from a macro or under a `cfg`.

use crate::{assert_says, failure, has, log};

#[derive(Default)]
pub struct Button(bool);

mod common {
    use super::{Button, has, log};

    pub fn start() -> Result<Button, String> {
        if has("start") { Err("no button".into()) } else { Ok(Button::default()) }
    }

    pub async fn on_press(button: &mut Button) -> &'static str {
        button.0 = !has("dark");
        if has("output") { "clack" } else { "click" }
    }

    pub fn apply(button: &mut Button, step: &fsmt::Step) -> std::io::Result<()> {
        assert_eq!(step.event, "release");
        button.0 = false;
        if has("apply") { Err(std::io::Error::other("jammed")) } else { Ok(()) }
    }

    pub fn check_on(button: &Button) -> bool {
        button.0
    }

    pub fn defect_sticks(_: &mut Button) -> Result<bool, String> {
        if has("defect error") { Err("stuck".into()) } else { Ok(!has("defect")) }
    }

    pub fn invariant(_: &Button, _: &fsmt::Step) {
        assert!(!has("invariant"));
    }

    pub fn finish(_: Button) -> bool {
        !has("finish")
    }

    pub fn teardown(_: Button) {
        log("teardown");
    }
}

fn each_bug_fails(test: fn()) {
    for (bug, words) in [
        ("start", "no button"),
        ("dark", "`check_on` returned false"),
        ("output", "wrong output from `on_press`"),
        ("apply", "jammed"),
        ("defect", "`defect_sticks` returned false"),
        ("defect error", "stuck"),
        ("invariant", "`invariant` panicked"),
        ("finish", "`finish` returned false"),
    ] {
        assert_says(&failure(bug, test), words);
    }
    failure("dark", test);
    assert!(crate::CALLS.take().contains(&"teardown".to_owned()));
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", strict = true, sees = "state")]
mod by_glob {
    use super::common::*;

    #[test]
    fn each_runs() {
        super::each_bug_fails(round);
    }
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", strict = true)]
mod by_name {
    use self::press as on_press;
    use super::common::on_press as press;
    use super::common::{apply, check_on, defect_sticks, finish, invariant, start, teardown};

    #[test]
    fn each_runs() {
        super::each_bug_fails(round);
        _ = press;
    }
}

macro_rules! state_function {
    () => {
        fn state(button: &Box<Button>) -> State {
            if button.0 { State::On } else { State::Off }
        }
    };
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", strict = true, sees = "state")]
mod from_a_macro_and_through_a_box {
    use super::common::{apply, defect_sticks, on_press};
    use super::{Button, assert_says, failure};

    state_function!();

    fn start() -> Box<Button> {
        Box::default()
    }

    #[test]
    fn the_state_is_compared() {
        assert_says(&failure("dark", round), "wrong state");
    }
}

#[allow(dead_code)]
mod strangers {
    pub fn invariant(_: &str, _: u8, _: u8) {
        unreachable!()
    }

    pub fn check_on(_: &String) {
        unreachable!()
    }

    pub fn finish() {
        unreachable!()
    }

    #[allow(non_upper_case_globals)]
    pub const observe: u8 = 0;

    pub mod state {}
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", strict = true, level = 2)]
mod collisions_are_ignored {
    use super::common::{apply, defect_sticks, on_press, start};
    #[allow(unused_imports)]
    use super::strangers::*;
}

mod vague {
    use super::{Button, has};

    pub fn invariant(_: &Button) -> u8 {
        0
    }

    pub fn on_press(_: &mut Button) {}

    pub fn on_release(_: &mut Button) -> Option<&'static str> {
        has("alarm").then_some("alarm")
    }

    pub fn check_off(_: &dyn std::fmt::Debug) {}
}

macro_rules! fails_under_strict {
    ($name:ident, $bug:literal, $words:literal, $($items:tt)*) => {
        #[fsmt::state_machine_tests(
            model = "tests/models/button.toml", strict = true, level = 2, attributes(ignore = "it may fail")
        )]
        mod $name {
            use super::common::{defect_sticks, start};
            $($items)*

            #[test]
            fn it_fails() {
                crate::assert_says(&crate::failure($bug, round), $words);
            }
        }
    };
}

fails_under_strict! {
    a_check_that_returns_a_number,
    "",
    "`invariant` returns a value that nothing compares",
    use super::{
        common::{apply, on_press},
        vague::invariant,
    };
}
fails_under_strict! {
    a_handler_that_cannot_see_its_output,
    "",
    "nothing compares the output",
    use super::{common::apply, vague::on_press};
}
fails_under_strict! {
    a_spurious_output,
    "alarm",
    "expected: no output\n      actual: \"alarm\"",
    use super::{common::on_press, vague::on_release};
}
fails_under_strict! {
    a_false_that_nothing_compares,
    "",
    "actual: \"false\"",
    use super::common::on_press;
    fn on_release(_: &mut super::Button) -> bool {
        false
    }
}
fails_under_strict! {
    a_check_of_a_trait_object,
    "",
    "`check_off` is not called",
    use super::{
        common::{apply, on_press},
        vague::check_off,
    };
}
fails_under_strict! {
    a_teardown_of_something_else,
    "",
    "`teardown` is not called",
    use super::common::{apply, on_press};
    fn teardown(_: u8) {}
}

#[fsmt::state_machine_tests(model = "tests/models/button.toml", strict = true)]
mod configured {
    use super::common::{apply, defect_sticks, on_press};
    use super::{Button, assert_says, failure, has};

    #[cfg(not(test))]
    async fn start(_: Start) -> Absent {}

    #[cfg(test)]
    fn start() -> Button {
        Button::default()
    }

    #[cfg(not(test))]
    async fn check_on(_: &Absent, _: &fsmt::Step) {}

    #[cfg(test)]
    fn check_on(button: &Button) -> bool {
        button.0
    }

    #[cfg(not(test))]
    fn invariant(_: &Absent) {}

    #[cfg(not(test))]
    fn on_release(_: &mut Absent) {}

    #[cfg(test)]
    fn state(button: &Button) -> State {
        if button.0 || has("dark") || has("state") { State::On } else { State::Off }
    }

    #[cfg(test)]
    fn finish(_: Button) -> bool {
        !has("finish")
    }

    #[test]
    fn the_functions_that_exist_run() {
        assert_says(&failure("state", round), "wrong state");
        assert_says(&failure("apply", round), "jammed");
        assert_says(&failure("finish", round), "`finish` returned false");
    }
}

mod remarks {
    pub fn on_toggle(is_lit: &mut bool) -> Option<&'static str> {
        *is_lit = !*is_lit;
        crate::has("alarm").then_some("alarm")
    }
}

/// A handler that is a helper too gets no warning, but `strict` still judges it.
#[fsmt::state_machine_tests(model = "tests/models/lamp.toml", strict = true, level = 2, walks = 1)]
mod also_a_helper {
    use super::remarks::on_toggle;

    fn start() -> bool {
        false
    }

    #[test]
    fn what_it_returns_is_not_passed_over() {
        assert_eq!(on_toggle(&mut start()), None);
        crate::assert_says(&crate::failure("alarm", fsmt_random_walks), "expected: no output");
    }
}
