//! Every shape of value that a handler may return.

/// A suite whose one handler returns `$good`, or `$bad` with a bug, which `$test` must report.
macro_rules! suite {
    ($model:tt, $handler:ident, $test:ident; $name:ident, $type:ty, $good:expr, $bad:expr, $words:literal) => {
        #[fsmt::state_machine_tests(model = $model, coverage = "transitions")]
        mod $name {
            fn start() {}

            fn $handler((): &mut ()) -> $type {
                if crate::has("bug") { $bad } else { $good }
            }

            #[test]
            fn the_bug_is_reported() {
                crate::assert_says(&crate::failure("bug", $test), $words);
            }
        }
    };
}

/// A suite whose `on_pull` has the output `clunk`.
macro_rules! returning {
    ($($case:tt)*) => { suite!("tests/models/clunk.toml", on_pull, shut_pull; $($case)*); };
}

#[derive(Debug)]
#[allow(non_camel_case_types)]
enum Sound {
    clunk,
    Squeak,
}

struct Opaque;

returning!(
    text,
    String,
    "clunk".into(),
    "clunk ".into(),
    "expected: \"clunk\"\n      actual: \"clunk \""
);
returning!(debug, super::Sound, super::Sound::clunk, super::Sound::Squeak, "actual: \"Squeak\"");
returning!(some_text, Option<&'static str>, Some("clunk"), None, "actual: no output");
returning!(
    some_debug,
    Option<super::Sound>,
    Some(super::Sound::clunk),
    Some(super::Sound::Squeak),
    "actual: \"Squeak\""
);
returning!(ok_text, Result<&'static str, String>, Ok("clunk"), Ok(""), "actual: \"\"");
returning!(
    io_error,
    std::io::Result<()>,
    Ok(()),
    Err(std::io::Error::other("jammed")),
    "returned an error:\n    jammed"
);
returning!(debug_error, Result<(), super::Sound>, Ok(()), Err(super::Sound::Squeak), "returned an error:\n    Squeak");
returning!(opaque_error, Result<(), super::Opaque>, Ok(()), Err(super::Opaque), "a value of type `runner::returns::Opaque`");
returning!(nothing, (), (), panic!("jammed"), "`on_pull` panicked at PLACE:\n    jammed");

type Later = std::pin::Pin<Box<dyn Future<Output = &'static str>>>;
returning!(
    aliased_future,
    super::Later,
    Box::pin(async { "clunk" }),
    Box::pin(async { "ping" }),
    "actual: \"ping\""
);

/// Not a future, but `.await` makes one of it.
struct Request(&'static str);

impl IntoFuture for Request {
    type Output = &'static str;
    type IntoFuture = std::future::Ready<&'static str>;

    fn into_future(self) -> Self::IntoFuture {
        std::future::ready(self.0)
    }
}

returning!(
    into_future,
    impl IntoFuture<Output = &'static str>,
    super::Request("clunk"),
    super::Request("ping"),
    "actual: \"ping\""
);

/// A suite whose `on_toggle` has no output.
macro_rules! wrapping {
    ($($case:tt)*) => { suite!("tests/models/lamp.toml", on_toggle, dark_toggle_toggle; $($case)*); };
}

wrapping!(
    inside_ok,
    Result<Result<(), u8>, ()>,
    Ok(Ok(())),
    Ok(Err(7)),
    "returned an error:\n    7"
);
wrapping!(inside_some, Option<Result<(), u8>>, None, Some(Err(7)), "returned an error:\n    7");
wrapping!(
    borrowed,
    &'static Result<(), super::Opaque>,
    &Ok(()),
    &Err(super::Opaque),
    "a value of type `runner::returns::Opaque`"
);

#[fsmt::state_machine_tests(model = "tests/models/latch.toml", coverage = "transitions")]
mod latch {
    use crate::{assert_says, failure, has};

    struct Latch;

    impl Drop for Latch {
        fn drop(&mut self) {
            assert!(!has("leak"));
        }
    }

    fn start(_: Start) -> Latch {
        Latch
    }

    /// The model's output is this very error.
    fn on_force(_: &mut Latch) -> Option<Result<(), u8>> {
        Some(Err(7))
    }

    fn refuse(_: &mut Latch, _: &fsmt::Step) -> bool {
        !has("accepts")
    }

    #[test]
    fn a_refusal_is_a_check() {
        assert_says(&failure("accepts", twice), "`refuse` returned false");
    }

    #[test]
    fn without_finish_a_panic_at_the_end_is_in_drop() {
        assert_says(&failure("leak", twice), "`drop` panicked");
    }
}
