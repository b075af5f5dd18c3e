//! Real client crates, unmodified, against scripts that are meant to be copied.

mod async_nats;
mod cadence;
mod h2;
mod hickory;
mod hyper;
mod lettre;
mod modbus;
mod postgres;
mod redis;
mod resp;
mod rest;
mod rumqttc;
mod slip;
mod tokio_websockets;
mod tungstenite;
mod ureq;
mod ureq_uploads;
