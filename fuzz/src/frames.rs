//! Any bytes, whole or in pieces, give the messages and the verdict that a simple model does.

#![no_main]

mod model;

use std::time::Duration;

use mock_runtime::{FailureKind, mock_server};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// What the server sent back, and how it failed.
type Outcome = (Vec<u8>, Option<FailureKind>);

async fn play(input: &[u8], piece: usize, limit: usize) -> Outcome {
    let server = mock_server! {
        transport = memory;
        max_buffer = limit;
        conn {
            serve {
                content @ ws text => { send [1], prefixed u32be (content); }
                content @ ws binary => { send [2], prefixed u32be (content); }
                content @ ws close => { send [8], prefixed u32be (content); }
                content @ ws ping => { send [9], prefixed u32be (content); }
                content @ ws pong => { send [10], prefixed u32be (content); }
            }
        }
    };
    let mut client = server.connect().await.unwrap();
    for piece in input.chunks(piece) {
        if client.write_all(piece).await.is_err() {
            break;
        }
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    client.shutdown().await.ok();
    let verdict = server.finished().await;
    // Reports read the frames a second time.
    let shown: String = verdict.as_ref().map_or_else(ToString::to_string, ToString::to_string);
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    let mut reply: Vec<u8> = Vec::new();
    client.read_to_end(&mut reply).await.ok();
    (reply, verdict.err().map(|failure| failure.kind()))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[piece, limit, ref input @ ..] = data else { return };
    let limit: usize = if limit == 0 { usize::MAX } else { usize::from(limit) };
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    let expected: Outcome = model::outcome(input, limit);
    for piece in [usize::MAX, usize::from(piece) + 1] {
        assert_eq!(runtime.block_on(play(input, piece, limit)), expected, "in pieces of {piece}");
    }
});
