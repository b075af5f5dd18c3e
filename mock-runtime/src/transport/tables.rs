//! What the system's tables of sockets say. Only Linux has them.

use std::fs;
use std::net::{IpAddr, SocketAddr};

/// Linux writes its table in pieces, and can skip a row if another socket closes between two of them.
const ATTEMPTS: usize = 8;

/// How many datagrams the socket with this address has lost for want of room.
pub(super) fn count_drops(address: SocketAddr) -> Option<usize> {
    row("udp", address, &format!(": {} ", spelled(address)))?.split_whitespace().next_back()?.parse().ok()
}

/// How many bytes a TCP connection has written that the other end has not got.
pub(crate) fn count_queued(local: SocketAddr, peer: SocketAddr) -> Option<usize> {
    let row: String = row("tcp", local, &format!(": {} {} ", spelled(local), spelled(peer)))?;
    usize::from_str_radix(row.split_whitespace().nth(4)?.split_once(':')?.0, 16).ok()
}

fn row(protocol: &str, local: SocketAddr, key: &str) -> Option<String> {
    let path: String = format!("/proc/net/{protocol}{}", if local.is_ipv6() { "6" } else { "" });
    let mut tables = (0..ATTEMPTS).map_while(|_| fs::read_to_string(&path).ok());
    tables.find_map(|table| table.lines().find(|row| row.contains(key)).map(str::to_owned))
}

fn spelled(address: SocketAddr) -> String {
    let octets: Vec<u8> = match address.ip() {
        IpAddr::V4(ip) => ip.octets().into(),
        IpAddr::V6(ip) => ip.octets().into(),
    };
    let words = octets.as_chunks().0.iter().map(|&word| format!("{:08X}", u32::from_ne_bytes(word)));
    format!("{}:{:04X}", words.collect::<String>(), address.port())
}
