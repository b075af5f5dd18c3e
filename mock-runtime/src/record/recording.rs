//! Writes the tape out as a script.

use std::fmt;
use std::time::Duration;

use super::redact::redact;
use super::spell::Passage;
use super::tape::{Act, Conversation, Side, Tape};

/// A client that paused for this long comes too close to a script's default timeout.
const LONG_WAIT: Duration = Duration::from_millis(1500);

/// What a [`Recorder`](crate::Recorder) saw. It displays as one `mock_server!` expression.
///
/// There is a block for each connection, a `send` for each of the server's turns, and a `recv` for
/// each of the client's turns or each line of it. Text is written as strings, and binary as hex.
///
/// | What was seen | The step |
/// |---|---|
/// | The server closed | `close;`, or `shutdown;` if the client then sent more |
/// | The server reset | `reset;` |
/// | The client closed or reset first | `recv eof;`, then `hang;` if the server stayed open |
/// | Both stayed open | `serve {}` |
/// | The client paused for 1.5 s or more | the option `timeout =`, with room to spare |
///
/// The server's own delays are not recorded, nor is the order of events between connections.
///
/// Needs the feature `record`.
///
/// ```
/// use std::io;
/// use std::net::TcpStream;
///
/// use mock_runtime::{Recorder, mock_server};
///
/// # let real_server = mock_server! { conn { send hex "00 01 ff"; } };
/// let recorder = Recorder::start(real_server.addr())?;
/// io::copy(&mut TcpStream::connect(recorder.addr())?, &mut io::sink())?;
/// let recording = recorder.finish()?;
/// assert!(recording.to_string().contains(r#"send hex "00 01 ff";"#));
/// # Ok::<(), io::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Recording {
    source: String,
}

impl Recording {
    pub(super) fn new(tape: &Tape, secrets: &[Vec<u8>]) -> Self {
        let mut source = "mock_server! {\n".to_owned();
        if tape.longest_wait >= LONG_WAIT {
            source +=
                &format!("    timeout = {}s;\n", (2 * tape.longest_wait.as_secs() + 2).next_multiple_of(10));
        }
        for conversation in &tape.conversations {
            source += "    conn {\n";
            for step in steps(conversation, secrets) {
                source.extend(step.split('\n').map(|line| format!("        {line}\n")));
            }
            source += "    }\n";
        }
        Self { source: source + "}\n" }
    }
}

fn steps(conversation: &Conversation, secrets: &[Vec<u8>]) -> Vec<String> {
    let [client, server] = conversation.streams.each_ref().map(|stream| redact(stream, secrets));
    let takes_line_breaks = secrets.iter().flatten().any(|byte| b"\r\n".contains(byte));
    let mut unspelled = [
        Passage { bytes: &client.bytes, taken: &client.hidden, takes_line_breaks },
        Passage { bytes: &server.bytes, taken: &[], takes_line_breaks },
    ];
    let (acts, mut steps) = (&conversation.acts, Vec::new());
    let (mut client_ended, mut server_ended) = (false, false);
    for (position, &(side, act)) in acts.iter().enumerate() {
        match (side, act) {
            (_, Act::Said(length)) => {
                let rest = &mut unspelled[side as usize];
                let parts = rest.slice(0..length).spell();
                *rest = rest.slice(length..rest.bytes.len());
                match side {
                    Side::Client => steps.extend(parts.iter().map(|terms| step("recv", terms))),
                    // One write, as a client that is not ready for a split may need.
                    Side::Server => steps.push(step("send", &parts.join(",\n"))),
                }
            }
            (Side::Server, Act::Reset) => return ending(steps, "reset;"),
            (Side::Server, Act::Closed) if matches!(acts.get(position + 1), Some((_, Act::Said(_)))) => {
                server_ended = true;
                steps.push("shutdown;".to_owned());
            }
            (Side::Server, Act::Closed) => return ending(steps, "close;"),
            (Side::Client, Act::Reset) => {
                return ending(steps, "recv eof; // The client reset the connection.");
            }
            (Side::Client, Act::Closed) => {
                client_ended = true;
                steps.push("recv eof;".to_owned());
            }
        }
    }
    match (client_ended, server_ended) {
        (_, true) => steps,
        (true, false) => ending(steps, "hang;"),
        (false, false) => ending(steps, "serve {}"),
    }
}

fn step(verb: &str, terms: &str) -> String {
    format!("{verb} {};", terms.replace('\n', "\n     "))
}

fn ending(mut steps: Vec<String>, last: &str) -> Vec<String> {
    steps.push(last.to_owned());
    steps
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
