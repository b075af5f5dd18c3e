//! Data, patterns, choices, loops and `Conn`.

#[macro_use]
mod case;

mod arms;
mod buffer;
mod byte_lists;
mod captures;
mod coded;
mod conn;
mod flow;
mod frames;
mod groups;
mod headers;
mod hints;
mod http;
mod integers;
mod json;
mod macro_values;
mod nested_runs;
mod parse;
mod properties;
mod regex;
mod repeated_arms;
mod returns;
mod serve;
mod terms;
mod text_numbers;
mod unordered;
mod ws;
