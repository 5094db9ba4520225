//! The `cargo fsmt` command.

fn main() -> std::process::ExitCode {
    cargo_fsmt::main()
}
