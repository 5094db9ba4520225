//! Turns what `apply` returns into the output of a model in Rust.

use std::fmt::Debug;

use crate::model::cause::Cause;
use crate::model::observation::Error;

/// `Marker` only keeps the two impls apart.
#[diagnostic::on_unimplemented(
    message = "`apply` returns `{Self}`, but the model's `Output` is `{O}`",
    label = "return `{O}`, or a `Result` of it"
)]
pub trait IntoOutput<O, Marker> {
    fn into_output(self) -> Result<O, Cause>;
}

pub struct Plain;
pub struct Fallible;

#[diagnostic::do_not_recommend]
impl<O> IntoOutput<O, Plain> for O {
    fn into_output(self) -> Result<O, Cause> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<O, E: Debug> IntoOutput<O, Fallible> for Result<O, E> {
    fn into_output(self) -> Result<O, Cause> {
        self.map_err(|error| Error(vec![format!("{error:?}")]).into())
    }
}

pub fn output<O, Marker>(value: impl IntoOutput<O, Marker>) -> Result<O, Cause> {
    value.into_output()
}
