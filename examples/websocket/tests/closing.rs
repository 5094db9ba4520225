#[fsmt::state_machine_tests(model = "closing.toml", coverage = "faults", strict = true, walks = 20)]
mod closing {
    use std::io::ErrorKind;

    use tungstenite::protocol::Role;
    use tungstenite::{Error, Message, Result, WebSocket};
    use websocket::Pipe;

    /// `None` once this peer has hung up.
    struct Peer(Option<WebSocket<Pipe>>);

    impl Peer {
        fn socket(&mut self) -> &mut WebSocket<Pipe> {
            self.0.as_mut().expect("the peer has hung up")
        }

        fn read(&mut self) -> Result<&'static str> {
            match self.socket().read() {
                Ok(Message::Close(_)) => Ok("close"),
                Ok(_) => Ok("message"),
                Err(Error::Io(error)) if error.kind() == ErrorKind::WouldBlock => Ok("nothing"),
                Err(Error::ConnectionClosed) => {
                    self.0 = None;
                    Ok("ended")
                }
                Err(error) => Err(error),
            }
        }
    }

    struct Link {
        client: Peer,
        server: Peer,
    }

    fn start() -> Link {
        let peer = |pipe, role| Peer(Some(WebSocket::from_raw_socket(pipe, role, None)));
        let (near, far) = Pipe::pair();
        Link { client: peer(near, Role::Client), server: peer(far, Role::Server) }
    }

    fn on_client_close(link: &mut Link) -> Result<()> {
        link.client.socket().close(None)
    }

    fn on_server_close(link: &mut Link) -> Result<()> {
        link.server.socket().close(None)
    }

    fn on_client_send(link: &mut Link) -> Result<()> {
        link.client.socket().send(Message::text("hello"))
    }

    fn on_server_send(link: &mut Link) -> Result<()> {
        link.server.socket().send(Message::text("hello"))
    }

    fn on_client_read(link: &mut Link) -> Result<&'static str> {
        link.client.read()
    }

    fn on_server_read(link: &mut Link) -> Result<&'static str> {
        link.server.read()
    }

    // Each region's state has its check, whatever the other region is doing.
    fn check_client_open(link: &Link) -> bool {
        link.client.0.as_ref().is_some_and(WebSocket::can_write)
    }

    fn check_server_open(link: &Link) -> bool {
        link.server.0.as_ref().is_some_and(WebSocket::can_write)
    }
}
