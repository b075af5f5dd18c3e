//! Fault sweeps.

mod asynchronous;
mod calls;
mod causes;
mod close_notify;
mod correct;
mod corrupt;
mod hanging;
mod held;
mod neighbours;
mod planted;
mod pools;
mod real_clients;
mod reconnects;
mod records;
mod replay;
mod reports;
mod sequence;
mod spare;
mod support;
mod unasked;
mod untested;
mod warnings;
mod websocket;
