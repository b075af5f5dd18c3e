//! What a client does on seeing the server stop is no failure, and what it did wrong before that still is.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::thread::{self, JoinHandle};

use mock_runtime::FailureKind::{Mismatch, UnexpectedConnection, UnexpectedData};
use mock_runtime::{MockServer, Script, mock_script, mock_server};
use mock_tests::tls_client::secure;
use mock_tests::{BRIEF, PATIENCE, connect, expect, expect_eof, fails, say};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// The faults that these tests guard against are races.
const RUNS: usize = 50;

fn pings() -> Script {
    mock_script! { serve { line "PING" => { send "+"; } } }
}

fn ping<S: Read + Write>(mut client: S) -> S {
    client.write_all(b"PING\n").unwrap();
    expect(&mut client, "+");
    client
}

/// At EOF on `watched`, says goodbye there and on the `others`, and connects again.
fn react(
    address: SocketAddr,
    mut watched: impl Read + Write + Send + 'static,
    others: Vec<TcpStream>,
) -> JoinHandle<()> {
    thread::spawn(move || {
        let _ = std::io::copy(&mut watched, &mut std::io::sink());
        let _ = watched.write_all(b"BYE\n");
        for mut other in others {
            let _ = other.write_all(b"BYE\n");
        }
        let _ = TcpStream::connect(address).and_then(|mut again| again.write_all(b"HELLO\n"));
    })
}

/// An address that no other test has, since the client may reconnect after the port is free.
fn host(test: u8) -> Ipv4Addr {
    if cfg!(any(target_os = "linux", windows)) {
        Ipv4Addr::new(127, 0, 13, test)
    } else {
        Ipv4Addr::LOCALHOST
    }
}

fn passes(server: MockServer, client: JoinHandle<()>) {
    server.verify();
    client.join().unwrap();
}

#[test]
fn an_idle_client_may_say_goodbye_and_reconnect() {
    let starts: [fn() -> MockServer; 4] = [
        || mock_server! { host = host(1); conn { serve { line "PING" => { send "+"; } } } },
        || mock_server! { host = host(1); conn { run (pings()); } },
        || mock_server! { host = host(1); conn * any { run (pings()); } },
        || mock_server! { host = host(1); conn { run (pings()); shutdown; sleep 2ms; } },
    ];
    for start in starts {
        for _ in 0..RUNS {
            let server: MockServer = start();
            let client = react(server.addr(), ping(connect(&server)), Vec::new());
            passes(server, client);
        }
    }
}

#[test]
fn a_pool_may_react_on_all_its_connections() {
    for _ in 0..RUNS {
        let server = mock_server! { host = host(2); conn { recv "once"; } conn * 3 { run (pings()); } };
        let (ended, watched) = (say(&server, "once"), ping(connect(&server)));
        let others: Vec<TcpStream> = vec![ended, ping(connect(&server)), ping(connect(&server))];
        let client = react(server.addr(), watched, others);
        passes(server, client);
    }
}

#[test]
fn a_client_may_react_under_tls() {
    for _ in 0..RUNS / 5 {
        let server = mock_server! { host = host(3); conn { starttls; run (pings()); } };
        let client = react(server.addr(), ping(secure(connect(&server))), Vec::new());
        passes(server, client);
    }
}

#[test]
fn a_client_may_react_while_another_script_is_ending() {
    for server in [
        || mock_server! { host = host(4); conn { run (pings()); } conn { quiet 300ms; } },
        || mock_server! { host = host(4); conn { run (pings()); } conn { for _ in 0..3 { sleep 100ms; } } },
    ] {
        let server: MockServer = server();
        let client = react(server.addr(), ping(connect(&server)), vec![connect(&server)]);
        passes(server, client);
    }
}

#[tokio::test(start_paused = true)]
async fn heartbeats_are_answered_while_another_script_is_ending() {
    let server =
        mock_server! { transport = memory; timeout = 200ms; conn { run (pings()); } conn { sleep 590ms; } };
    let mut beating = server.connect().await.unwrap();
    let _other = server.connect().await.unwrap();
    let client = tokio::spawn(async move {
        let mut answers: usize = 0;
        while beating.write_all(b"PING\n").await.is_ok() && beating.read_u8().await.is_ok() {
            answers += 1;
            tokio::time::sleep(BRIEF).await;
        }
        answers
    });
    server.verify_async().await;
    assert_eq!(client.await.unwrap(), 12);
}

#[test]
fn a_script_that_needs_the_reaction_gets_it() {
    for server in [
        mock_server! { conn { serve {} } conn { recv "done"; } },
        mock_server! { conn { serve {} } conn { within 1h { recv "done"; } } },
    ] {
        let (mut watched, mut other) = (connect(&server), connect(&server));
        let client = thread::spawn(move || {
            expect_eof(&mut watched);
            other.write_all(b"done").unwrap();
        });
        passes(server, client);
    }
}

#[test]
fn a_reconnect_that_a_block_expects_is_judged() {
    for (greeting, expected) in [("HELLO", None), ("HELP!", Some(Mismatch))] {
        let server = mock_server! { conn { serve {} } conn { recv "HELLO"; } };
        let (mut first, address) = (connect(&server), server.addr());
        let client = thread::spawn(move || {
            expect_eof(&mut first);
            TcpStream::connect(address).unwrap().write_all(greeting.as_bytes()).unwrap();
        });
        assert_eq!(server.try_verify().err().map(|failure| failure.kind()), expected);
        client.join().unwrap();
    }
}

#[test]
fn what_was_wrong_before_the_verdict_still_fails() {
    for _ in 0..RUNS {
        let server = mock_server! { conn { run (pings()); } };
        let _client = say(&server, "PING\nBYE\n");
        fails(server, Mismatch);

        let server = mock_server! { conn { run (pings()); } };
        let _clients = (ping(connect(&server)), connect(&server));
        fails(server, UnexpectedConnection);
    }
}

#[test]
fn bytes_that_came_early_are_judged_although_they_are_read_late() {
    let start = || mock_server! { conn { serve {} signal "ended"; } conn { wait "ended"; recv "a"; } };
    let server = start();
    let _clients = (connect(&server), say(&server, "a"));
    server.verify();

    let server = start();
    let _clients = (connect(&server), say(&server, "ab"));
    fails(server, UnexpectedData);
}

#[tokio::test(start_paused = true)]
async fn an_idle_serve_excuses_nothing_that_another_connection_does_meanwhile() {
    let server = mock_server! { transport = memory; conn { serve {} } conn { quiet 1h; } };
    let (_idle, mut other) = (server.connect().await.unwrap(), server.connect().await.unwrap());
    tokio::spawn(async move {
        tokio::time::sleep(PATIENCE).await;
        other.write_all(b"x").await.unwrap();
    });
    assert_eq!(server.finished().await.unwrap_err().kind(), UnexpectedData);
}

#[tokio::test]
async fn a_blocking_verdict_in_memory_ends_a_serve_that_others_wait_for() {
    let server = mock_server! {
        transport = memory;
        conn { serve {} signal "ended"; }
        conn { wait "ended"; send "."; }
    };
    let (_idle, mut other) = (server.connect().await.unwrap(), server.connect().await.unwrap());
    server.verify();
    assert_eq!(other.read_u8().await.unwrap(), b'.');
}
