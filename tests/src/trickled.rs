//! Messages of which one part is very long, delivered in small pieces.

use std::time::{Duration, Instant};

use mock_runtime::mock_server;
use tokio::io::AsyncWriteExt;

use crate::PATIENCE;
use crate::frames::{FIRST, LAST, MIDDLE, PING, TEXT, frame};

/// The part that is long.
#[derive(Clone, Copy, Debug)]
pub enum Long {
    /// The empty lines before a request.
    EmptyLines,
    /// Its target, which gets a seventeenth of the size since it has a limit.
    Target,
    /// The value of one header.
    Header,
    /// Many headers.
    Headers,
    /// A body of many chunks.
    Chunks,
    /// The leading zeros and the extension of one chunk.
    ChunkLine,
    /// The value of one trailer.
    Trailer,
    /// The value of one key in a form.
    Form,
    /// The leading zeros of a length in text.
    Zeros,
}

impl Long {
    /// Each of them.
    pub const ALL: [Self; 9] = [
        Self::EmptyLines,
        Self::Target,
        Self::Header,
        Self::Headers,
        Self::Chunks,
        Self::ChunkLine,
        Self::Trailer,
        Self::Form,
        Self::Zeros,
    ];

    fn message(self, size: usize) -> String {
        let fill = |unit: &str, size: usize| unit.repeat(size / unit.len());
        let head: &str = "PUT / HTTP/1.1\r\ntransfer-encoding: chunked\r\n";
        match self {
            Self::EmptyLines => fill("\r\n", size) + "PUT / HTTP/1.1\r\n\r\n",
            Self::Target => format!("PUT /{} HTTP/1.1\r\n\r\n", fill("a", size / 17)),
            Self::Header => format!("{head}a: {}\r\n\r\n0\r\n\r\n", fill("b", size)),
            Self::Headers => format!("{head}{}\r\n0\r\n\r\n", fill(&format!("a: {:300}\r\n", 1), size)),
            Self::Chunks => format!("{head}\r\n{}0\r\n\r\n", fill("3\r\nabc\r\n", size)),
            Self::ChunkLine => format!("{head}\r\n{};{}\r\n\r\n", fill("0", size / 2), fill("e", size / 2)),
            Self::Trailer => format!("{head}\r\n0\r\na: {}\r\n\r\n", fill("b", size)),
            Self::Form => {
                format!("POST /?a HTTP/1.1\r\ncontent-length: {}\r\n\r\na={}", size + 2, fill("+", size))
            }
            Self::Zeros => format!("${}2\r\nab", fill("0", size)),
        }
    }
}

/// Delivers one message of about `size` bytes in pieces of exactly 64, and returns how long that took.
pub fn trickle(long: Long, size: usize) -> Duration {
    let (message, began) = (long.message(size), Instant::now());
    tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(async {
        let server = mock_server! {
            transport = memory;
            capacity = 64;
            timeout = PATIENCE;
            conn {
                recv {
                    prefixed ["$", decimal, "\r\n"] "ab";
                    _request @ http ["PUT /", ..] headers { "cookie": none } body _content @ ..;
                    http "POST /" query { "a": "" } form { "a": [" ", ..] };
                }
            }
        };
        server.connect().await.unwrap().write_all(message.as_bytes()).await.unwrap();
        server.finished().await.unwrap();
    });
    began.elapsed()
}

/// How a long WebSocket message is cut up.
#[derive(Clone, Copy, Debug)]
pub enum Cut {
    /// One frame, in pieces of 64 bytes.
    Trickled,
    /// One byte to a fragment, in pieces of 64 bytes.
    Fragments,
    /// The same with a ping after every fragment.
    Pings,
    /// The same with all of it there at once.
    PingsAtOnce,
    /// In pieces of 64 bytes again, with a standing arm for the pings.
    StandingPings,
}

impl Cut {
    /// Each of them.
    pub const ALL: [Self; 5] =
        [Self::Trickled, Self::Fragments, Self::Pings, Self::PingsAtOnce, Self::StandingPings];
}

/// Delivers one WebSocket message of `size` bytes, and returns how long that took.
pub fn websocket_message(cut: Cut, size: usize) -> Duration {
    let pings: usize = if let Cut::Trickled | Cut::Fragments = cut { 0 } else { size };
    let content: String = "a".repeat(size);
    let round: Vec<u8> = [frame(MIDDLE, "a"), frame(PING, "").repeat(pings.min(1))].concat();
    let message: Vec<u8> = match cut {
        Cut::Trickled => frame(TEXT, &content),
        _ => [frame(FIRST, ""), round.repeat(size), frame(LAST, "")].concat(),
    };
    let room: usize = if let Cut::PingsAtOnce = cut { message.len() } else { 64 };
    let is_standing: bool = matches!(cut, Cut::StandingPings);
    let began: Instant = Instant::now();
    tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap().block_on(async {
        let server = mock_server! {
            transport = memory;
            capacity = room;
            timeout = 0s;
            conn {
                if is_standing { always { ws ping; } }
                serve { ws text (content) times 1; ws ping; }
            }
        };
        server.connect().await.unwrap().write_all(&message).await.unwrap();
        server.finished().await.unwrap();
    });
    began.elapsed()
}
