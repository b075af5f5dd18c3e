//! Finds the real server's own address, where it would send the client of a replay.

use std::net::{IpAddr, SocketAddr};

use memchr::memmem;

use super::address::is_in_longer_number;

/// How far behind a host's name its port may stand in binary.
const LONGEST_GAP: usize = 4;

/// Whether `stream` seems to name the server. Its turns begin at `turns`.
pub(super) fn names_server(stream: &[u8], turns: &[usize], server: SocketAddr) -> bool {
    let whole = |text: &str| -> Vec<usize> {
        let is_whole = |&start: &usize| !is_in_longer_number(stream, turns, &(start..start + text.len()));
        memmem::find_iter(stream, text).filter(is_whole).collect()
    };
    let ip: IpAddr = server.ip().to_canonical();
    let port: [u8; 2] = server.port().to_be_bytes();
    let ports: Vec<usize> = whole(&server.port().to_string());
    // The recorder was given no more than addresses, so any host may be a name of the server.
    let follows_host = |&start: &usize| matches!(stream[..start], [.., b':'] | [.., b'%', b'3', b'A' | b'a']);
    if ports.iter().any(follows_host) {
        return true;
    }
    let mut hosts: Vec<String> = vec![ip.to_string()];
    hosts.extend(ip.is_loopback().then(|| "localhost".to_owned()));
    for host in &hosts {
        // A loopback address alone is as much the mock's as the server's.
        let has_port = |start: usize| {
            let after: &[u8] = &stream[start + host.len()..];
            !ports.is_empty() || after.windows(2).take(LONGEST_GAP + 1).any(|pair| pair == port)
        };
        if whole(host).into_iter().any(|start| !ip.is_loopback() || has_port(start)) {
            return true;
        }
    }
    let octets: Vec<u8> = match ip {
        IpAddr::V4(ip) => [&ip.octets()[..], &port].concat(),
        IpAddr::V6(ip) => [&ip.octets()[..], &port].concat(),
    };
    // As FTP writes it.
    let listed: String = octets.iter().map(u8::to_string).collect::<Vec<String>>().join(",");
    memmem::find(stream, &octets).is_some() || !whole(&listed).is_empty()
}
