//! `starttls` and `stoptls`.

use std::future::poll_fn;
use std::task::{Poll, ready};

use super::core::Connection;
use super::explain::Message;
use super::inbox::End;
use super::stop::Stop;
use crate::report::{EventKind, FailureKind, Problem};
use crate::transport::Stream;
use crate::transport::tls::{Handshake, Refusal, Session, Tls};

impl Connection {
    pub(super) async fn start_tls(&mut self, tls: &Tls, rejected: bool) -> Result<(), Stop> {
        self.begin_send()?;
        self.begin_receive()?;
        let config = tls
            .server_config()
            .map_err(|error| self.cursor.refuse(format!("the `Tls` cannot be used: {error}")))?;
        let link = match std::mem::replace(&mut self.stream, Stream::Closed) {
            Stream::Plain(link) => link,
            other => {
                self.stream = other;
                return Err(self.cursor.refuse("TLS has been started already"));
            }
        };
        self.inbox.skip_slack();
        let mut handshake = Handshake::new(link, self.inbox.replace(Vec::new()), config);
        let problem = match (self.shake_hands(&mut handshake).await?, rejected) {
            (Ok(session), _) => {
                self.stream = Stream::Tls(Box::new(session));
                self.cursor.record(EventKind::TlsStarted, &[]);
                if !rejected {
                    return Ok(());
                }
                Problem::new(FailureKind::Tls, "completed a TLS handshake that should have been rejected")
            }
            (Err(Refusal::AfterHello(_)), true) => {
                self.stream = handshake.into_link().map_or(Stream::Closed, Stream::Plain);
                return self.close(false).await.and(Err(Stop::ENDED));
            }
            (Err(Refusal::AfterHello(error)), false) => Problem::new(FailureKind::Tls, "failed the TLS handshake")
                .fact("error", error.to_string())
                .help("the client must trust `tls::ca_pem()` and ask for a name that the certificate covers; if it should refuse, write `starttls rejected;`"),
            (Err(Refusal::BeforeHello(error)), _) => Problem::new(FailureKind::Tls, "sent no valid TLS ClientHello").fact("error", error.to_string()),
            (Err(Refusal::PlainText(text)), _) => Problem::new(FailureKind::Tls, "sent plain text where a TLS ClientHello was expected")
                .with(Message::whole(&text).show())
                .help("turn the client's TLS on, or receive these bytes before `starttls`"),
            (Err(Refusal::Silence), _) => Problem::new(FailureKind::Tls, "closed without sending a TLS ClientHello"),
        };
        Err(self.cursor.fail(problem))
    }

    async fn shake_hands(&mut self, handshake: &mut Handshake) -> Result<Result<Session, Refusal>, Stop> {
        poll_fn(|cx| {
            loop {
                let moved = handshake.moved();
                if let Poll::Ready(outcome) = handshake.poll(cx) {
                    return Poll::Ready(Ok(outcome));
                }
                if handshake.moved() != moved {
                    self.cursor.note_progress();
                }
                let expiry = ready!(self.reading.poll(cx, &self.cursor));
                let doing = if handshake.moved() == 0 {
                    "waiting for a TLS ClientHello"
                } else {
                    "in the TLS handshake"
                };
                self.cursor.expire(expiry, doing, |problem| problem)?;
            }
        })
        .await
    }

    pub(super) async fn stop_tls(&mut self) -> Result<(), Stop> {
        self.begin_send()?;
        if !self.stream.is_tls() {
            return Err(self.cursor.refuse("TLS has not been started"));
        }
        self.receives += 1;
        self.stream.say_goodbye();
        poll_fn(|cx| self.poll_flush(cx)).await?;
        if self.await_end("send close_notify").await? == End::Unclean {
            return Err(self
                .cursor
                .fail(Problem::new(FailureKind::ClientClosed, "closed without close_notify")));
        }
        if let Stream::Tls(session) = std::mem::replace(&mut self.stream, Stream::Closed) {
            let (link, plain_text) = session.into_plain();
            self.stream = Stream::Plain(link);
            self.cursor.record(EventKind::TlsStopped, &[]);
            if !plain_text.is_empty() {
                self.cursor.record(EventKind::Received, &plain_text);
            }
            self.inbox.replace(plain_text);
            self.may_receive = true;
        }
        Ok(())
    }
}
