//! `cargo fsmt studio`: a local server whose page edits one model.
//!
//! The file is the only state that matters. The page asks for an edit, the server makes it in the
//! file's text, and the page is then drawn from what the file says.

mod api;
mod document;
mod edit;
mod encoding;
mod fields;
mod play;
mod server;
mod splice;
mod suite;
mod view;

use std::net::{Ipv4Addr, TcpListener};

use anyhow::{Context, Result};

use crate::args::Studio;
use crate::{browser, output};
use document::Document;

pub fn run(args: &Studio) -> Result<()> {
    let document = Document::open(&args.model)?;
    let port = args.port.unwrap_or(0);
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot listen on port {port}; choose another with `--port`"))?;
    let token = server::secret()?;
    let address = format!("http://{}/?token={token}", listener.local_addr()?);
    output::print(&format!("{address}\n"))?;
    if !args.no_open
        && let Err(error) = browser::open(&address)
    {
        output::note(&format!(
            "cannot start a browser ({error}); open that address, or set `BROWSER`"
        ));
    }
    server::serve(listener, token, document)
}
