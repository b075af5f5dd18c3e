//! `.each().in_sequence()`.

use std::io::{self, Read};
use std::net::{SocketAddr, TcpStream};

use mock_runtime::{Fault, Sweep, mock_server};
use mock_tests::{mentions, repeat};

use crate::support::{Calls, TIMEOUT};

fn feed() -> Sweep {
    let sweep = Sweep::new(|| mock_server! { conn { send "aabbcc"; } });
    sweep.faults([Fault::Split, Fault::Late, Fault::Close]).late_by(TIMEOUT * 3 / 2)
}

/// Reads messages of two bytes, up to EOF. With the bug, a timeout loses half a message.
fn listen(addr: SocketAddr, keeps_half: bool) -> Calls {
    let stream = TcpStream::connect(addr)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    let mut results = Vec::new();
    let mut message = Vec::new();
    while results.len() < 6 {
        match (&stream).take(2 - message.len() as u64).read_to_end(&mut message) {
            Ok(_) if message.len() == 2 => {
                results.push(Ok(String::from_utf8_lossy(&message.split_off(0)).into()))
            }
            Ok(_) => break,
            Err(error) => results.push(Err(error)),
        }
        message.retain(|_| keeps_half);
    }
    results.push(Err(io::Error::other("the feed has ended")));
    Ok(results)
}

#[test]
fn only_it_finds_half_a_message_that_a_timeout_loses() {
    feed().run(|addr| listen(addr, false)?.into_iter().take(3).collect::<io::Result<Vec<_>>>());
    let report = feed().each().in_sequence().try_run(|addr| listen(addr, false)).unwrap_err();
    mentions(report, &["Late at offsets 1, 3 of", r#"message 1 gave Ok("ab"), not Ok("aa")"#]);
}

#[test]
fn the_repaired_reader_passes_repeatedly() {
    repeat(|| feed().deny_warnings().each().in_sequence().run(|addr| listen(addr, true)));
}

/// The report for a reader whose results are changed if a fault has cut them short.
fn changed(fault: Fault, change: fn(&mut Vec<io::Result<String>>)) -> Option<String> {
    let outcome = feed().faults([fault]).each().in_sequence().try_run(move |addr| {
        let mut results = listen(addr, true)?;
        if results.len() < 4 {
            change(&mut results);
        }
        Ok(results)
    });
    outcome.err().map(|findings| findings.to_string())
}

#[test]
fn the_values_may_stop_early_but_none_may_be_lost_or_repeated() {
    assert_eq!(changed(Fault::Close, |results| results.insert(0, Err(io::Error::other("again")))), None);
    let lost = changed(Fault::Close, |results| _ = results.remove(0));
    mentions(
        lost.unwrap(),
        &["offsets 4..=5", r#"message 1 gave Ok("bb")"#, "that is the value of message 2"],
    );
    let repeated = changed(Fault::Close, |results| results.insert(0, Ok("aa".to_owned())));
    mentions(repeated.unwrap(), &["offsets 2..=5", r#"message 2 gave Ok("aa")"#]);
}

#[test]
fn under_a_split_all_values_must_come_and_a_clean_run_needs_one() {
    let sweep =
        Sweep::new(|| mock_server! { conn { send ([7; 64]); } }).faults([Fault::Split]).each().in_sequence();
    let report = sweep.try_run(|addr| {
        let length = TcpStream::connect(addr)?.read(&mut [0; 64])?;
        io::Result::Ok((0..length).map(Ok).collect())
    });
    mentions(report.unwrap_err(), &["Split at offset"]);
    let report =
        sweep.try_run(|addr| TcpStream::connect(addr).map(|_| vec![Err::<(), _>(io::Error::other("no"))]));
    mentions(report.unwrap_err(), &["the clean run failed"]);
}
