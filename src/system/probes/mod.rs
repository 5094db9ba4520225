//! Sorts what handlers return by type, with no trait for the user to implement.
//!
//! The technique is known as autoref specialisation. Generated code calls a method on a
//! [`values::Probe`] behind several references. Method lookup removes the references one at a time,
//! and takes the first impl whose bounds hold. For example, `(&&Probe(&value)).fsmt_future()` finds
//! the impl for `&Probe<T>` if `T` is a future, and otherwise the impl for `Probe<T>`.

pub mod layers;
pub mod traits;
pub mod values;
