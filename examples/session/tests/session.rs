//! Each test starts a server of its own, so the tests share nothing and run side by side.
#![deny(warnings, clippy::pedantic)]

#[fsmt::state_machine_tests(model = "session.toml", coverage = "switch:1", max = 10, test = tokio::test)]
mod session {
    use std::io::{Error, Result};

    use session::{Session, serve};

    async fn start() -> Result<Session> {
        Ok(Session::new(serve("sesame").await?))
    }

    async fn on_connect(session: &mut Session) -> Result<String> {
        session.connect().await
    }

    async fn on_login(session: &mut Session) -> Result<String> {
        session.ask("LOGIN sesame").await
    }

    async fn on_bad_login(session: &mut Session) -> Result<String> {
        session.ask("LOGIN barley").await
    }

    async fn on_hang_up(session: &mut Session) -> Result<()> {
        session.hang_up().await
    }

    /// The other events are the commands of the same name.
    async fn apply(session: &mut Session, step: &fsmt::Step) -> Result<String> {
        session.ask(&step.event.to_uppercase()).await
    }

    /// Asks the server for the state, since the server is the system under test.
    async fn state(session: &mut Session) -> Result<State> {
        if !session.is_connected() {
            return Ok(State::Disconnected);
        }
        let name = session.ask("WHO").await?;
        State::from_name(&name).ok_or_else(|| Error::other(name))
    }

    async fn defect_lock_outlives_transaction(session: &mut Session) -> Result<bool> {
        Ok(session.ask("LOCK?").await? == "free")
    }
}
