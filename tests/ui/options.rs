use fsmt::state_machine_tests;

#[state_machine_tests]
mod no_model {}

#[state_machine_tests(model = "../models/lamp.toml", maks = 3, min = "2", strategy = "compat", gaps)]
mod several {}

#[state_machine_tests(model = "../models/lamp.toml", min = 0)]
mod zero {}

#[state_machine_tests(model = "../models/lamp.toml", min = 5, max = 2)]
mod reversed {}

#[state_machine_tests(model = "../models/lamp.toml", strategy = "nsr", coverage = "pairs")]
mod not_honoured {}

#[state_machine_tests(model = "../models/lamp.toml")]
fn not_a_module() {}

fn main() {
    not_a_module();
}

#[fsmt::state_machine_tests(model = "../models/lamp.toml", timeout = "soon", walks = 0)]
mod unreadable {}

#[fsmt::state_machine_tests(model = "../models/lamp.toml", variants(memory, file, memory))]
mod repeated {}
