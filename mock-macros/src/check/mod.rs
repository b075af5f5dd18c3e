//! Finds what is wrong with a script that parses.

mod arms;
mod patterns;
mod server;
mod states;

pub(crate) use server::server;
pub(crate) use states::machine;
