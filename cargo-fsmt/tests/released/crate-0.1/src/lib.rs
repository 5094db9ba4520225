//! The systems under test, and a switch that breaks them.

#![deny(warnings, missing_docs)]

/// False for the one part that the variable `BROKEN` names.
pub fn works(part: &str) -> bool {
    !std::env::var("BROKEN").is_ok_and(|broken| broken == part)
}

/// An error if the part is broken.
pub fn outcome(works: bool) -> Result<(), String> {
    if works { Ok(()) } else { Err("broken".to_owned()) }
}

/// The text, or another if the part is broken.
pub fn says(works: bool, text: &'static str) -> &'static str {
    if works { text } else { "broken" }
}

/// A system that is neither `Clone` nor `Send`.
#[derive(Default)]
pub struct Lamp {
    /// Whether it is lit.
    pub is_on: bool,
    /// How often it was toggled.
    pub toggles: std::rc::Rc<std::cell::Cell<usize>>,
}

impl Lamp {
    /// Turns it on or off.
    pub fn toggle(&mut self) {
        self.is_on = !self.is_on;
        self.toggles.set(self.toggles.get() + 1);
    }
}

#[cfg(test)]
#[paths::state_machine_tests(model = "beside.toml", gaps = "deny")]
mod unit {
    use super::*;

    fn start() -> Lamp {
        Lamp::default()
    }

    fn on_toggle(lamp: &mut Lamp) {
        lamp.toggle();
    }

    fn check_lit(lamp: &Lamp) -> bool {
        lamp.is_on && works("unit")
    }
}
