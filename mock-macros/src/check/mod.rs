//! Finds what is wrong with a script that parses.

mod arms;
mod captures;
mod data;
mod patterns;
mod server;
mod sizes;
mod states;

pub(crate) use server::server;
pub(crate) use states::machine;
