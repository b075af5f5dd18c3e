//! Server behaviours that it took to trigger real bugs in clients, by the protocol that they are shown in.
//!
//! Where a server has a short `timeout =` for a connection that never comes, its blocks set a long
//! one for themselves, so that a slow machine cannot trip it.

mod http;
mod mqtt;
mod redis;
mod smtp;
mod tls;
mod websocket;
