//! Real client crates, unmodified, against scripts that are meant to be copied.

mod async_nats;
mod cadence;
mod h2;
mod hickory;
mod hyper;
mod lettre;
mod postgres;
mod redis;
mod resp;
mod rumqttc;
mod tungstenite;
mod ureq;
mod ureq_uploads;
