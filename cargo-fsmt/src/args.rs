//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use fsmt_core::options::{Coverage, Effort, Gaps, Options, Range, Sees, Strategy};

use crate::output::{Destination, WrongCall};

/// Model-based testing: one #[test] for each path through a state machine.
///
/// With no command, rewrites the workspace's checked-in suites.
#[derive(Parser)]
#[command(
    name = "cargo-fsmt",
    bin_name = "cargo fsmt",
    version,
    args_conflicts_with_subcommands = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub generate: Generate,
}

#[derive(Subcommand)]
pub enum Command {
    /// Rewrite the checked-in suites and print a line for each suite (the default)
    Generate(Generate),
    /// Write tests/NAME.rs: the annotated module, with handlers to fill in
    Init(Init),
    /// Work out a model by driving a module's handlers or a program
    Learn(Learn),
    /// Print the Rust that the attribute generates
    Expand(Expand),
    /// Print a suite's paths, what they cover and what they miss
    Plan(Plan),
    /// Follow events from the initial state, and print where each leads
    Walk(Walk),
    /// Report modelling mistakes
    Lint(Lint),
    /// Draw a model as SVG, DOT or Mermaid
    Graph(Graph),
    /// Write one HTML file with the diagram, the paths, the gaps and the metrics
    Report(Report),
    /// Edit a model in the browser, and watch its suite change
    Studio(Studio),
    /// Print a diagram, or a GraphWalker, SCXML or XState model, as fsmt TOML
    Import(Import),
    /// Print a seeded random model with the given properties
    Random(Random),
    /// Compare strategies on defects that are hidden from them
    Experiment(Experiment),
    /// Print the JSON Schema of the model format, for editors
    Schema(Destination),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Scope {
    /// Only this package; may be repeated
    #[arg(short, long, value_name = "NAME")]
    pub package: Vec<String>,
    /// The Cargo.toml to start from
    #[arg(long, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Planning")]
pub struct Planning {
    /// The fewest steps in a path [default: 1]
    #[arg(long, value_name = "STEPS")]
    min: Option<usize>,
    /// The most steps in a path [default: the least that leaves no avoidable gap]
    #[arg(long, value_name = "STEPS")]
    max: Option<usize>,
    /// What the suite must cover [default: transitions; for init, faults]
    ///   faults         expose each single bug, such as a wrong output or a wrong target
    ///   conformance    fail every system that differs from the model and has no more states
    ///   conformance:K  the same, for systems with up to K more states
    ///   transitions    take each transition
    ///   states         visit each state
    ///   starts         begin a path in each start state
    ///   switch:N       take each run of N + 1 adjacent transitions
    ///   pairs          take each transition at some time after each other
    ///   pairs:D        the same, with at most D steps between the two
    #[arg(long, value_name = "CRITERION", verbatim_doc_comment)]
    coverage: Option<Coverage>,
    /// The paper's spelling of --coverage: 1 is starts, 2 is transitions
    #[arg(long)]
    level: Option<usize>,
    /// How the paths are chosen [default: compact]
    ///   compact  search for the fewest steps in all
    ///   fsmt     the paper's algorithm: a shortest path for each goal that is still open
    ///   nsr      the paper's baseline: list all paths, and keep those that add something
    #[arg(long, verbatim_doc_comment)]
    strategy: Option<Strategy>,
    /// How long `compact` searches: quick, normal or thorough [default: normal]
    #[arg(long)]
    effort: Option<Effort>,
    /// Cover only transitions with one of these tags, separated by commas
    #[arg(long, value_delimiter = ',')]
    tags: Vec<String>,
    /// What to do if a goal cannot be covered: deny, warn or allow [default: warn]
    #[arg(long)]
    gaps: Option<Gaps>,
    /// What tests can observe: `outputs`, or the `state` as well [default: outputs; for init, state]
    #[arg(long)]
    sees: Option<Sees>,
}

impl Planning {
    pub fn options(&self) -> Result<Options, WrongCall> {
        let Self { min, max, coverage, level, strategy, effort, gaps, sees, .. } = *self;
        let options = Options {
            min,
            max,
            coverage,
            level,
            strategy,
            effort,
            gaps,
            sees,
            tags: self.tags.clone(),
        };
        options.check().map_err(|conflict| WrongCall(conflict.message))?;
        Ok(options)
    }
}

#[derive(Args)]
pub struct Generate {
    /// Write nothing; exit with 1 and print a diff if a suite is stale
    #[arg(long)]
    pub check: bool,
    /// Plan from scratch instead of keeping the tests that are still valid
    #[arg(long)]
    pub fresh: bool,
    #[command(flatten)]
    pub scope: Scope,
}

#[derive(Args)]
pub struct Init {
    /// The model's file
    #[arg(required_unless_present = "rust")]
    pub model: Option<PathBuf>,
    /// Write a small working model in Rust to edit, in tests/NAME.rs
    #[arg(long, value_name = "NAME", conflicts_with_all = ["model", "out", "Planning"])]
    pub rust: Option<String>,
    /// Check the suite in at this path, relative to the package root
    #[arg(long, value_name = "FILE")]
    pub out: Option<String>,
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub planning: Planning,
}

#[derive(Args)]
pub struct Learn {
    /// An annotated module. If its model exists and no --output is given, the two are compared
    #[arg(required_unless_present = "exec")]
    pub module: Option<String>,
    /// A shell command that answers each line `reset` or `send EVENT` with one line
    #[arg(long, value_name = "COMMAND", conflicts_with_all = ["module", "Scope"], requires = "events")]
    pub exec: Option<String>,
    /// An event of the --exec program; may be repeated
    #[arg(long = "event", value_name = "EVENT", conflicts_with = "module")]
    pub events: Vec<String>,
    /// Where to write the model [default: the module's model if that is missing; for --exec, standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Changes the questions that are asked, and so the cost
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The most inputs and resets together; past it the model is unfinished
    #[arg(long, value_name = "N")]
    pub budget: Option<usize>,
    /// The last check is conformance:K, which allows for K states beyond those found
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=8))]
    pub extra: u8,
    /// Write each hypothesis to this folder, as COST.toml
    #[arg(long, value_name = "DIR")]
    pub hypotheses: Option<PathBuf>,
    /// How to print the summary
    #[arg(long, default_value = "text")]
    pub format: TextOrJson,
    #[command(flatten)]
    pub scope: Scope,
}

#[derive(Args)]
pub struct Expand {
    /// The module's name or the end of its path [default: every annotated module]
    pub module: Option<String>,
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Args)]
pub struct Plan {
    /// The model's file, or an annotated module, which gives its own options
    #[arg(value_name = "MODEL|MODULE")]
    pub model: PathBuf,
    /// What to print [default: by the extension of --output, else text]
    #[arg(long)]
    pub format: Option<PlanFormat>,
    /// List the faults that the suite misses or only triggers, in text or JSON
    #[arg(long)]
    pub list_faults: bool,
    /// Add the paper's metrics and the classes of faults to the text; JSON always has them
    #[arg(long)]
    pub metrics: bool,
    #[command(flatten)]
    pub scope: Scope,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub planning: Planning,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum PlanFormat {
    #[default]
    Text,
    Json,
    Csv,
    Xml,
}

#[derive(Args)]
pub struct Walk {
    /// The model's file
    pub model: PathBuf,
    /// Each an event, with any arguments as in 'put(key = 1)', or a move of the system as in '(done)'
    #[arg(value_name = "EVENT")]
    pub events: Vec<String>,
    /// What to print [default: by the extension of --output, else text]
    #[arg(long)]
    pub format: Option<TextOrJson>,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Args)]
pub struct Lint {
    /// The model's file
    pub model: PathBuf,
    /// Exit with 1 if there is any warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// What to print [default: by the extension of --output, else text]
    #[arg(long)]
    pub format: Option<TextOrJson>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub planning: Planning,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum TextOrJson {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
pub struct Graph {
    /// The model's file
    pub model: PathBuf,
    /// What to print [default: by the extension of --output, else svg]
    #[arg(long)]
    pub format: Option<GraphFormat>,
    /// Draw the path of this name in bold; give the options that it was planned with
    #[arg(long, value_name = "NAME")]
    pub path: Option<String>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub planning: Planning,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum GraphFormat {
    #[default]
    Svg,
    #[value(alias = "gv")]
    Dot,
    #[value(alias = "mmd")]
    Mermaid,
}

#[derive(Args)]
pub struct Studio {
    /// The model's file, or an annotated module; a missing file is made at the first edit
    #[arg(value_name = "MODEL|MODULE")]
    pub model: PathBuf,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    pub no_open: bool,
    #[command(flatten)]
    pub scope: Scope,
}

#[derive(Args)]
pub struct Report {
    /// The model's file, or an annotated module, which gives its own options
    #[arg(value_name = "MODEL|MODULE")]
    pub model: PathBuf,
    /// Colour the paths and transitions by the results in nextest's JUnit file
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    #[command(flatten)]
    pub scope: Scope,
    /// Show it in a browser; with no --output it goes to a temporary file
    #[arg(long)]
    pub open: bool,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub planning: Planning,
}

#[derive(Args)]
pub struct Injection {
    /// The same seed gives the same result
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// SINGLE defects to inject
    #[arg(long, value_name = "N")]
    pub singles: Option<usize>,
    /// PAIR defects to inject
    #[arg(long, value_name = "N")]
    pub pairs: Option<usize>,
    /// The fewest transitions between the two of a PAIR defect [default: any from 0 to 4]
    #[arg(long, value_name = "N")]
    pub distance: Option<usize>,
}

#[derive(Args)]
pub struct Random {
    /// States, all reachable from the initial one
    #[arg(long, value_name = "N", default_value_t = 15)]
    pub states: usize,
    /// Transitions [default: twice the states]
    #[arg(long, value_name = "N")]
    pub transitions: Option<usize>,
    /// Simple cycles, no two sharing a transition [default: 2]
    #[arg(long, value_name = "N")]
    pub cycles: Option<usize>,
    /// Final states, which no transition leaves
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub finals: usize,
    /// Test starts, counting the initial state
    #[arg(long, alias = "test-starts", value_name = "N", default_value_t = 1)]
    pub starts: usize,
    /// Test ends, counting the final states [default: finals plus overlap]
    #[arg(long, alias = "test-ends", value_name = "N")]
    pub ends: Option<usize>,
    /// States that are both a test start and a test end
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub overlap: usize,
    #[command(flatten)]
    pub defects: Injection,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Args)]
pub struct Experiment {
    /// The models' files
    #[arg(required_unless_present = "paper", conflicts_with = "paper")]
    pub models: Vec<PathBuf>,
    /// Use 171 random models with the sizes of the paper's instances
    #[arg(long)]
    pub paper: bool,
    /// Length ranges, separated by commas [default: the paper's 2..4,2..6,2..8,4..8]
    #[arg(long, value_name = "MIN..MAX", value_delimiter = ',', value_parser = range)]
    pub range: Vec<Range>,
    /// Criteria, separated by commas [default: starts,transitions; with --paper also pairs]
    #[arg(long, value_delimiter = ',')]
    pub coverage: Vec<Coverage>,
    /// Strategies, separated by commas [default: nsr,fsmt,compact]
    #[arg(long, value_delimiter = ',')]
    pub strategy: Vec<Strategy>,
    /// Averages, or a case a row [default: by the extension of --output, else table]
    #[arg(long)]
    pub format: Option<ExperimentFormat>,
    #[command(flatten)]
    pub defects: Injection,
    #[command(flatten)]
    pub destination: Destination,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum ExperimentFormat {
    #[default]
    Table,
    Csv,
}

fn range(text: &str) -> Result<Range, &'static str> {
    let bounds = text
        .split_once("..")
        .and_then(|(min, max)| Some(Range { min: min.parse().ok()?, max: max.parse().ok()? }));
    bounds.ok_or("expected two whole numbers, as in `2..6`")
}

#[derive(Args)]
pub struct Import {
    /// A .json, .ts, .js, .graphml, .scxml, .mmd, .md, .rs, .puml or .dot file; several of GraphWalker's are joined
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
}
