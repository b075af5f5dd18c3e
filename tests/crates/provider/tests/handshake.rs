//! The mock must not turn on a provider that the client did not choose.

use std::net::TcpStream;

use mock_runtime::{mock_server, tls};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

#[test]
fn a_client_configured_the_usual_way_completes_a_handshake() {
    // Only a user who asks for both providers has to choose.
    #[cfg(all(feature = "aws-lc", feature = "ring"))]
    rustls::crypto::aws_lc_rs::default_provider().install_default().unwrap();

    let mut roots = RootCertStore::empty();
    roots.add(tls::ca_der()).unwrap();
    #[allow(deprecated, reason = "clients still call it, and it is the call that a second provider breaks")]
    let config = ClientConfig::builder().with_root_certificates(roots).with_no_client_auth();

    let server = mock_server! { conn { starttls; send "secret"; } };
    let session = ClientConnection::new(config.into(), "localhost".try_into().unwrap()).unwrap();
    let client = StreamOwned::new(session, TcpStream::connect(server.addr()).unwrap());
    assert_eq!(std::io::read_to_string(client).unwrap(), "secret");
    server.verify();
}
