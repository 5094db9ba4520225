//! Calls that never return. They run on another thread, so each module has one fixed bug.

macro_rules! hangs {
    ($name:ident, $words:literal, $($handlers:item)*) => {
        #[fsmt::state_machine_tests(
            model = "tests/models/button.toml", timeout = "200ms", level = 2, attributes(ignore = "it hangs")
        )]
        mod $name {
            /// A system need not be `Send`.
            type Button = std::rc::Rc<()>;

            fn start() -> Button {
                Button::default()
            }

            fn apply(_: &mut Button, _: &fsmt::Step) {}

            fn defect_sticks(_: &Button) {}

            $($handlers)*

            #[test]
            fn it_fails() {
                crate::assert_says(&crate::failure("", round), $words);
            }
        }
    };
}

hangs! {
    awaiting,
    "`on_release` timed out",
    async fn on_release(_: &mut Button) {
        std::future::pending::<()>().await
    }
}
hangs! {
    blocking,
    "failed at step 2 of 2",
    fn on_release(_: &mut Button) {
        loop {
            std::thread::park()
        }
    }
}
hangs! {
    returning_late,
    "`check_on` timed out",
    fn check_on(_: &Button) {
        std::thread::sleep(std::time::Duration::from_millis(300))
    }
}
hangs! {
    finishing_late,
    "`finish` timed out",
    fn finish(_: Button) {
        std::thread::sleep(std::time::Duration::from_millis(300))
    }
}
hangs! {
    in_teardown_after_a_failure,
    "`check_on` returned false",
    fn check_on(_: &Button) -> bool {
        false
    }
    fn teardown(_: Button) {
        loop {
            std::thread::park()
        }
    }
}
hangs! {
    failing_in_time,
    "`check_on` returned false",
    fn check_on(_: &Button) -> bool {
        false
    }
}
