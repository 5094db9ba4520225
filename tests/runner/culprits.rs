//! Which step a report blames, where nothing shows the state.

use crate::{assert_says, has};

/// A gate that opens for two coins.
#[derive(Default)]
struct Gate {
    is_open: bool,
    coins: u8,
    looks: u8,
}

impl Gate {
    fn send(&mut self, event: &str) -> Result<&'static str, &'static str> {
        match (self.is_open, event) {
            (false, "coin") if self.coins < 2 => self.coins += if has("double") { 2 } else { 1 },
            (false, "push") if self.coins == 2 => (self.is_open, self.coins) = (!has("stuck"), 0),
            (true, "pass") => self.is_open = has("stays open"),
            (true, "hum") if !has("mute") => {}
            (is_open, "look") => {
                self.looks += 1;
                let is_dark = has("dark") && is_open || has("worn") && self.looks == 3;
                return Ok(if is_dark {
                    "dark"
                } else if is_open {
                    "green"
                } else {
                    "red"
                });
            }
            _ => return Err("refused"),
        }
        Ok("")
    }
}

macro_rules! suite {
    ($name:ident, $shrinks:tt, $($items:item)*) => {
        #[fsmt::state_machine_tests(model = "tests/models/gate.toml", coverage = "starts", shrink = $shrinks)]
        mod $name {
            use super::Gate;

            fn start() -> Gate {
                Gate { is_open: crate::has("born open"), ..Gate::default() }
            }

            fn apply(gate: &mut Gate, step: &fsmt::Step) -> Result<&'static str, &'static str> {
                gate.send(step.event)
            }

            fn refuse(gate: &mut Gate, step: &fsmt::Step) -> bool {
                gate.send(step.event).is_err()
            }

            $($items)*

            /// The report on these events.
            pub fn report(bug: &'static str, events: &str) -> String {
                let table = &__FSMT_TABLE;
                let mut node = table.starts[0].node;
                let mut keys = Vec::new();
                for event in events.split(' ') {
                    let arc = table.arcs.iter().find(|arc| arc.from == node && arc.event == event).unwrap();
                    keys.push(arc.key);
                    node = arc.to;
                }
                crate::failure(bug, move || __fsmt_run("x", "shut", &keys).assert())
            }
        }
    };
}

suite!(blind, true,);
suite!(unshrunk, false,);
suite!(
    sighted,
    true,
    fn state(gate: &Gate) -> State {
        if gate.is_open { State::Open } else { State::Shut }
    }
);
suite!(
    finished,
    true,
    fn finish(gate: Gate) -> bool {
        !crate::has("stays open") || !gate.is_open
    }
);

#[test]
fn a_wrong_output_is_traced_to_the_step_before_and_into_the_shortest_path() {
    insta::assert_snapshot!(blind::report("stays open", "look coin coin push hum pass look"));
}

#[test]
fn a_refusal_that_fails_is_traced() {
    let report = blind::report("stays open", "coin coin push pass hum");
    assert_says(&report, "step 4 probably led to `open`, not `shut` (tests/models/gate.toml:8)");
}

#[test]
fn an_error_in_a_handler_may_come_from_an_earlier_step_or_its_own() {
    for bug in ["stuck", "mute"] {
        let report = blind::report(bug, "coin coin push hum");
        assert_says(
            &report,
            "step 4 itself probably went wrong\n    or step 3 led to `shut`, not `open`",
        );
    }
}

#[test]
fn a_wrong_assignment_is_traced_even_where_the_state_is_seen() {
    for report in [blind::report, sighted::report] {
        assert_says(&report("double", "coin look coin"), "step 1 left `coins` at 2, not 1");
    }
}

#[test]
fn a_wrong_start_is_a_suspect() {
    assert_says(&blind::report("born open", "look"), "or `start` led to `open`, not `shut`");
}

#[test]
fn a_later_output_confirms_a_step_and_clears_it() {
    let report = blind::report("mute", "coin coin push look hum");
    assert!(!report.contains("step 3 led"), "{report}");
    let report = blind::report("dark", "coin coin push pass look coin coin push look");
    assert_says(&report, "  ok       4  open --pass--> shut");
}

#[test]
fn an_output_that_no_state_gives_is_the_steps_own_fault() {
    let report = blind::report("dark", "coin coin push look");
    assert_says(&report, "  unsure   3  shut --push--> open");
    assert_says(&report, "No earlier step is a likely cause, so step 4 itself probably went wrong");
}

#[test]
fn what_no_single_fault_explains_is_called_so() {
    assert_says(&blind::report("worn", "look look coin look"), "No single fault was found");
}

#[test]
fn the_trials_of_shrinking_rule_suspects_out() {
    assert_says(&unshrunk::report("double", "coin look coin"), "  suspect  2");
    assert_says(&blind::report("double", "coin look coin"), "  unsure   2");
}

#[test]
fn a_failure_in_finish_is_traced() {
    let report = finished::report("stays open", "coin coin push pass");
    assert_says(&report, "step 4 led to `open`, not `shut`");
}

#[fsmt::state_machine_tests(model = "tests/models/odometer.toml", coverage = "starts")]
mod large {
    use crate::{assert_says, failure, has};

    fn start() -> usize {
        0
    }

    fn apply(stops: &mut usize, step: &fsmt::Step) -> &'static str {
        *stops += usize::from(step.event == "stop");
        if step.to == "parked" || has("stalls") && *stops > 0 { "still" } else { "rolling" }
    }

    #[test]
    fn a_report_from_partial_tables_says_so() {
        assert_says(
            &failure("stalls", trip),
            "but there may be one.\nThe model or the path is too large",
        );
    }
}

#[fsmt::state_machine_tests(model = "tests/models/reader.toml", coverage = "starts")]
mod reader {
    use crate::{assert_says, failure, has};

    fn start() -> u8 {
        0
    }

    fn on_read(position: &mut u8) -> Result<&'static str, &'static str> {
        if *position == 2 {
            return Err(if has("other error") { "on fire" } else { "no more" });
        }
        *position += u8::from(!has("stays"));
        if has("error for output") { Err("Byte") } else { Ok("byte") }
    }

    fn on_back(position: &mut u8) -> Result<&'static str, &'static str> {
        *position = position.checked_sub(1).ok_or("no less")?;
        Ok("moved")
    }

    #[test]
    fn an_error_that_no_state_gives_is_not_blamed_on_an_earlier_step() {
        let report = failure("other error", past_the_end);
        assert!(report.contains("on fire") && !report.contains("led to"), "{report}");
    }

    #[test]
    fn an_error_that_another_state_gives_points_to_the_step_that_led_there() {
        assert_says(&failure("stays", there_and_back), "step 1 probably led to `first`");
        assert_says(&failure("stays", past_the_end), "probably led to `first`");
    }

    #[test]
    fn an_error_with_the_text_of_the_output_gets_advice() {
        assert_says(&failure("error for output", past_the_end), "write `error = \"Byte\"`");
        assert!(!failure("stays", there_and_back).contains("write `error"));
    }
}
