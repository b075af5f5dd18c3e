//! A server on `::` shows an IPv4 client the addresses that the client itself knows.

use std::io::read_to_string;
use std::net::{TcpStream, UdpSocket};

use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::PATIENCE;

fn telling_addresses() -> Script {
    mock_script! { send format!("{} {}", conn.local_addr(), conn.peer_addr()); }
}

fn has_ipv6() -> bool {
    UdpSocket::bind("[::1]:0").inspect_err(|error| eprintln!("no IPv6: {error}")).is_ok()
}

#[test]
fn on_tcp() {
    for host in ["127.0.0.1", "127.0.16.5", "::1"].into_iter().filter(|_| has_ipv6()) {
        let server = mock_server! { host = "::"; conn { run (telling_addresses()); } };
        let client = TcpStream::connect((host, server.port())).unwrap();
        client.set_read_timeout(Some(PATIENCE)).unwrap();
        let expected: String = format!("{} {}", client.peer_addr().unwrap(), client.local_addr().unwrap());
        assert_eq!(read_to_string(client).unwrap(), expected);
        server.verify();
    }
}

#[test]
fn on_udp() {
    for host in ["127.0.0.1", "::1"].into_iter().filter(|_| has_ipv6()) {
        let server =
            mock_server! { transport = udp; host = "::"; conn { recv ..; run (telling_addresses()); } };
        let client = UdpSocket::bind((host, 0)).unwrap();
        client.set_read_timeout(Some(PATIENCE)).unwrap();
        client.connect((host, server.port())).unwrap();
        client.send(b"?").unwrap();
        let mut reply = [0; 128];
        let size: usize = client.recv(&mut reply).unwrap();
        let expected: String = format!("{} {}", client.peer_addr().unwrap(), client.local_addr().unwrap());
        assert_eq!(str::from_utf8(&reply[..size]).unwrap(), expected);
        server.verify();
    }
}
