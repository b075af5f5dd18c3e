//! Recording a fixture from a real server.

mod errors;
mod fixtures;
mod only_data;
mod peers;
mod real_redis;
mod redaction;
