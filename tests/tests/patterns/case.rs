//! Plays one input to one script in many ways, all of which must agree.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::time::Duration;

use mock_runtime::{Failure, FailureKind, Script, mock_server};
use mock_tests::{PATIENCE, connect};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep};

/// Virtual time, so it costs nothing to wait for.
const TIMEOUT: Duration = Duration::from_secs(3600);

/// Longer inputs are not cut at every byte.
const SHORT: usize = 64;

macro_rules! case {
    ($($steps:tt)*) => { $crate::case::Case::new(mock_runtime::mock_script! { $($steps)* }) };
}

/// A script, and a client that keeps its connection open unless it is told to close.
#[derive(Clone)]
pub(crate) struct Case {
    script: Script,
    max_buffer: usize,
    closes: bool,
}

pub(crate) struct Played {
    pub(crate) reply: Vec<u8>,
    pub(crate) failure: Option<Failure>,
    /// Whether the verdict had to wait for the timeout.
    pub(crate) waited: bool,
}

impl Played {
    pub(crate) fn kind(&self) -> Option<FailureKind> {
        self.failure.as_ref().map(Failure::kind)
    }

    pub(crate) fn report(&self) -> String {
        self.failure.as_ref().map_or_else(|| "the script passed".to_owned(), Failure::to_string)
    }
}

impl Case {
    pub(crate) fn new(script: Script) -> Self {
        Self { script, max_buffer: 1 << 20, closes: false }
    }

    pub(crate) fn max_buffer(&self, max_buffer: usize) -> Self {
        Self { max_buffer, ..self.clone() }
    }

    /// The client half-closes after its input.
    pub(crate) fn closing(&self) -> Self {
        Self { closes: true, ..self.clone() }
    }

    /// Plays in memory with paused time, where the server sees each piece alone before the next is written.
    pub(crate) fn play<'a>(&self, pieces: impl IntoIterator<Item = &'a [u8]>) -> Played {
        let (script, limit) = (self.script.clone(), self.max_buffer);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
        runtime.unwrap().block_on(async {
            let server = mock_server! {
                transport = memory;
                timeout = TIMEOUT;
                max_buffer = limit;
                conn { run (script); }
            };
            let mut client = server.connect().await.unwrap();
            for piece in pieces {
                // A server that has failed takes no more.
                if client.write_all(piece).await.is_err() {
                    break;
                }
                sleep(Duration::from_millis(1)).await;
            }
            if self.closes {
                client.shutdown().await.ok();
            }
            let asked = Instant::now();
            let failure = server.finished().await.err();
            let mut reply = Vec::new();
            client.read_to_end(&mut reply).await.ok();
            Played { reply, failure, waited: asked.elapsed() >= TIMEOUT / 2 }
        })
    }

    fn play_over_tcp(&self, input: &[u8]) -> Played {
        let (script, limit) = (self.script.clone(), self.max_buffer);
        let server = mock_server! { timeout = PATIENCE; max_buffer = limit; conn { run (script); } };
        let mut client = connect(&server);
        if client.write_all(input).is_ok() && self.closes {
            client.shutdown(Shutdown::Write).ok();
        }
        let failure = server.try_verify().err();
        let mut reply = Vec::new();
        client.read_to_end(&mut reply).ok();
        Played { reply, failure, waited: false }
    }

    /// Plays `input` whole, in small pieces, and cut in two at each byte.
    fn play_splits(&self, input: &[u8]) -> Vec<Played> {
        let mut plays = vec![self.play([input]), self.play(input.chunks(1 + input.len() / 1024))];
        if input.len() <= SHORT {
            plays.extend((1..input.len()).map(|cut| self.play([&input[..cut], &input[cut..]])));
        }
        plays
    }

    #[track_caller]
    pub(crate) fn answers(&self, input: impl AsRef<[u8]>, reply: impl AsRef<[u8]>) -> &Self {
        let input = input.as_ref();
        for played in self.play_splits(input).into_iter().chain([self.play_over_tcp(input)]) {
            assert_eq!(played.kind(), None, "{}", played.report());
            assert_eq!(played.reply.escape_ascii().to_string(), reply.as_ref().escape_ascii().to_string());
            assert!(!played.waited, "the script passed only at its timeout");
        }
        self
    }

    #[track_caller]
    pub(crate) fn accepts(&self, input: impl AsRef<[u8]>) -> &Self {
        self.answers(input, "")
    }

    /// Any kind but `Timeout` must come without waiting for the timeout.
    #[track_caller]
    pub(crate) fn fails(&self, input: impl AsRef<[u8]>, kind: FailureKind) -> &Self {
        let times_out = kind == FailureKind::Timeout;
        let mut plays = self.play_splits(input.as_ref());
        plays.extend((!times_out).then(|| self.play_over_tcp(input.as_ref())));
        for played in plays {
            assert_eq!(played.kind(), Some(kind), "{}", played.report());
            assert_eq!(played.waited, times_out, "{}", played.report());
        }
        self
    }

    /// The last byte of `input` is the first that cannot be part of a match.
    #[track_caller]
    pub(crate) fn rejects(&self, input: impl AsRef<[u8]>) -> &Self {
        let input = input.as_ref();
        let before = self.play([&input[..input.len() - 1]]);
        assert!(matches!(before.kind(), None | Some(FailureKind::Timeout)), "too early: {}", before.report());
        self.fails(input, FailureKind::Mismatch)
    }

    /// `input` begins a match and is not a whole one.
    #[track_caller]
    pub(crate) fn awaits_more(&self, input: impl AsRef<[u8]>) -> &Self {
        self.closing().fails(&input, FailureKind::ClientClosed);
        self.fails(input, FailureKind::Timeout)
    }
}

/// Shows that the terms are sent as these bytes, and that as a pattern they need all of them.
macro_rules! on_the_wire {
    ($bytes:expr => $($terms:tt)*) => {{
        let bytes = Vec::<u8>::from($bytes);
        case! { send $($terms)*; recv $($terms)*; }
            .answers(&bytes, &bytes)
            .awaits_more(&bytes[..bytes.len() - 1]);
    }};
}
