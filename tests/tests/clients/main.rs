//! Real client crates, unmodified, against scripts that are meant to be copied.

mod lettre;
mod postgres;
mod redis;
mod rumqttc;
mod tungstenite;
mod ureq;
