//! Names of the user's own that fsmt might one day want, or that only look like its own.

#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
mod helpers {
    //! A module with inner attributes.
    #![deny(unused)]

    use workshop::{Lamp, works};

    #[derive(Debug, PartialEq)]
    enum Variant {
        Plain,
    }

    struct Event(&'static str);
    struct Step;
    struct Machine;
    type Result<T> = std::result::Result<T, String>;

    thread_local!(static TEARDOWNS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

    fn setup(variant: Variant, _: Step, _: Machine) -> Lamp {
        assert_eq!(variant, Variant::Plain);
        Lamp::default()
    }

    /// It has a handler's signature, but only `finish` may call it.
    fn teardown(lamp: Lamp) {
        assert_eq!((lamp.toggles.get(), TEARDOWNS.replace(1)), (2, 0));
    }

    fn states() -> [State; 2] {
        [State::Dark, State::Lit]
    }

    fn variants() -> Variant {
        Variant::Plain
    }

    fn timeout(event: Event) -> usize {
        event.0.len()
    }

    // These match nothing in the model, but are called.
    fn check_wiring(lamp: &Lamp, least: usize, _: bool) -> bool {
        lamp.toggles.get() >= least
    }

    fn on_any(lamp: &mut Lamp) {
        lamp.toggle();
    }

    fn defect_count() -> usize {
        0
    }

    fn start() -> Lamp {
        TEARDOWNS.set(0);
        setup(variants(), Step, Machine)
    }

    fn on_toggle(lamp: &mut Lamp) -> Result<()> {
        on_any(lamp);
        assert!(check_wiring(lamp, 1, true));
        workshop::outcome(timeout(Event("")) == defect_count() && works("helpers"))
    }

    fn state(lamp: &Lamp) -> State {
        states()[usize::from(lamp.is_on)]
    }

    fn finish(lamp: Lamp) {
        teardown(lamp);
    }

    #[test]
    fn check_of_my_own() {
        assert!(!start().is_on);
    }
}

/// A `teardown` that a step calls, in a module with no `finish`.
#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
mod teardown_in_a_step {
    fn start() -> u8 {
        0
    }

    fn teardown(toggles: u8) {
        assert!(toggles < 2, "called as a handler");
    }

    fn on_toggle(toggles: &mut u8) {
        teardown(*toggles);
        *toggles += 1;
    }
}

mod library {
    pub fn state(code: u8) -> bool {
        code == 1
    }

    pub fn check_lit(left: u8, right: u8, _: ()) -> bool {
        left == right
    }

    pub fn check_x() -> bool {
        true
    }

    pub fn invariant() -> bool {
        true
    }

    pub fn teardown(_: &str) {}

    pub mod finish {
        pub const LINE: u8 = 1;
    }
}

/// Imported functions are not handlers, whatever they are called.
#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
mod imports {
    use super::library::{check_lit, check_x, finish, invariant, state, teardown};

    fn start() {}

    fn on_toggle(_: &mut ()) {
        teardown("nothing");
        assert!(state(finish::LINE) && check_lit(1, 1, ()) && check_x() && invariant());
    }
}

#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
mod glob_imports {
    use super::library::*;

    fn start() {}

    fn on_toggle(_: &mut ()) {
        assert!(state(1) && check_x());
    }
}

/// Nor are methods, or the functions of an inner module or of another function.
#[paths::state_machine_tests(model = "models/lamp.toml", gaps = "deny")]
pub(crate) mod inner_items {
    struct Counter(u8);

    impl Counter {
        fn state(&self) -> u8 {
            self.0
        }

        fn on_tick(&mut self) {
            self.0 += inner::invariant();
        }
    }

    mod inner {
        pub fn invariant() -> u8 {
            1
        }
    }

    fn start() -> Counter {
        Counter(0)
    }

    fn on_toggle(counter: &mut Counter) {
        fn observe(count: u8) -> bool {
            count > 0
        }
        counter.on_tick();
        assert!(observe(counter.state()));
    }
}
