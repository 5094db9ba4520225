//! A model and a system as proptest-state-machine takes them.
//!
//! Each case draws a size as fsmt's walks do, and each step is drawn evenly from the model's actions.
//! Nothing is shrunk, so the model needs no preconditions, which would only slow it down.

use std::marker::PhantomData;
use std::rc::Rc;

use fsmt::Model;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use proptest_state_machine::{ReferenceStateMachine, StateMachineTest};

use crate::{PrintsSteps, System, count_step, steps};

#[derive(Debug)]
struct Reference<M: Model> {
    model: M,
    size: usize,
    last_output: Option<Rc<M::Output>>,
}

// Deriving this would require the output to be `Clone`.
impl<M: Model> Clone for Reference<M> {
    fn clone(&self) -> Self {
        Self { model: self.model.clone(), size: self.size, last_output: self.last_output.clone() }
    }
}

impl<M: Model + 'static> ReferenceStateMachine for Reference<M> {
    type State = Self;
    /// `None` where the model has no action, which does not count as a step.
    type Transition = Option<M::Action>;

    fn init_state() -> BoxedStrategy<Self> {
        (select(M::starts()), 1..=32_usize)
            .prop_map(|(model, size)| Self { model, size, last_output: None })
            .boxed()
    }

    fn transitions(state: &Self) -> BoxedStrategy<Self::Transition> {
        match state.model.actions(state.size) {
            actions if actions.is_empty() => Just(None).boxed(),
            actions => select(actions).prop_map(Some).boxed(),
        }
    }

    fn apply(mut state: Self, action: &Self::Transition) -> Self {
        state.last_output = action.as_ref().map(|action| Rc::new(state.model.apply(action)));
        state
    }
}

struct Test<S>(PhantomData<S>);

impl<S: System> StateMachineTest for Test<S> {
    type SystemUnderTest = S;
    type Reference = Reference<S::Model>;

    fn init_test(_: &Self::Reference) -> S {
        S::start()
    }

    fn apply(mut system: S, after: &Self::Reference, action: Option<crate::Action<S>>) -> S {
        if let Some(action) = action {
            count_step();
            assert_eq!(Some(&system.apply(&action)), after.last_output.as_deref());
        }
        system
    }

    fn check_invariants(system: &S, reference: &Self::Reference) {
        system.check(&reference.model);
    }
}

/// Runs cases of 1 to `LONGEST` steps, with the seed and the budget that fsmt would take.
pub fn run<S: System>() {
    let number = |name: &str| -> usize { std::env::var(name).expect(name).parse().expect(name) };
    let config =
        Config { rng_seed: RngSeed::Fixed(number("FSMT_SEED") as u64), ..Config::default() };
    let cases = Reference::<S::Model>::sequential_strategy(1..=number("LONGEST"));
    let budget = number("FSMT_STEPS");
    let mut runner = TestRunner::new(config.clone());
    let _steps = PrintsSteps;
    while steps() < budget {
        let (start, actions, seen) =
            cases.new_tree(&mut runner).expect("a case is drawn").current();
        Test::<S>::test_sequential(config.clone(), start, actions, seen);
    }
}
