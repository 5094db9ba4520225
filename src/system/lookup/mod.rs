//! Calls functions whose signatures the attribute cannot see, such as imported ones.
//!
//! Generated code declares a [`found::Missing`] with the handler's name, and then imports the
//! module with a glob, which shadows that declaration if the module has the name. As in
//! [`super::probes`], method lookup then picks the first way to pass the system that fits. The result
//! is a [`found::Found`] or a [`found::Absent`], which have the same methods.

pub mod fits;
pub mod found;
pub mod results;
pub mod start;
