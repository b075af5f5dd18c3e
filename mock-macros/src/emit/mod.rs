//! Writes Rust for a script that has been checked: a table of states, and code only where the user wrote code.

mod body;
mod embedded;
mod entry;
mod runtime;
mod table;

pub(crate) use entry::{failed_script, failed_server, script, server};
pub(crate) use runtime::Runtime;
