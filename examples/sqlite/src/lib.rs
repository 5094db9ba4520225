//! A connection and the transaction that borrows it, as one value that lives across steps.

use rusqlite::{Connection, Result, Transaction};
use self_cell::{MutBorrow, self_cell};

/// The transaction is in an `Option`, so that `commit` and `rollback` can take it by value.
type Borrower<'c> = Option<Transaction<'c>>;

self_cell!(
    /// A connection with its open transaction.
    pub struct Writing {
        owner: MutBorrow<Connection>,
        #[not_covariant]
        dependent: Borrower,
    }
);

/// A connection, with or without a transaction.
pub enum Session {
    Idle(Connection),
    Writing(Writing),
}

impl Session {
    /// Panics inside a transaction.
    pub fn begin(self) -> Result<Self> {
        let Self::Idle(connection) = self else { panic!("a transaction is already open") };
        let owner = MutBorrow::new(connection);
        Writing::try_new(owner, |owner| owner.borrow_mut().transaction().map(Some))
            .map(Self::Writing)
    }

    /// Hands the transaction to `end`, and takes the connection back. Panics outside one.
    pub fn end(self, end: fn(Transaction<'_>) -> Result<()>) -> Result<Self> {
        let Self::Writing(mut writing) = self else { panic!("no transaction is open") };
        writing.with_dependent_mut(|_, borrower| borrower.take().map_or(Ok(()), end))?;
        Ok(Self::Idle(writing.into_owner().into_inner()))
    }

    /// Runs `work` on the connection, through the transaction if there is one.
    pub fn with<T>(&self, work: impl FnOnce(&Connection) -> T) -> T {
        match self {
            Self::Idle(connection) => work(connection),
            Self::Writing(writing) => writing.with_dependent(|_, borrower| {
                work(borrower.as_ref().expect("only `end` takes it"))
            }),
        }
    }
}
