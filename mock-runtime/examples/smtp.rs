//! lettre sends a mail to a scripted SMTP server, and the conversation is printed.

use lettre::{Message, SmtpTransport, Transport};
use mock_runtime::mock_server;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let server = mock_server! {
        conn {
            send line "220 mock ready";
            recv line ["EHLO ", name @ ..];
            send line ["250 hello ", (name)];
            recv line "MAIL FROM:<sender@example.com>";
            send line "250 ok";
            recv line "RCPT TO:<recipient@example.com>";
            send line "250 ok";
            recv line "DATA";
            send line "354 go ahead";
            recv mail @ until "\r\n.\r\n" if mail.ends_with(b"It works.");
            send line "250 queued";
            /// a pooled transport may or may not say goodbye
            serve { line "QUIT" => { send line "221 bye"; } }
        }
    };

    let mail = Message::builder()
        .from("sender@example.com".parse()?)
        .to("recipient@example.com".parse()?)
        .subject("Hello")
        .body("It works.".to_owned())?;
    SmtpTransport::builder_dangerous(server.host().to_string()).port(server.port()).build().send(&mail)?;

    print!("{}", server.verify());
    Ok(())
}
