//! Finds out whether the system has thrown datagrams away for want of room. Only Linux tells.

use std::fs;
use std::net::{IpAddr, SocketAddr};

/// Linux writes its table in pieces, and can skip a row if another socket closes between two of them.
const ATTEMPTS: usize = 8;

/// How many datagrams the socket with this address has lost, if the system says.
pub(super) fn count_drops(address: SocketAddr) -> Option<usize> {
    let (path, octets): (&str, Vec<u8>) = match address.ip() {
        IpAddr::V4(ip) => ("/proc/net/udp", ip.octets().into()),
        IpAddr::V6(ip) => ("/proc/net/udp6", ip.octets().into()),
    };
    let words = octets.as_chunks().0.iter().map(|&word| format!("{:08X}", u32::from_ne_bytes(word)));
    let local: String = format!("{}:{:04X}", words.collect::<String>(), address.port());
    (0..ATTEMPTS).map_while(|_| fs::read_to_string(path).ok()).find_map(|table| {
        let row: &str = table.lines().find(|row| row.split_whitespace().nth(1) == Some(&local))?;
        row.split_whitespace().next_back()?.parse().ok()
    })
}
