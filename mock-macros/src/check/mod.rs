//! Finds what is wrong with a script that parses.

mod arms;
mod assignments;
mod bodies;
mod calls;
mod captures;
mod data;
mod datagrams;
mod http;
mod locals;
mod numbers;
mod outline;
mod patterns;
mod placeholders;
mod scope;
mod server;
mod sizes;
mod standing;
mod states;
mod text_methods;
pub(crate) mod warnings;
mod ws;

pub(crate) use server::server;
pub(crate) use states::machine;
