//! `MockStream`: its capacity, its wake-ups and its injected errors.

use std::io::ErrorKind;
use std::time::Duration;

use futures_util::FutureExt;
use mock_runtime::{MockStream, mock_server};
use mock_tests::PATIENCE;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout};

/// Reads and writes in separate tasks, which keep blocking each other on a small capacity.
async fn echo_through_split_halves() {
    let text: Vec<u8> = (0..=255).cycle().take(5000).collect();
    let server = mock_server! {
        transport = memory;
        timeout = PATIENCE;
        capacity = 3;
        conn * 2 { serve { piece @ take 5 => { send (piece); } } }
    };
    let clients = [server.connector(), server.connector()].map(|connector| {
        let text = text.clone();
        tokio::spawn(async move {
            let (mut reader, mut writer) = tokio::io::split(connector.connect().await.unwrap());
            tokio::spawn(async move { writer.write_all(&text).await.and(writer.shutdown().await).unwrap() });
            let mut echo = Vec::new();
            reader.read_to_end(&mut echo).await.map(|_| echo)
        })
    });
    for client in clients {
        assert_eq!(timeout(PATIENCE, client).await.expect("no wake-up is lost").unwrap().unwrap(), text);
    }
    server.finished().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn split_halves_lose_no_wake_up_with_paused_time() {
    let began = Instant::now();
    echo_through_split_halves().await;
    assert_eq!(began.elapsed(), Duration::ZERO, "a timer made up for a lost wake-up");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn split_halves_lose_no_wake_up_across_threads() {
    echo_through_split_halves().await;
}

#[tokio::test(start_paused = true)]
async fn a_reset_wakes_a_blocked_reader_and_a_blocked_writer() {
    let server = mock_server! { transport = memory; capacity = 1; conn { sleep 1s; reset; } };
    let (mut reader, mut writer) = tokio::io::split(server.connect().await.unwrap());
    let reading = tokio::spawn(async move { reader.read_u8().await.unwrap_err().kind() });
    let writing = tokio::spawn(async move { writer.write_all(b"ab").await.unwrap_err().kind() });
    let (read, written) = timeout(PATIENCE, async { (reading.await, writing.await) }).await.unwrap();
    assert!([read.unwrap(), written.unwrap()].contains(&ErrorKind::ConnectionReset));
    server.finished().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_full_buffer_blocks_the_client_until_the_script_reads() {
    let server = mock_server! { transport = memory; capacity = 4; conn { wait "read"; recv "abcdef"; } };
    let mut client = server.connect().await.unwrap();
    assert_eq!(client.write(b"abcdef").await.unwrap(), 4);
    timeout(PATIENCE, client.write(b"ef")).await.expect_err("the write blocks");
    server.signal("read");
    client.write_all(b"ef").await.unwrap();
    server.finished().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_full_buffer_blocks_the_script_until_the_client_reads() {
    let server = mock_server! { transport = memory; capacity = 4; conn { send "abcde"; signal "sent"; } };
    let mut client = server.connect().await.unwrap();
    timeout(Duration::from_secs(1), server.wait_async("sent")).await.expect_err("the send blocks");
    assert_eq!(client.read_u8().await.unwrap(), b'a');
    server.wait_async("sent").await;
    server.finished().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn each_direction_holds_64_kib_by_default() {
    let server = mock_server! { transport = memory; conn { send (vec![0; 64 << 10]); hang; } };
    let mut client = server.connect().await.unwrap();
    assert_eq!(client.write(&vec![0; 1 << 20]).await.unwrap(), 64 << 10);
    assert!(client.write(b"x").now_or_never().is_none());
    server.finished().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn injected_read_errors_come_once_each_after_what_was_sent() {
    let server = mock_server! {
        transport = memory;
        conn {
            send "ab";
            inject read (ErrorKind::Interrupted);
            inject read (ErrorKind::TimedOut);
            send "cd";
            inject read (ErrorKind::Other);
        }
    };
    let mut client = server.connect().await.unwrap();
    server.finished().await.unwrap();
    let mut buffer = [0; 8];
    let errors = [ErrorKind::Interrupted, ErrorKind::TimedOut, ErrorKind::Other].map(Err);
    for expected in [Ok(2), errors[0], errors[1], Ok(2), errors[2], Ok(0)] {
        assert_eq!(client.read(&mut buffer).await.map_err(|error| error.kind()), expected);
    }
}

#[tokio::test(start_paused = true)]
async fn an_injected_write_error_comes_once_and_wakes_a_blocked_writer() {
    let kind = ErrorKind::OutOfMemory;
    let server = mock_server! {
        transport = memory;
        capacity = 1;
        conn { sleep 1s; inject write (kind); wait "failed"; recv "ac"; }
    };
    let mut client = server.connect().await.unwrap();
    assert_eq!(timeout(PATIENCE, client.write_all(b"ab")).await.unwrap().unwrap_err().kind(), kind);
    server.signal("failed");
    client.write_all(b"c").await.unwrap();
    server.finished().await.unwrap();
}

#[tokio::test]
async fn a_stream_can_be_shared_with_another_thread() {
    fn shared<T: Unpin + Send + Sync + std::fmt::Debug>(stream: &T) -> String {
        std::thread::scope(|scope| scope.spawn(|| format!("{stream:?}")).join().unwrap())
    }
    let server = mock_server! { transport = memory; conn {} };
    assert!(shared::<MockStream>(&server.connect().await.unwrap()).starts_with("MockStream"));
    server.verify();
}
