//! Words what is wrong with a TLS handshake or session.

use super::cause::Advice;
use super::message;
use crate::report::description::{Description, FailureKind};
use crate::report::problem::Refusal;
use crate::report::transcript::{Event, EventKind, Transcript};

const LATE_CHECK: &str = "a client that checks the name only after the handshake, as curl does, rejects it by closing; \
                          for that, put `recv eof;` in place of `rejected`, as in `starttls; recv eof;` or \
                          `starttls (tls); recv eof;`";

pub(super) fn refusal(refusal: &Refusal) -> Description {
    let new = |headline: &str| Description::new(FailureKind::Tls, headline);
    match refusal {
        Refusal::Silence => new("closed without sending a TLS ClientHello"),
        Refusal::PlainText(text) => new("sent plain text where a TLS ClientHello was expected")
            .with(message::show(text))
            .help("turn the client's TLS on, or receive these bytes before `starttls`"),
        Refusal::BeforeHello(error) => new("sent no valid TLS ClientHello").fact("error", &error.to_string()),
        Refusal::AfterHello(error) => new("failed the TLS handshake").fact("error", &error.to_string()).help(
            "the client must trust `tls::ca_pem()` and ask for a name that the certificate covers; if it \
             should refuse, add `rejected`, as in `starttls rejected;` or `starttls (tls) rejected;`",
        ),
        Refusal::NotRejected(has_closed) => {
            let sequel: &str = match has_closed {
                Some(true) => ", and then closed",
                Some(false) => ", and then sent data",
                None => "",
            };
            new(&format!("completed a TLS handshake that should have been rejected{sequel}"))
                .suspect((*has_closed != Some(false)).then_some(LATE_CHECK))
        }
        Refusal::Broken(error) => new("broke its TLS session").fact("error", &error.to_string()),
    }
}

/// For a connection that closed where bytes were expected.
pub(super) fn closed_after_handshake(connection: usize, transcript: &Transcript) -> Advice {
    let mut kinds = transcript.latest_of(connection).map(Event::kind);
    (kinds.find(|kind| matches!(kind, EventKind::Received | EventKind::TlsStarted))? == EventKind::TlsStarted).then_some(
        "the client sent nothing after the handshake; one that checks the name only then, as curl does, closes \
         if the certificate does not cover it",
    )
}
