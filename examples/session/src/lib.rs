//! A line-based server with logins and one write lock, and a client for it.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

/// Starts a server on a free loopback port. It stops with the runtime.
pub async fn serve(password: &'static str) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let address = listener.local_addr()?;
    let lock = Arc::new(AtomicBool::new(false));
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            tokio::spawn(converse(stream, password, Arc::clone(&lock)));
        }
    });
    Ok(address)
}

/// The write lock, for as long as a connection holds it.
struct Transaction(Arc<AtomicBool>);

impl Drop for Transaction {
    fn drop(&mut self) {
        self.0.store(false, Ordering::SeqCst);
    }
}

async fn converse(mut stream: TcpStream, password: &str, lock: Arc<AtomicBool>) -> io::Result<()> {
    let (reader, mut writer) = stream.split();
    let mut lines = BufReader::new(reader).lines();
    let mut is_logged_in = false;
    let mut transaction = None;
    writer.write_all(b"HELLO\n").await?;
    while let Some(line) = lines.next_line().await? {
        let reply = match line.split_once(' ').unwrap_or((&line, "")) {
            ("LOGIN", given) if given == password => {
                is_logged_in = true;
                "WELCOME"
            }
            ("LOGOUT", _) => {
                is_logged_in = false;
                transaction = None;
                "BYE"
            }
            ("BEGIN", _) if is_logged_in && !lock.swap(true, Ordering::SeqCst) => {
                transaction = Some(Transaction(Arc::clone(&lock)));
                "OK"
            }
            ("COMMIT" | "ROLLBACK", _) if transaction.take().is_some() => "OK",
            ("WHO", _) if transaction.is_some() => "writing",
            ("WHO", _) if is_logged_in => "idle",
            ("WHO", _) => "anonymous",
            ("LOCK?", _) if lock.load(Ordering::SeqCst) => "held",
            ("LOCK?", _) => "free",
            _ => "DENIED",
        };
        writer.write_all(format!("{reply}\n").as_bytes()).await?;
    }
    Ok(())
}

/// A client's session with one server.
pub struct Session {
    server: SocketAddr,
    connection: Option<BufReader<TcpStream>>,
}

impl Session {
    pub fn new(server: SocketAddr) -> Self {
        Self { server, connection: None }
    }

    pub fn is_connected(&self) -> bool {
        self.connection.is_some()
    }

    /// Connects, and returns the greeting.
    pub async fn connect(&mut self) -> io::Result<String> {
        self.connection = Some(BufReader::new(TcpStream::connect(self.server).await?));
        self.reply().await
    }

    /// Sends a command, and returns the reply.
    pub async fn ask(&mut self, command: &str) -> io::Result<String> {
        self.stream()?.write_all(format!("{command}\n").as_bytes()).await?;
        self.reply().await
    }

    /// Disconnects, and waits until the server has cleaned up and closed its side.
    pub async fn hang_up(&mut self) -> io::Result<()> {
        self.stream()?.shutdown().await?;
        self.reply().await?;
        self.connection = None;
        Ok(())
    }

    async fn reply(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.stream()?.read_line(&mut line).await?;
        Ok(line.trim_end().to_owned())
    }

    fn stream(&mut self) -> io::Result<&mut BufReader<TcpStream>> {
        self.connection.as_mut().ok_or_else(|| io::ErrorKind::NotConnected.into())
    }
}
