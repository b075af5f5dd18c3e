//! Datagrams, under the same scripts and verdicts as streams.

#[macro_use]
mod stalled;

mod connections;
mod datagrams;
#[cfg(target_os = "linux")]
mod drops;
mod order;
#[cfg(target_os = "linux")]
mod wildcard;

use std::net::UdpSocket;

use mock_runtime::{MockServer, Udp};
use mock_tests::PATIENCE;

/// A new peer that has sent these datagrams.
fn peer(server: &MockServer<Udp>, datagrams: &[&str]) -> UdpSocket {
    let socket = UdpSocket::bind((server.host(), 0)).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    for datagram in datagrams {
        socket.send_to(datagram.as_bytes(), server.addr()).unwrap();
    }
    socket
}

fn next(socket: &UdpSocket) -> String {
    let mut buffer: Vec<u8> = vec![0; 1 << 16];
    let size: usize = socket.recv(&mut buffer).expect("a datagram comes");
    String::from_utf8_lossy(&buffer[..size]).into_owned()
}
