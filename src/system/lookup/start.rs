//! Calls a `start` whose signature the attribute cannot see.

use super::found::Arity;

/// `Variant` is `()` or a tuple of one. `At` says whether the function takes the start state.
#[diagnostic::on_unimplemented(
    message = "the module lacks `start`, or has one with the wrong parameters",
    label = "add `fn start(at: Start) -> S`",
    note = "with `variants` it takes a `Variant` first, and with one start state it may leave out `at`"
)]
pub trait Starts<Variant, Start, At> {
    type Output;
    fn start(&self, variant: Variant, at: Start) -> Self::Output;
}

impl<F: Fn() -> R, A, R> Starts<(), A, Arity<false>> for F {
    type Output = R;
    fn start(&self, (): (), _: A) -> R {
        self()
    }
}

impl<F: Fn(A) -> R, A, R> Starts<(), A, Arity<true>> for F {
    type Output = R;
    fn start(&self, (): (), at: A) -> R {
        self(at)
    }
}

impl<F: Fn(V) -> R, V, A, R> Starts<(V,), A, Arity<false>> for F {
    type Output = R;
    fn start(&self, (variant,): (V,), _: A) -> R {
        self(variant)
    }
}

impl<F: Fn(V, A) -> R, V, A, R> Starts<(V,), A, Arity<true>> for F {
    type Output = R;
    fn start(&self, (variant,): (V,), at: A) -> R {
        self(variant, at)
    }
}

pub fn call<At, F: Starts<V, A, At>, V, A>(function: &F, variant: V, at: A) -> F::Output {
    function.start(variant, at)
}
