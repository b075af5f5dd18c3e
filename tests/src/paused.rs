//! Clients on a paused clock.

use std::time::Duration;

use mock_runtime::{FailureKind, Memory, MockServer, MockStream};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep};

type Server = MockServer<Memory>;

/// So many milliseconds.
pub fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// Connects, and writes this.
pub async fn say(server: &Server, text: &str) -> MockStream {
    let mut client = server.connect().await.unwrap();
    write(&mut client, text).await;
    client
}

/// Ignores an error, since a server that has failed has closed the connection, and the verdict tells of that.
pub async fn write(client: &mut MockStream, text: &str) {
    let _ = client.write_all(text.as_bytes()).await;
}

/// Asserts that exactly this comes next.
pub async fn expect(client: &mut MockStream, text: &str) {
    let mut received = vec![0; text.len()];
    client.read_exact(&mut received).await.unwrap();
    assert_eq!(String::from_utf8_lossy(&received), text);
}

/// Beside the verdict, connects after so many milliseconds, says this, and stays.
pub fn say_later(server: &Server, delay: u64, text: &'static str) {
    let connector = server.connector();
    tokio::spawn(async move {
        sleep(ms(delay)).await;
        let Ok(mut client) = connector.connect().await else { return };
        write(&mut client, text).await;
        let _ = client.read_to_end(&mut Vec::new()).await;
    });
}

/// The kind of the failure, if there is one.
pub async fn verdict(server: Server) -> Result<(), FailureKind> {
    server.finished().await.map(drop).map_err(|failure| failure.kind())
}

/// With the milliseconds that the test waited for it.
pub async fn timed_verdict(server: Server) -> (Result<(), FailureKind>, u128) {
    let asked = Instant::now();
    (verdict(server).await, asked.elapsed().as_millis())
}
