//! `.unasked(..)`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use mock_runtime::{Sweep, mock_server};
use mock_tests::{mentions, repeat};

use crate::support::{line, open};

fn two_replies() -> Sweep {
    Sweep::new(
        || mock_server! { conn { recv line "a"; send "1"; send line ""; recv line "b"; send line "2"; } },
    )
}

/// With the bug, only the first reply may have a notice before it.
fn ask_twice(addr: SocketAddr, expects_notices: bool) -> io::Result<[String; 2]> {
    let reply = |stream: &TcpStream, skips: bool| loop {
        let line = line(stream)?;
        if !(skips && line.starts_with('*')) {
            break io::Result::Ok(line);
        }
    };
    let mut stream = open(addr, "a")?;
    let first = reply(&stream, true)?;
    stream.write_all(b"b\r\n")?;
    Ok([first, reply(&stream, expects_notices)?])
}

#[test]
fn only_it_finds_a_notice_that_is_taken_for_a_reply() {
    two_replies().run(|addr| ask_twice(addr, false));
    let report = two_replies().faults([]).unasked("* hi\r\n").try_run(|addr| ask_twice(addr, false));
    let parts = [
        "1 finding in 2 runs",
        "Unasked (message 1) at offset 3",
        r#""* hi\r\n""#,
        "=unasked-message-1:1:3@",
    ];
    mentions(report.unwrap_err(), &parts);
}

#[test]
fn the_repaired_client_passes_repeatedly() {
    let sweep = two_replies().faults([]).unasked("* hi\r\n").unasked(b"*\r\n").deny_warnings();
    repeat(|| sweep.run(|addr| ask_twice(addr, true)));
}

#[test]
fn each_message_comes_before_each_turn_even_if_requests_are_pipelined_and_lengths_vary() {
    static SEEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    let sweep = Sweep::new(|| {
        let padding = " ".repeat(RUNS.fetch_add(1, SeqCst));
        mock_server! { conn { send "hi", (padding); recv "a"; send "1"; sleep 1ms; send "2"; recv line "b"; send "3"; } }
    });
    sweep.faults([]).offsets(1).unasked("x").unasked("y").run(|addr| {
        SEEN.lock().unwrap().insert(io::read_to_string(open(addr, "ab")?)?.replace(' ', ""));
        io::Result::Ok(())
    });
    let expected = ["hi123", "xhi123", "hix123", "hi12x3", "yhi123", "hiy123", "hi12y3"];
    assert_eq!(*SEEN.lock().unwrap(), expected.map(String::from).into());
}

#[test]
fn an_error_is_a_finding_and_later_connections_are_served() {
    let sweep = Sweep::new(|| mock_server! { conn * 2 { send line "ok"; } }).faults([]).unasked("!");
    let client = |is_strict: bool| {
        move |addr| {
            for _ in 0..2 {
                if line(&TcpStream::connect(addr)?)? != "ok" && is_strict {
                    return Err(io::Error::other("what was that?"));
                }
            }
            Ok(())
        }
    };
    sweep.run(client(false));
    mentions(sweep.try_run(client(true)).unwrap_err(), &["2 findings in 2 runs", "what was that?"]);
}

#[test]
fn a_client_that_answers_it_is_led_to_a_standing_arm() {
    let client = |addr| {
        let mut stream = TcpStream::connect(addr)?;
        while line(&stream)? == "PING" {
            stream.write_all(b"PONG\r\n")?;
        }
        stream.write_all(b"GET\r\n")?;
        loop {
            match line(&stream)? {
                ping if ping == "PING" => stream.write_all(b"PONG\r\n")?,
                value => break io::Result::Ok(value),
            }
        }
    };
    let plain = Sweep::new(|| mock_server! { conn { send line "hi"; recv line "GET"; send line "v"; } });
    let report = plain.faults([]).unasked("PING\r\n").try_run(client).unwrap_err();
    mentions(report, &["Unasked (message 1) at offset", "an `always` arm"]);
    let standing = Sweep::new(|| {
        mock_server! { conn { always { line "PONG"; } send line "hi"; recv line "GET"; send line "v"; } }
    });
    standing.faults([]).unasked("PING\r\n").run(client);
}

#[test]
#[should_panic(expected = "needs a message that is not empty")]
fn an_empty_message_is_refused() {
    let _ = two_replies().unasked("");
}
