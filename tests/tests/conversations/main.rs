//! What keeps scripts short where clients send keep-alives and use pools, and libraries as the server.

mod floods;
mod heartbeats;
mod libraries;
mod order;
mod standing;
mod standing_rust;
mod standing_time;
mod values;
