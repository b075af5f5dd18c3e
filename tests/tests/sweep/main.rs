//! Fault sweeps.

mod asynchronous;
mod correct;
mod hanging;
mod planted;
mod real_clients;
mod replay;
mod reports;
mod support;
