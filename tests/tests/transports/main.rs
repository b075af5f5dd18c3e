//! TCP, TLS, Unix sockets and memory: what they share, and what each has of its own.

mod conformance;
#[cfg(target_os = "linux")]
mod dual_stack;
mod memory;
mod tls;
mod udp;
#[cfg(all(unix, not(mock_portable)))]
mod unix;
