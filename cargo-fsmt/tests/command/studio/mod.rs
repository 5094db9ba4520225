//! The studio's server, as its page uses it. The page itself is tested under `tools/browser`.

mod access;
mod edits;
mod file;
mod modules;
mod places;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::{BINARY, Folder};

/// A running studio with a folder of its own.
struct Studio {
    child: Child,
    folder: Folder,
    name: &'static str,
    host: String,
    token: String,
    /// The last view that the server sent.
    view: Value,
}

impl Drop for Studio {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Studio {
    fn of(contents: impl AsRef<[u8]>) -> Self {
        let folder = Folder::new();
        folder.write("m.toml", contents);
        Self::start(folder, "m.toml")
    }

    fn start(folder: Folder, name: &'static str) -> Self {
        let mut command = Command::new(BINARY);
        let mut child = command
            .args(["studio", name, "--no-open"])
            .current_dir(folder.path(""))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (host, token) = line.strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        let mut studio = Self {
            child,
            folder,
            name,
            host: host.to_owned(),
            token: token.to_owned(),
            view: json!({ "revision": 0 }),
        };
        studio.poll();
        studio
    }

    /// The status and the body. `head` is the request's line and its headers.
    fn send(&self, head: &str, body: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        // The server may refuse a request, and hang up, before it has read it all.
        _ = write!(
            stream,
            "{head}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        let mut reply = Vec::new();
        _ = stream.read_to_end(&mut reply);
        let reply = String::from_utf8(reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn head(&self) -> String {
        format!(
            "POST /api?token={} HTTP/1.1\r\nHost: {}\r\nContent-Type: application/json",
            self.token, self.host
        )
    }

    /// The answer, or the status with the message.
    fn ask(&self, mut body: Value) -> Result<Value, String> {
        body["revision"] = self.view["revision"].clone();
        let (status, text) = self.send(&self.head(), &body.to_string());
        let answer: Value = serde_json::from_str(&text).expect(&text);
        if status == 200 {
            Ok(answer)
        } else {
            Err(format!("{status} {}", answer["message"].as_str().unwrap()))
        }
    }

    fn change(&mut self, body: Value) -> Result<(), String> {
        self.ask(body).map(|view| self.view = view)
    }

    fn edit(&mut self, edit: Value) -> Result<(), String> {
        self.change(json!({ "ask": "edit", "edits": [edit] }))
    }

    fn poll(&mut self) {
        let view = self.ask(json!({ "ask": "model" })).unwrap();
        if !view.is_null() {
            self.view = view;
        }
    }

    fn bytes(&self) -> Vec<u8> {
        std::fs::read(self.folder.path(self.name)).unwrap()
    }

    fn text(&self) -> String {
        self.folder.read(self.name)
    }
}

fn add_state(name: &str) -> Value {
    json!({ "edit": "add_state", "name": name })
}

fn rename(name: &str, to: &str) -> Value {
    json!({ "edit": "rename_state", "name": name, "to": to })
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, words: &str) {
    let message = result.unwrap_err();
    assert!(message.contains(words), "expected {words:?} in {message:?}");
}
