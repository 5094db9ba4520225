#[fsmt::state_machine_tests(
    model = "transaction.toml",
    coverage = "faults",
    variants(memory, file),
    strict = true,
    gaps = "deny",
    timeout = "60s",
    walks = 20
)]
mod transactions {
    use fsmt::Step;
    use rusqlite::{Connection, Result};
    use sqlite::Session;
    use tempfile::TempDir;

    struct Database {
        session: Session,
        /// Where the file is, if there is one. It is removed after the session has closed.
        folder: Option<TempDir>,
    }

    fn open(folder: &TempDir) -> Result<Connection> {
        Connection::open(folder.path().join("test.db"))
    }

    fn count(connection: &Connection) -> Result<i64> {
        connection.query_row("SELECT count(*) FROM items", [], |row| row.get(0))
    }

    fn start(variant: Variant) -> Result<Database> {
        let folder = (variant == Variant::File).then(|| TempDir::new().unwrap());
        let connection = folder.as_ref().map_or_else(Connection::open_in_memory, open)?;
        connection.execute_batch("PRAGMA synchronous = OFF; CREATE TABLE items (id UNIQUE)")?;
        Ok(Database { session: Session::Idle(connection), folder })
    }

    fn on_begin(database: Database) -> Result<Database> {
        Ok(Database { session: database.session.begin()?, ..database })
    }

    fn on_insert(database: &mut Database) -> Result<()> {
        database.session.with(|db| db.execute_batch("INSERT INTO items SELECT count(*) FROM items"))
    }

    fn on_duplicate(database: &mut Database) -> Result<()> {
        database.session.with(|db| db.execute_batch("INSERT INTO items VALUES (0)"))
    }

    fn on_commit(database: Database) -> Result<Database> {
        Ok(Database { session: database.session.end(|open| open.commit())?, ..database })
    }

    fn on_rollback(database: Database) -> Result<Database> {
        Ok(Database { session: database.session.end(|open| open.rollback())?, ..database })
    }

    fn on_drop(database: Database) -> Result<Database> {
        Ok(Database { session: database.session.end(|_dropped| Ok(()))?, ..database })
    }

    fn state(database: &Database) -> State {
        if database.session.with(Connection::is_autocommit) { State::Idle } else { State::Writing }
    }

    fn invariant(database: &Database, step: &Step) -> Result<()> {
        let rows = step.after.int("rows");
        let pending = step.after.int("pending");
        assert_eq!(database.session.with(count)?, rows + pending, "rows that the writer sees");
        if let Some(folder) = &database.folder {
            assert_eq!(count(&open(folder)?)?, rows, "rows that a second connection sees");
        }
        Ok(())
    }
}
