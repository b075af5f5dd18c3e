//! A server on a wildcard host answers from the address that the system picks for the peer.

use std::net::{SocketAddr, UdpSocket};

use mock_runtime::mock_server;
use mock_tests::PATIENCE;

#[test]
fn local_addr_is_where_the_replies_come_from() {
    let has_ipv6: bool = UdpSocket::bind("[::1]:0").is_ok();
    for (host, dialled, source) in [
        ("0.0.0.0", "127.0.0.1", "127.0.0.1"),
        ("0.0.0.0", "127.0.16.4", "127.0.0.1"),
        ("127.0.16.4", "127.0.16.4", "127.0.16.4"),
        ("::", "127.0.0.1", "127.0.0.1"),
        ("::", "::1", "::1"),
    ] {
        if host == "::" && !has_ipv6 {
            continue;
        }
        let server = mock_server! {
            transport = udp;
            host = host;
            conn { recv "where?"; send (conn.local_addr().to_string()); }
        };
        let client = UdpSocket::bind((dialled, 0)).unwrap();
        client.set_read_timeout(Some(PATIENCE)).unwrap();
        client.send_to(b"where?", (dialled, server.port())).unwrap();
        let mut reply = [0; 64];
        let (size, sender) = client.recv_from(&mut reply).unwrap();
        assert_eq!(sender, SocketAddr::new(source.parse().unwrap(), server.port()));
        assert_eq!(str::from_utf8(&reply[..size]).unwrap(), sender.to_string());
        server.verify();
    }
}
