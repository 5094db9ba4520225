//! Transitions with `error`.

use crate::{assert_says, failure, has};

#[derive(Debug)]
enum Refusal {
    Full,
    Closed,
}

#[fsmt::state_machine_tests(model = "tests/models/queue.toml", strict = true, coverage = "faults")]
mod queue {
    use super::{Refusal, assert_says, failure, has};

    fn start() -> Option<u8> {
        None
    }

    fn on_push(queue: &mut Option<u8>) -> Result<(), Refusal> {
        match queue.replace(7) {
            None if has("refuses") => Err(Refusal::Full),
            None => Ok(()),
            Some(_) if has("overwrites") => Ok(()),
            Some(_) => Err(if has("other") { Refusal::Closed } else { Refusal::Full }),
        }
    }

    fn on_pop(queue: &mut Option<u8>) -> Result<u8, String> {
        queue
            .take()
            .or(has("invents").then_some(7))
            .ok_or_else(|| if has("misnames") { "void" } else { "empty" }.to_owned())
    }

    #[test]
    fn only_the_error_of_the_model_passes() {
        assert_says(&failure("refuses", all), "`on_push` returned an error");
        assert_says(&failure("overwrites", all), "actual: no error");
        assert_says(&failure("other", all), "an `Err` that begins with \"Full\"");
        assert_says(&failure("invents", all), "expected: any `Err`");
        assert_says(&failure("misnames", all), "void");
    }
}

#[fsmt::state_machine_tests(model = "tests/models/queue.toml", strict = true, level = 2)]
mod by_value {
    use super::{Refusal, assert_says, failure, has};

    type Queue = Option<u8>;

    fn start() -> Queue {
        None
    }

    fn on_push(queue: Queue) -> Result<(Queue, Result<(), Refusal>), Refusal> {
        match queue {
            None => Ok((Some(7), Ok(()))),
            Some(_) if has("loses") => Err(Refusal::Full),
            Some(_) => Ok((queue, Err(if has("other") { Refusal::Closed } else { Refusal::Full }))),
        }
    }

    fn on_pop(queue: Queue) -> (Queue, Result<u8, &'static str>) {
        (None, queue.ok_or("empty"))
    }

    #[test]
    fn the_system_must_come_back_with_the_error() {
        assert_says(&failure("loses", all), "but not the system");
        assert_says(&failure("other", all), "did not return the model's error");
    }
}
