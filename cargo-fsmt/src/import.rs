//! `cargo fsmt import`: any format that fsmt reads, as its own TOML.

use anyhow::Result;

use crate::args::Import;
use crate::{load, model_toml, output};

pub fn run(args: &Import) -> Result<()> {
    let model = load::model(&args.file)?;
    args.destination.write(&model_toml::render(&model), output::files(&model))
}
