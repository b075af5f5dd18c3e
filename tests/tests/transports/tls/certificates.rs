//! What a `Tls` presents, and what `conn.tls()` tells of the client.

use std::io::{self, Read};
use std::sync::Arc;

use mock_runtime::tls::{self, Tls};
use mock_runtime::{FailureKind, MockServer, mock_server};
use mock_tests::{connect, expect, fails, mentions};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{
    AlertDescription, CertificateError, ClientConfig, HandshakeKind, ProtocolVersion, RootCertStore,
    ServerConfig, SignatureScheme, SupportedProtocolVersion,
};

use super::{connect_securely, handshake, provider, tls_1_2_config, trusting_client};

fn cause(error: io::Error) -> rustls::Error {
    error.downcast().expect("the error comes from rustls")
}

fn rejecting(tls: Tls) -> MockServer {
    mock_server! { conn { starttls (tls) rejected; } }
}

/// Why a client that asks for `localhost` turns the certificate down.
fn objection_to(tls: Tls) -> CertificateError {
    let server = rejecting(tls);
    let error = cause(handshake(&server, tls::client_config(), "localhost").unwrap_err());
    server.verify();
    let rustls::Error::InvalidCertificate(objection) = error else { panic!("{error}") };
    objection
}

fn offering(protocols: &[&str]) -> Arc<ClientConfig> {
    let mut config = Arc::unwrap_or_clone(tls::client_config());
    config.alpn_protocols = protocols.iter().map(|&name| name.into()).collect();
    config.into()
}

#[test]
fn the_default_certificate_covers_every_name_for_loopback() {
    let server = mock_server! { conn * 3 { starttls; send "hi"; } };
    for name in ["localhost", "127.0.0.1", "::1"] {
        expect(&mut handshake(&server, tls::client_config(), name).unwrap(), "hi");
    }
    server.verify();
}

/// A client that can check signatures of this one scheme, in certificates and in the handshake.
fn knowing_only(scheme: SignatureScheme, version: &'static SupportedProtocolVersion) -> Arc<ClientConfig> {
    let mut provider: CryptoProvider = Arc::unwrap_or_clone(provider());
    let algorithms = &mut provider.signature_verification_algorithms;
    let known = algorithms.mapping.iter().find(|(known, _)| *known == scheme).unwrap();
    // The first is on the scheme's own curve, and the others are for TLS 1.2.
    algorithms.all = &known.1[..1];
    algorithms.mapping = vec![(scheme, algorithms.all)].leak();
    let mut roots = RootCertStore::empty();
    roots.add(tls::ca_der()).unwrap();
    let builder = ClientConfig::builder_with_provider(provider.into()).with_protocol_versions(&[version]);
    builder.unwrap().with_root_certificates(roots).with_no_client_auth().into()
}

#[test]
fn a_client_needs_only_the_curve_that_rfc_8446_demands() {
    for version in rustls::ALL_VERSIONS {
        let server = mock_server! { conn { starttls; send "hi"; } conn { starttls rejected; } };
        let minimal = knowing_only(SignatureScheme::ECDSA_NISTP256_SHA256, version);
        expect(&mut handshake(&server, minimal, "localhost").unwrap(), "hi");
        let other = knowing_only(SignatureScheme::ECDSA_NISTP384_SHA384, version);
        handshake(&server, other, "localhost").unwrap_err();
        server.verify();
    }
}

#[test]
fn a_clients_identity_is_on_that_curve_too() {
    for (_, key) in [tls::client_identity(), tls::client_identity_named("other")] {
        let key = provider().key_provider.load_private_key(key).unwrap();
        assert!(key.choose_scheme(&[SignatureScheme::ECDSA_NISTP256_SHA256]).is_some());
    }
}

#[test]
fn the_ca_is_one_certificate_in_both_forms_and_holds_no_key() {
    let pem = tls::ca_pem();
    let certificates: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem.as_bytes()).collect();
    assert_eq!(certificates.unwrap(), [tls::ca_der()]);
    assert!(!pem.contains("PRIVATE KEY"));
}

#[test]
fn an_expired_certificate_is_rejected_as_expired() {
    let objection = objection_to(Tls::new().expired());
    assert!(matches!(objection, CertificateError::ExpiredContext { .. }), "{objection:?}");
}

#[test]
fn an_untrusted_certificate_is_rejected_for_its_issuer() {
    assert_eq!(objection_to(Tls::new().untrusted()), CertificateError::UnknownIssuer);
}

#[test]
fn a_certificate_for_other_names_is_rejected_for_its_name() {
    let objection = objection_to(Tls::new().names(["db.example"]));
    assert!(matches!(objection, CertificateError::NotValidForNameContext { .. }), "{objection:?}");
}

#[test]
fn the_sni_name_can_be_asserted() {
    let asked_for = |name| {
        let server = mock_server! {
            tls = Tls::new().names(["db.example", "other.example"]);
            conn { starttls; code { assert_eq!(conn.tls().unwrap().server_name(), Some("db.example")); } }
        };
        let _client = handshake(&server, tls::client_config(), name).unwrap();
        server
    };
    asked_for("db.example").verify();
    mentions(fails(asked_for("other.example"), FailureKind::Code), &["other.example"]);
}

#[test]
fn alpn_picks_the_servers_favourite_and_rejects_a_client_with_nothing_in_common() {
    let server = mock_server! {
        tls = Tls::new().alpn(["h2", "http/1.1"]);
        conn * 3 { starttls; send (conn.tls().unwrap().alpn_protocol().unwrap_or(b"none")); }
        conn { starttls rejected; }
    };
    for (offer, chosen) in [(&["http/1.1", "h2"][..], "h2"), (&["http/1.1"], "http/1.1"), (&[], "none")] {
        expect(&mut handshake(&server, offering(offer), "localhost").unwrap(), chosen);
    }
    let error = cause(handshake(&server, offering(&["imap"]), "localhost").unwrap_err());
    assert_eq!(error, rustls::Error::AlertReceived(AlertDescription::NoApplicationProtocol));
    server.verify();
}

#[test]
fn a_client_certificate_can_be_demanded_and_asserted() {
    let server = mock_server! {
        tls = Tls::new().require_client_cert();
        conn {
            starttls;
            code { assert_eq!(conn.tls().unwrap().peer_certificates(), Some(&*tls::client_identity().0)); }
            send "welcome";
        }
        conn { starttls rejected; }
    };
    let (chain, key) = tls::client_identity();
    let known = trusting_client(&rustls::version::TLS13).with_client_auth_cert(chain, key);
    expect(&mut handshake(&server, known.unwrap().into(), "localhost").unwrap(), "welcome");

    let error = cause(connect_securely(&server).read(&mut [0]).unwrap_err());
    assert_eq!(error, rustls::Error::AlertReceived(AlertDescription::CertificateRequired));
    server.verify();
}

#[test]
fn the_version_can_be_asserted_and_there_is_no_session_before_starttls() {
    let server = mock_server! {
        conn * 2 {
            code { assert!(conn.tls().is_none()); }
            starttls;
            send u16be (u16::from(conn.tls().unwrap().protocol_version().unwrap()));
        }
    };
    expect(&mut connect_securely(&server), ProtocolVersion::TLSv1_3.to_array());
    expect(
        &mut handshake(&server, tls_1_2_config(), "localhost").unwrap(),
        ProtocolVersion::TLSv1_2.to_array(),
    );
    server.verify();
}

#[test]
fn connections_that_use_one_tls_share_its_session_cache() {
    let (shared, report) = (
        Tls::new(),
        mock_runtime::mock_script! {
            send u8 (u8::from(conn.tls().unwrap().handshake_kind() == Some(HandshakeKind::Resumed)));
        },
    );
    let server = mock_server! {
        conn * 2 { starttls; run (report); }
        conn * 2 { starttls (shared); run (report); }
        conn { starttls (shared.clone()); run (report); }
        conn { starttls (Tls::new()); run (report); }
    };
    let config = tls::client_config();
    for resumed in [0, 1, 0, 1, 1, 0] {
        expect(&mut handshake(&server, config.clone(), "localhost").unwrap(), [resumed]);
    }
    server.verify();
}

/// Presents the one identity whose key a test can have. It is a client's, so clients turn it down.
fn own_config() -> Tls {
    let (chain, key) = tls::client_identity();
    let builder = ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    Tls::from_config(builder.unwrap().with_no_client_auth().with_single_cert(chain, key).unwrap().into())
}

#[test]
fn a_configuration_of_the_users_own_is_what_the_client_meets() {
    let objection = objection_to(own_config());
    assert!(matches!(objection, CertificateError::InvalidPurposeContext { .. }), "{objection:?}");
}

#[test]
fn a_tls_that_cannot_be_built_is_a_code_failure() {
    for unusable in [own_config().expired(), Tls::new().names(["bücher.example"])] {
        let server = rejecting(unusable);
        let _client = connect(&server);
        mentions(fails(server, FailureKind::Code), &["`Tls` cannot be used"]);
    }
}
