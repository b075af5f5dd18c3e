//! lettre: SMTP.

use lettre::transport::smtp::authentication::Credentials;
use lettre::{Message, SmtpTransport, Transport};
use mock_runtime::{MockServer, Script, mock_script, mock_server};

fn log_in() -> Script {
    mock_script! {
        send line "220 mock ESMTP";
        recv line ["EHLO ", ..];
        send line "250-mock", line "250 AUTH PLAIN";
        /// "\0user\0secret" in base 64
        recv line "AUTH PLAIN AHVzZXIAc2VjcmV0";
    }
}

fn take_mail(subject: &'static str) -> Script {
    mock_script! {
        recv line "MAIL FROM:<from@example.com>";
        send line "250 ok";
        recv line "RCPT TO:<to@example.com>";
        send line "250 ok";
        recv line "DATA";
        send line "354 go ahead";
        recv until "Subject: ", line (subject), until "\r\n\r\n", "Hello", "\r\n.\r\n";
    }
}

fn mailer(server: &MockServer) -> SmtpTransport {
    SmtpTransport::builder_dangerous(server.host().to_string())
        .port(server.port())
        .credentials(Credentials::new("user".to_owned(), "secret".to_owned()))
        .build()
}

fn mail(subject: &str) -> Message {
    let (from, to) = ("from@example.com".parse().unwrap(), "to@example.com".parse().unwrap());
    Message::builder().from(from).to(to).subject(subject).body("Hello".to_owned()).unwrap()
}

#[test]
fn a_mail_is_sent_with_auth() {
    let server = mock_server! {
        conn {
            run (log_in());
            send line "235 welcome";
            run (take_mail("Greetings"));
            send line "250 queued as 7";
            recv line "QUIT";
            send line "221 bye";
        }
    };
    let response = mailer(&server).send(&mail("Greetings")).unwrap();
    assert_eq!(response.first_line(), Some("queued as 7"));
    server.verify();
}

#[test]
fn a_pool_reuses_its_connection_and_may_or_may_not_say_quit() {
    for quits in [true, false] {
        let server = mock_server! {
            conn {
                run (log_in());
                send line "235 welcome";
                for subject in ["First", "Second"] {
                    recv { line "NOOP" => { send line "250 ok"; } _ => {} }
                    run (take_mail(subject));
                    send line "250 queued";
                }
                serve { line "QUIT" => { send line "221 bye"; close; } }
            }
        };
        let pool = mailer(&server);
        pool.send(&mail("First")).unwrap();
        pool.send(&mail("Second")).unwrap();
        if quits {
            pool.shutdown();
        }
        let transcript = server.verify();
        assert_eq!(transcript.to_string().contains("QUIT"), quits, "{transcript}");
    }
}

#[test]
fn a_refused_password_is_a_permanent_error() {
    let server = mock_server! { conn { run (log_in()); send line "535 no"; drain; } };
    let error = mailer(&server).send(&mail("Greetings")).unwrap_err();
    assert!(error.is_permanent(), "{error:?}");
    assert_eq!(error.status().map(u16::from), Some(535));
    server.verify();
}

#[test]
fn a_close_in_place_of_the_receipt_is_an_error() {
    let server =
        mock_server! { conn { run (log_in()); send line "235 welcome"; run (take_mail("Lost")); close; } };
    let error = mailer(&server).send(&mail("Lost")).unwrap_err();
    assert!(error.is_response(), "{error:?}");
    server.verify();
}
