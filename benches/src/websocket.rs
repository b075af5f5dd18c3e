//! Round trips of WebSocket messages, which each server checks and answers.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::thread;
use std::time::Instant;

use futures_util::{SinkExt, StreamExt};
use mock_runtime::mock_server;
use tokio_tungstenite::tungstenite::Message;

use crate::stats;

const ROUND_TRIPS: usize = 1000;
const SAMPLES: usize = 41;
const REQUEST: &str = r#"{"op":"subscribe","channel":"prices","symbol":"ABC"}"#;
const REPLY: &str = r#"{"channel":"prices","symbol":"ABC","price":"10.25"}"#;
const UPGRADE: &str = "GET / HTTP/1.1\r\nhost: a\r\nupgrade: websocket\r\nconnection: upgrade\r\n\
                       sec-websocket-key: AAECAwQFBgcICQoLDA0ODw==\r\nsec-websocket-version: 13\r\n\r\n";

/// Starts a server, has the client talk to it, and checks the outcome.
type Server = fn(&mut dyn FnMut(SocketAddr));

const ALL: [(&str, Server); 4] = [
    ("tokio-tungstenite", by_hand),
    ("mock-runtime, in order", in_order),
    ("mock-runtime, `serve`", serving),
    ("mock-runtime, `always`", standing),
];

fn by_hand(client: &mut dyn FnMut(SocketAddr)) {
    let listener: TcpListener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address: SocketAddr = listener.local_addr().unwrap();
    let server = thread::spawn(move || {
        let (socket, _) = listener.accept().unwrap();
        socket.set_nodelay(true).unwrap();
        socket.set_nonblocking(true).unwrap();
        tokio::runtime::Builder::new_current_thread().enable_io().build().unwrap().block_on(async {
            let socket = tokio::net::TcpStream::from_std(socket).unwrap();
            let mut stream = tokio_tungstenite::accept_async(socket).await.unwrap();
            for _ in 0..ROUND_TRIPS {
                assert!(matches!(stream.next().await, Some(Ok(Message::Text(text))) if text == REQUEST));
                stream.send(Message::text(REPLY)).await.unwrap();
            }
        });
    });
    client(address);
    server.join().unwrap();
}

fn in_order(client: &mut dyn FnMut(SocketAddr)) {
    let server = mock_server! {
        conn {
            recv http "GET /";
            send ws accept;
            for _ in 0..ROUND_TRIPS { recv ws text (REQUEST); send ws text (REPLY); }
        }
    };
    client(server.addr());
    server.verify();
}

/// It also answers pings, as tungstenite does.
fn serving(client: &mut dyn FnMut(SocketAddr)) {
    let server = mock_server! {
        conn {
            recv http "GET /";
            send ws accept;
            serve {
                data @ ws ping => { send ws pong (data); }
                ws text (REQUEST) times (ROUND_TRIPS) => { send ws text (REPLY); }
            }
        }
    };
    client(server.addr());
    server.verify();
}

fn standing(client: &mut dyn FnMut(SocketAddr)) {
    let server = mock_server! {
        conn {
            recv http "GET /";
            send ws accept;
            always { data @ ws ping => { send ws pong (data); } }
            for _ in 0..ROUND_TRIPS { recv ws text (REQUEST); send ws text (REPLY); }
        }
    };
    client(server.addr());
    server.verify();
}

/// It masks its frame once, so that it does not hide the servers' costs.
fn converse(address: SocketAddr) {
    let mask: [u8; 4] = [0x12, 0x34, 0x56, 0x78];
    let mut request: Vec<u8> = [&[0x81, 0x80 | REQUEST.len() as u8][..], &mask].concat();
    request.extend(REQUEST.bytes().zip(mask.iter().cycle()).map(|(byte, mask)| byte ^ mask));
    let expected: Vec<u8> = [&[0x81, REPLY.len() as u8], REPLY.as_bytes()].concat();
    let mut reply: Vec<u8> = vec![0; expected.len()];

    let mut stream: TcpStream = TcpStream::connect(address).unwrap();
    stream.set_nodelay(true).unwrap();
    stream.write_all(UPGRADE.as_bytes()).unwrap();
    let head: Vec<String> =
        BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    assert!(head[0].starts_with("HTTP/1.1 101"), "{head:?}");
    for _ in 0..ROUND_TRIPS {
        stream.write_all(&request).unwrap();
        stream.read_exact(&mut reply).unwrap();
        assert_eq!(reply, expected);
    }
}

/// Prints a line of samples for each server, timed on one core from the connect to the teardown.
pub fn measure() {
    assert!(core_affinity::set_for_current(core_affinity::get_core_ids().unwrap()[0]));
    stats::print_columns(&stats::in_turns(ALL.len(), SAMPLES, |index| {
        let mut start: Instant = Instant::now();
        ALL[index].1(&mut |address| {
            start = Instant::now();
            converse(address);
        });
        start.elapsed().as_secs_f64()
    }));
}

pub fn print_table(programs: &[PathBuf; 2]) {
    stats::print_ratios("1,000 round trips, times the first", &ALL.map(|(name, _)| name), programs, "--ws");
}
