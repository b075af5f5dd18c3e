//! Recording a fixture from a real server.

mod address;
mod errors;
mod files;
mod finishing;
mod fixtures;
mod layout;
mod only_data;
mod peers;
mod pushes;
mod races;
mod real_http;
mod real_redis;
mod redaction;
mod released_with_files;
mod replay;
