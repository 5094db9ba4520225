//! The code of the `cargo fsmt` command.
//!
//! This library exists for the binary and the fuzz targets. It is not a stable API, and any release
//! may change it.
#![doc(hidden)]

mod args;
mod browser;
mod draw;
mod export;
mod faults;
mod file;
mod foreign;
mod import;
mod learn;
mod lint;
mod load;
mod markup;
mod model_toml;
mod output;
mod report;
mod studio;
mod study;
mod walk;
mod workspace;

use std::process::ExitCode;

use anyhow::Result;
use args::{Cli, Command};
use clap::{CommandFactory, Parser};

pub use foreign::parse as parse_foreign;

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let mut words: Vec<_> = std::env::args_os().collect();
    // When Cargo runs a subcommand, it passes the subcommand's name as the first argument.
    if words.get(1).is_some_and(|word| word == "fsmt") {
        words.remove(1);
    }
    let cli = Cli::parse_from(words);
    run(cli.command.unwrap_or(Command::Generate(cli.generate)))
        .map_or_else(output::fail, |()| ExitCode::SUCCESS)
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Generate(args) => workspace::generate::run(&args),
        Command::Init(args) => workspace::init::run(&args),
        Command::Learn(args) => learn::run(&args),
        Command::Expand(args) => workspace::expand::run(&args),
        Command::Plan(args) => export::run(&args),
        Command::Walk(args) => walk::run(&args),
        Command::Lint(args) => lint::run(&args),
        Command::Graph(args) => draw::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Studio(args) => studio::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Random(args) => study::random(&args),
        Command::Experiment(args) => study::experiment::run(&args),
        Command::Schema(destination) => destination.write(include_str!("model.schema.json"), []),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let mut command = Cli::command().bin_name("cargo-fsmt");
            clap_complete::generate(shell, &mut command, "cargo-fsmt", &mut script);
            output::print(&String::from_utf8(script)?)
        }
    }
}
