//! Verdicts that depend on time: when they come, and whom they blame when the server is late.

mod barriers;
mod deadline;
mod flush;
#[cfg(target_os = "linux")]
mod frozen;
mod hooks;
mod idle;
mod late_on_memory;
mod late_on_sockets;
mod limits;
mod signals;
mod udp;
