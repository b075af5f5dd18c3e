//! Words for what a server speaks, such as `udp` or `tls`, where a block, an option or a step should be.

use crate::tree::Transport;

pub(super) const TLS: &str = "to speak TLS, make `starttls;` the first step of each `conn`";
const HTTP: &str = "HTTP is spoken by steps, as in `conn { recv http \"GET /\"; send http 200; }`";
const WS: &str = "WebSocket is spoken by steps, as in `conn { recv http; send ws accept; recv ws text; }`";

pub(super) fn transport(word: &str) -> Option<Transport> {
    Some(match word.to_lowercase().as_str() {
        "tcp" => Transport::Tcp,
        "udp" | "datagram" | "dgram" => Transport::Udp,
        "unix" | "uds" | "unix_socket" => Transport::Unix,
        "memory" | "mem" | "in_memory" | "duplex" => Transport::Memory,
        _ => return None,
    })
}

/// How a script says what this word stands for.
pub(super) fn advice(word: &str) -> Option<String> {
    if let Some(transport) = transport(word) {
        return Some(format!(
            "write `transport = {};` before the first block, and the steps in `conn {{ steps }}`",
            transport.name()
        ));
    }
    Some(match word.to_lowercase().as_str() {
        "tls" | "ssl" | "secure" | "starttls" | "start_tls" | "https" | "wss" => TLS.to_owned(),
        "http" => HTTP.to_owned(),
        "ws" | "websocket" => WS.to_owned(),
        _ => return None,
    })
}
