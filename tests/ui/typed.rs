#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Lamp(bool);

impl fsmt::Model for Lamp {
    type Action = ();
    type Output = bool;

    fn starts() -> Vec<Self> {
        vec![Self(false)]
    }

    fn actions(&self, _: usize) -> Vec<()> {
        vec![()]
    }

    fn apply(&mut self, (): &()) -> bool {
        self.0 = !self.0;
        self.0
    }
}

#[fsmt::state_machine_tests(model = Lamp, coverage = "faults", walks = 3)]
mod options {}

#[fsmt::state_machine_tests(model = "lamp.toml", steps = 3)]
mod steps_for_a_file {}

#[fsmt::state_machine_tests(model = Lamp)]
mod lacks_apply {
    fn start() -> u8 {
        0
    }
}

#[fsmt::state_machine_tests(model = Lamp)]
mod lacks_it_despite_a_glob {
    use super::*;

    fn start() -> u8 {
        0
    }
}

#[fsmt::state_machine_tests(model = Lamp)]
mod never_called {
    fn start() {}
    fn apply(_: &mut ()) {}
    fn invariants(_: &()) {}
    fn on_toggle(_: &mut ()) {}
}

#[fsmt::state_machine_tests(model = Lamp)]
mod wrong_types {
    fn start() {}
    fn apply(_: &mut (), _: &()) -> u8 {
        0
    }
    fn invariant(_: &(), _: &String) {}
}

#[fsmt::state_machine_tests(model = std::collections::BTreeMap<u8, u8>)]
mod no_model {
    fn start() {}
    fn apply(_: &mut (), _: &()) {}
}

fn main() {}
