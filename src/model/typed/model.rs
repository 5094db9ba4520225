//! The trait that a model in Rust implements.

use std::fmt::Debug;
use std::hash::Hash;

/// A model in plain Rust: a simple value that behaves as the system under test should.
///
/// Name the type in [`macro@crate::state_machine_tests`], as `model = Type`. The module then gains
/// the test `fsmt_explore`, which takes the same actions on the model and the system and compares
/// their outputs.
///
/// ```
/// #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
/// struct Stack(Vec<usize>);
///
/// #[derive(Clone, Debug, PartialEq)]
/// enum Action {
///     Push(usize),
///     Pop,
/// }
///
/// impl fsmt::Model for Stack {
///     type Action = Action;
///     type Output = Option<usize>;
///
///     fn starts() -> Vec<Self> {
///         vec![Self::default()]
///     }
///
///     fn actions(&self, size: usize) -> Vec<Action> {
///         let pushes = (0..size).map(Action::Push).filter(|_| self.0.len() < size);
///         pushes.chain([Action::Pop]).collect()
///     }
///
///     fn apply(&mut self, action: &Action) -> Option<usize> {
///         match *action {
///             Action::Push(value) => self.0.push(value),
///             Action::Pop => return self.0.pop(),
///         }
///         None
///     }
/// }
///
/// #[fsmt::state_machine_tests(model = Stack)]
/// mod list {
///     use super::{Action, Stack};
///     use std::collections::LinkedList;
///
///     fn start() -> LinkedList<usize> {
///         LinkedList::new()
///     }
///
///     fn apply(list: &mut LinkedList<usize>, action: &Action) -> Option<usize> {
///         match *action {
///             Action::Push(value) => list.push_back(value),
///             Action::Pop => return list.pop_back(),
///         }
///         None
///     }
///
///     fn invariant(list: &LinkedList<usize>, model: &Stack) {
///         assert_eq!(list.len(), model.0.len());
///     }
/// }
/// # fn main() {}
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    label = "implement `fsmt::Model` for it, or name a file in double quotes"
)]
pub trait Model: Clone + Eq + Hash + Debug {
    /// One step. Its *kind* is its variant, if it is an enum. A pasted regression test names an action
    /// by its `Debug` text, so different actions must be written differently.
    type Action: Clone + Debug + PartialEq;

    /// What the system answers to an action.
    type Output: Debug + PartialEq;

    /// The models that a test may start from. There must be at least one.
    fn starts() -> Vec<Self>;

    /// The actions that a test may take now. `size` is from 1 to 32, and says how far keys, lengths
    /// and handles should go. Equal models must list the same actions in the same order, and shrinking
    /// prefers the earlier ones.
    fn actions(&self, size: usize) -> Vec<Self::Action>;

    /// Takes the action, and returns what the system must.
    fn apply(&mut self, action: &Self::Action) -> Self::Output;

    /// The model after the system has answered `output`, or `None` if it must not answer so.
    ///
    /// The default applies the action and compares. Override it where several answers are right, as
    /// with ties in a priority queue. [`Self::apply`] then gives any one of them.
    fn follow(&self, action: &Self::Action, output: &Self::Output) -> Option<Self> {
        let mut next = self.clone();
        (next.apply(action) == *output).then_some(next)
    }
}
