//! Fault sweeps.

mod asynchronous;
mod calls;
mod causes;
mod close_notify;
mod correct;
mod hanging;
mod neighbours;
mod planted;
mod pools;
mod real_clients;
mod reconnects;
mod replay;
mod reports;
mod support;
mod untested;
mod websocket;
