//! Writes Rust for a checked script: a table of states, and code only where the user wrote code.

mod body;
mod closure;
mod embedded;
mod entry;
mod functions;
mod given;
mod guards;
mod receive;
mod returns;
mod runtime;
mod split;
mod stand_in;
mod table;
mod terms;
mod text;
mod values;
mod within;

pub(crate) use entry::{script, server};
pub(crate) use runtime::Runtime;
pub(crate) use stand_in::{failed_script, failed_server};
