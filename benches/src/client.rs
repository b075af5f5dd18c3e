//! The one client. It does little, so that it does not hide the servers' costs.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use crate::work::Work;

/// How long the client waits for a server to notice a wrong byte.
pub const TIMEOUT: Duration = Duration::from_millis(100);

fn connect(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

/// Sends every request, and checks every byte of each response's body.
pub fn converse(address: SocketAddr, work: &Work) {
    let mut buffer = vec![0; work.response.len().clamp(1024, 256 * 1024)];
    let (mut stream, mut head, mut closes) = (connect(address), Vec::new(), false);
    for round in 0..work.rounds {
        if closes && round > 0 {
            stream = connect(address);
        }
        stream.write_all(work.request).unwrap();
        let mut filled = read_some(&mut stream, &mut buffer);
        // A head that is the same as the last is not parsed again.
        while head.is_empty() || !buffer[..filled].starts_with(&head) {
            let text = String::from_utf8_lossy(&buffer[..filled.min(512)]).into_owned();
            let Some((lines, _)) = text.split_once("\r\n\r\n") else {
                filled += read_some(&mut stream, &mut buffer[filled..]);
                continue;
            };
            assert!(lines.starts_with("HTTP/1.1 200"), "{lines}");
            closes = lines.contains("connection: close");
            head = buffer[..lines.len() + 4].to_vec();
        }
        let mut rest = work.response_body.strip_prefix(&buffer[head.len()..filled]).expect("the right body");
        while !rest.is_empty() {
            let count = read_some(&mut stream, &mut buffer);
            rest = rest.strip_prefix(&buffer[..count]).expect("the right body");
        }
    }
}

fn read_some(stream: &mut TcpStream, buffer: &mut [u8]) -> usize {
    let count = stream.read(buffer).unwrap();
    assert!(count > 0, "the server closed early");
    count
}

/// Sends one wrong byte to a server that has settled, and waits for it to react. Returns when it was sent.
pub fn misspeak(address: SocketAddr) -> Instant {
    let mut stream = connect(address);
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    std::thread::sleep(Duration::from_millis(2));
    let sent = Instant::now();
    stream.write_all(b"X").unwrap();
    let _ = stream.read(&mut [0; 1024]);
    sent
}
