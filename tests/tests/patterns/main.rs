//! Data, patterns, choices, loops and `Conn`.

#[macro_use]
mod case;

mod arms;
mod buffer;
mod captures;
mod conn;
mod flow;
mod frames;
mod integers;
mod json;
mod properties;
mod regex;
mod serve;
mod terms;
mod unordered;
