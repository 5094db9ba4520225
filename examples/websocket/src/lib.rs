//! A connection in memory that never blocks, so that one thread can play both peers.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

/// One end of a connection. Dropping it hangs up.
pub struct Pipe {
    outgoing: Sender<Vec<u8>>,
    incoming: Receiver<Vec<u8>>,
    unread: VecDeque<u8>,
}

impl Pipe {
    /// Both ends.
    pub fn pair() -> (Self, Self) {
        let there = channel();
        let back = channel();
        let end = |outgoing, incoming| Self { outgoing, incoming, unread: VecDeque::new() };
        (end(there.0, back.1), end(back.0, there.1))
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            match self.incoming.try_recv() {
                Ok(bytes) => self.unread.extend(bytes),
                Err(TryRecvError::Empty) => return Err(ErrorKind::WouldBlock.into()),
                Err(TryRecvError::Disconnected) => return Ok(0),
            }
        }
        self.unread.read(buffer)
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.outgoing.send(bytes.to_vec()).map_err(|_| ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
