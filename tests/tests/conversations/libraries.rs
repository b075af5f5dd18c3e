//! `serve code`, and steps between two uses of a stream that holds the connection.

use std::io::Write;

use mock_runtime::FailureKind::{Code, MissingMessage, Timeout};
use mock_runtime::{Conn, Script, mock_script, mock_server};
use mock_tests::paused::{expect, ms, say, say_later, timed_verdict, verdict, write};
use mock_tests::{PATIENCE, repeat};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::time::sleep;

use crate::standing::keep_alive;

/// Stands in for a library's server, which reads until the client leaves.
async fn echo_lines(conn: &mut Conn) -> std::io::Result<()> {
    let mut line = String::new();
    while conn.read_line(&mut line).await? > 0 {
        if line == "bad\n" {
            return Err(std::io::Error::other("a bad line"));
        }
        conn.write_all(std::mem::take(&mut line).as_bytes()).await?;
    }
    Ok(())
}

fn echoing() -> Script {
    mock_script! { serve code { echo_lines(conn).await?; } }
}

#[tokio::test(start_paused = true)]
async fn it_has_no_timeout_and_the_verdict_ends_it() {
    let server = mock_server! { transport = memory; conn { run (echoing()); send "bye"; } };
    let mut client = say(&server, "").await;
    sleep(ms(60_000)).await;
    write(&mut client, "a\nhalf").await;
    assert_eq!(timed_verdict(server).await, (Ok(()), 0));
    expect(&mut client, "a\nbye").await;
}

#[tokio::test(start_paused = true)]
async fn it_ends_when_its_rust_does_and_an_error_or_panic_is_a_failure() {
    let server = mock_server! { transport = memory; conn { run (echoing()); signal "left"; } };
    drop(say(&server, "").await);
    server.wait_async("left").await;
    server.verify_async().await;

    for script in [echoing(), mock_script! { serve code { assert_eq!(conn.read_u8().await?, 0) } }] {
        let server = mock_server! { transport = memory; conn { run (script); } };
        let _client = say(&server, "bad\n").await;
        assert_eq!(verdict(server).await, Err(Code));
    }
}

#[tokio::test(start_paused = true)]
async fn it_is_not_idle_while_it_waits_for_something_else() {
    for (script, expected) in [
        (mock_script! { serve code { sleep(ms(500)).await; echo_lines(conn).await?; } }, (Ok(()), 500)),
        (mock_script! { serve code { std::future::pending::<()>().await; } }, (Err(Timeout), 2000)),
        (mock_script! { serve code { conn.write_all(&vec![0; 1 << 20]).await?; } }, (Err(Timeout), 2000)),
    ] {
        let server = mock_server! { transport = memory; conn { run (script); } };
        let _client = say(&server, "").await;
        assert_eq!(timed_verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn it_stays_open_while_a_counted_message_is_missing() {
    for (delay, expected) in [(1000, (Ok(()), 1000)), (3000, (Err(MissingMessage), 2000))] {
        let server = mock_server! { transport = memory; conn { run (echoing()); } conn * any { serve { "b" times 1; } } };
        let _client = say(&server, "").await;
        say_later(&server, delay, "b");
        assert_eq!(timed_verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_deadline_cuts_it() {
    let server =
        mock_server! { transport = memory; conn { within 1s { run (echoing()); } else { send "cut"; } } };
    expect(&mut say(&server, "a\n").await, "a\ncut").await;
    server.verify_async().await;
}

#[test]
fn the_verdict_judges_what_had_arrived_repeatedly() {
    repeat(|| {
        for (request, expected) in [("a\n", None), ("a\nbad\n", Some(Code))] {
            let server = mock_server! { timeout = PATIENCE; conn { run (echoing()); } };
            let mut client = mock_tests::say(&server, "first\n");
            mock_tests::expect(&mut client, "first\n");
            client.write_all(request.as_bytes()).unwrap();
            assert_eq!(server.try_verify().err().map(|failure| failure.kind()), expected);
        }
    });
}

#[tokio::test(start_paused = true)]
async fn steps_that_pause_stand_between_two_uses_of_a_stream_and_standing_arms_rest() {
    let name = "go";
    let server = mock_server! {
        transport = memory;
        conn {
            run (keep_alive());
            within 1h {
                let mut stream = BufReader::new(conn);
                code { stream.write_all(b"? ").await?; }
                signal "asked";
                wait (name);
                sleep (ms(5) * 2);
                code { stream.read_line(&mut String::new()).await?; stream.write_all(b"read ").await?; }
            }
            let index = conn.index();
            wait "end";
            send decimal (index);
        }
    };
    let mut client = say(&server, "PING\n").await;
    server.wait_async("asked").await;
    server.signal("go");
    expect(&mut client, "? read ").await;
    write(&mut client, "PING\n").await;
    expect(&mut client, "pong ").await;
    server.signal("end");
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn so_they_do_after_a_method_where_there_are_no_standing_arms() {
    let server = mock_server! {
        transport = memory;
        conn { let mut lines = conn.lines(); sleep 1s; serve code { while lines.next_line().await?.is_some() {} } }
    };
    let _client = say(&server, "a\n").await;
    assert_eq!(timed_verdict(server).await, (Ok(()), 1000));
}
