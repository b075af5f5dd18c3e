//! Keeps a server off a port that another has under a wider or narrower address.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use socket2::{Domain, Socket, Type};

use crate::platform::{BINDS_CAN_OVERLAP, REUSE_IS_SAFE};

/// Where another server is likely to listen.
const USUAL_HOSTS: [IpAddr; 4] = [
    IpAddr::V4(Ipv4Addr::UNSPECIFIED),
    IpAddr::V4(Ipv4Addr::LOCALHOST),
    IpAddr::V6(Ipv6Addr::UNSPECIFIED),
    IpAddr::V6(Ipv6Addr::LOCALHOST),
];

/// Fails as a bind does on Linux. Elsewhere the bind could succeed, and the mock and a real server would each
/// get the other's clients.
pub(super) fn forbid_overlap(address: SocketAddr, kind: Type) -> io::Result<()> {
    if !BINDS_CAN_OVERLAP || address.port() == 0 {
        return Ok(());
    }
    let host: IpAddr = address.ip().to_canonical();
    for other in USUAL_HOSTS.into_iter().filter(|&other| covers(other, host) || covers(host, other)) {
        match probe(SocketAddr::new(other, address.port()), kind) {
            Err(error) if error.kind() == ErrorKind::AddrInUse => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

/// The IPv6 wildcard may take IPv4 clients too.
fn covers(wide: IpAddr, narrow: IpAddr) -> bool {
    wide.is_unspecified() && (wide.is_ipv6() || narrow.is_ipv4())
}

/// Every system refuses the very same address twice. This socket never listens, and is closed at once.
fn probe(address: SocketAddr, kind: Type) -> io::Result<()> {
    let socket: Socket = Socket::new(Domain::for_address(address), kind, None)?;
    socket.set_reuse_address(REUSE_IS_SAFE)?;
    socket.bind(&address.into())
}
