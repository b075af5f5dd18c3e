//! The term `ws`.

mod forbidden;
mod fragments;
mod handshake;
mod limits;
mod messages;
mod standing;
