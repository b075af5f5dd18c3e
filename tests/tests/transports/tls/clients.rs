//! Real clients that know nothing of the mock but its CA.

use lettre::transport::smtp::client::{Certificate, CertificateStore, Tls as Encryption, TlsParameters};
use lettre::{Message, SmtpTransport, Transport};
use mock_runtime::tls::{self, Tls};
use mock_runtime::{FailureKind, MockServer, mock_script, mock_server};
use mock_tests::{fails, mentions};
use ureq::tls::{RootCerts, TlsConfig};

fn send_mail(server: &MockServer) -> Result<(), lettre::transport::smtp::Error> {
    let parameters = TlsParameters::builder("localhost".to_owned())
        .certificate_store(CertificateStore::None)
        .add_root_certificate(Certificate::from_pem(tls::ca_pem().as_bytes())?)
        .build_rustls()?;
    let mail = Message::builder()
        .from("a@example.com".parse().unwrap())
        .to("b@example.com".parse().unwrap())
        .body("top secret".to_owned());
    let relay = SmtpTransport::builder_dangerous(server.host().to_string()).port(server.port());
    relay.tls(Encryption::Required(parameters)).build().send(&mail.unwrap()).map(drop)
}

#[test]
fn lettre_upgrades_with_starttls_and_turns_an_expired_certificate_down() {
    let offer = mock_script! {
        send line "220 ready";
        recv line ["EHLO ", ..];
        send line "250-mock", line "250 STARTTLS";
        recv line "STARTTLS";
        send line "220 go ahead";
    };
    let server = mock_server! {
        conn {
            run (offer);
            starttls;
            for command in ["EHLO ", "MAIL FROM:<a@example.com>", "RCPT TO:<b@example.com>"] {
                recv line [(command), ..];
                send line "250 ok";
            }
            recv line "DATA";
            send line "354 go on";
            recv until "\r\n\r\n", "top secret\r\n.\r\n";
            send line "250 queued";
            serve { line "QUIT" => { send line "221 bye"; } }
        }
        conn { run (offer); starttls (Tls::new().expired()) rejected; }
    };
    send_mail(&server).unwrap();
    mentions(send_mail(&server).unwrap_err(), &["expired"]);
    server.verify();
}

fn get(url: String, roots: RootCerts) -> Result<String, ureq::Error> {
    let tls = TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(super::provider());
    let agent = ureq::Agent::config_builder().proxy(None).tls_config(tls.build()).build().new_agent();
    agent.get(url).call()?.body_mut().read_to_string()
}

fn only_the_mocks_ca() -> RootCerts {
    RootCerts::new_with_certs(&[ureq::tls::Certificate::from_pem(tls::ca_pem().as_bytes()).unwrap()])
}

fn https() -> MockServer {
    mock_server! {
        conn {
            starttls;
            recv line "GET / HTTP/1.1", until "\r\n\r\n";
            send "HTTP/1.1 200 OK\r\ncontent-length: 6\r\n\r\nsecret";
        }
    }
}

#[test]
fn ureq_gets_a_page_when_it_trusts_only_the_mocks_ca() {
    let server = https();
    assert_eq!(get(server.url("https"), only_the_mocks_ca()).unwrap(), "secret");
    server.verify();
}

#[test]
fn ureq_fails_the_script_with_the_public_roots_or_without_tls() {
    let server = https();
    mentions(get(server.url("https"), RootCerts::WebPki).unwrap_err(), &["UnknownIssuer"]);
    fails(server, FailureKind::Tls);

    let server = https();
    get(server.url("http"), only_the_mocks_ca()).unwrap_err();
    mentions(fails(server, FailureKind::Tls), &["plain text", "GET /"]);
}
