//! `serve { arms }`.

use std::io::Write;
use std::time::Duration;

use mock_runtime::FailureKind::{ClientClosed, Timeout, UnexpectedData};
use mock_runtime::mock_server;
use mock_tests::{PATIENCE, connect, expect, fails, say};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::sleep;

use crate::case::Case;

fn open_ended() -> [Case; 2] {
    [
        case! { serve { line "PING" => { send "+"; } line "NOOP"; } send "."; },
        case! { serve { line ("PING") => { send ("+"); } line "NOOP"; } send "."; },
    ]
}

fn awaiting_quit() -> [Case; 2] {
    [
        case! { serve { line "PING" => { send "+"; } line "QUIT" => { break; } } send "."; },
        case! { serve { line "PING" => { send ("+"); } line ("QUIT") => { break; } } send "."; },
    ]
}

#[test]
fn any_arm_comes_any_number_of_times_until_a_close_or_the_verdict() {
    for case in open_ended() {
        for case in [case.closing(), case] {
            case.answers("", ".").answers("PING\nNOOP\nPING\nPING\n", "+++.");
        }
    }
}

#[test]
fn a_message_that_fits_no_arm_or_is_left_unfinished_fails() {
    for case in open_ended() {
        case.rejects("PING\nPO").awaits_more("PING\nPI");
    }
}

#[test]
fn with_a_break_it_must_end_by_it() {
    for case in awaiting_quit() {
        case.answers("PING\nPING\nQUIT\n", "++.").fails("QUIT\nPING\n", UnexpectedData);
        case.awaits_more("").awaits_more("PING\n");
    }
}

#[test]
fn with_a_break_it_may_also_end_by_a_step_that_ends_the_script() {
    case! { serve { "a" => { break; } "b" => { send "bye"; close; } } send "."; }.answers("b", "bye");
}

#[test]
fn the_break_of_an_inner_loop_is_not_its_own() {
    case! { serve { "a" => { loop { break; } } "b" => { serve { "." => { break; } } } } }
        .accepts("ab.a")
        .awaits_more("ab");
}

#[test]
fn a_break_inside_a_nested_choice_or_branch_is_its_own() {
    case! { serve { "a" => { recv { "." => { break; } ","; } } } }.accepts("a,a.").awaits_more("a,");
    case! { serve { n @ u8 => { if n == 0 { break; } } } }.accepts([1, 0]).awaits_more([1]);
}

#[test]
fn continue_goes_on_to_the_next_message() {
    case! { serve { "a" => { recv { "!" => { continue; } _ => {} } send "+"; } "b"; } }
        .answers("a!aba!", "+");
    case! { serve { n @ u8 => { if n == 0 { continue; } send u8 (n); } } }.answers([1, 0, 2], [1, 2]);
}

#[test]
fn expressions_are_evaluated_again_for_each_message() {
    case! { let mut next = 1; serve { u8 (next) => { code { next += 1; } } } }
        .accepts([1, 2, 3])
        .rejects([1, 1]);
}

#[test]
fn with_no_arms_it_keeps_the_connection_open_and_expects_nothing() {
    let case = case! { send "hi"; serve {} };
    case.answers("", "hi").closing().answers("", "hi");
    case.rejects("x");
}

#[test]
fn a_step_after_it_that_receives_finds_the_client_gone() {
    case! { serve { "a"; } recv "b"; }.closing().fails("a", ClientClosed);
}

#[tokio::test(start_paused = true)]
async fn there_is_no_timeout_between_messages() {
    let open = mock_server! { transport = memory; conn { serve { "a" => { send "+"; } "."; } } };
    let breaking =
        mock_server! { transport = memory; conn { serve { "a" => { send ("+"); } "." => { break; } } } };
    for server in [open, breaking] {
        let mut client = server.connect().await.unwrap();
        for _ in 0..2 {
            sleep(Duration::from_secs(3600)).await;
            client.write_all(b"a").await.unwrap();
            assert_eq!(client.read_u8().await.unwrap(), b'+');
        }
        client.write_all(b".").await.unwrap();
        server.finished().await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn an_after_arm_counts_from_the_last_message() {
    let server = mock_server! { transport = memory; conn { serve { "a"; after 10s => { send "?"; } } } };
    let mut client = server.connect().await.unwrap();
    let began = tokio::time::Instant::now();
    sleep(Duration::from_secs(7)).await;
    client.write_all(b"a").await.unwrap();
    for due in [17, 27] {
        assert_eq!(client.read_u8().await.unwrap(), b'?');
        assert_eq!(began.elapsed().as_secs(), due);
    }
    server.finished().await.unwrap();
}

#[test]
fn a_pooled_client_that_never_closes_passes() {
    let server =
        mock_server! { timeout = PATIENCE; conn * 2 { serve { line "PING" => { send line "PONG"; } } } };
    let mut clients = [connect(&server), connect(&server)];
    for turn in [1, 0, 1] {
        clients[turn].write_all(b"PING\r\n").unwrap();
        expect(&mut clients[turn], "PONG\r\n");
    }
    server.verify();
}

#[test]
fn an_awaited_message_that_never_comes_fails_the_verdict() {
    let server = mock_server! { timeout = 50ms; conn { serve { "ping"; "publish" => { break; } } } };
    let _client = say(&server, "ping");
    fails(server, Timeout);
}

#[test]
fn a_client_that_keeps_talking_cannot_hang_the_verdict() {
    let server = mock_server! { timeout = 50ms; conn { serve { "p" => { send "+"; } "q" => { break; } } } };
    let mut client = connect(&server);
    let talker = std::thread::spawn(move || {
        while client.write_all(b"p").and_then(|()| std::io::Read::read_exact(&mut client, &mut [0])).is_ok() {
        }
    });
    fails(server, Timeout);
    talker.join().unwrap();
}
