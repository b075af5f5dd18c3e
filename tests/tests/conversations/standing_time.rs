//! The traffic of standing arms is no progress, so each limit comes at its usual time.

use mock_runtime::FailureKind::{self, MissingMessage, Timeout};
use mock_runtime::{MockStream, Script, mock_script, mock_server};
use mock_tests::paused::{expect, ms, say, timed_verdict, write};
use tokio::io::AsyncWriteExt;
use tokio::time::{advance, sleep};

use crate::standing::keep_alive;

/// Writes each piece in turn, one every 30 ms, for as long as the server is there.
fn keep_writing(mut client: MockStream, first: &'static str, pieces: &'static [&'static str]) {
    tokio::spawn(async move {
        for piece in [&first].into_iter().chain(pieces.iter().cycle()) {
            client.write_all(piece.as_bytes()).await?;
            sleep(ms(30)).await;
        }
        std::io::Result::Ok(())
    });
}

async fn beside_pings(
    script: &Script,
    first: &'static str,
    pieces: &'static [&'static str],
) -> (Result<(), FailureKind>, u128) {
    let script = script.clone();
    let server = mock_server! { transport = memory; conn { run (keep_alive()); run (script); } };
    keep_writing(say(&server, "").await, first, pieces);
    timed_verdict(server).await
}

#[tokio::test(start_paused = true)]
async fn pings_hold_no_timer_back() {
    for (script, outcome, time) in [
        (mock_script! { recv line "A"; }, Err(Timeout), 2000),
        (mock_script! { recv eof; }, Err(Timeout), 2000),
        (mock_script! { unordered { line "A"; } }, Err(Timeout), 2000),
        (mock_script! { serve { line "QUIT" => { break; } } }, Err(Timeout), 2000),
        (mock_script! { wait "never"; }, Err(Timeout), 2000),
        (mock_script! { always { line "PING" => { signal "ping"; } } wait "never"; }, Err(Timeout), 2000),
        (mock_script! { within 1s { recv line "A"; } }, Err(Timeout), 1000),
        (mock_script! { within 1s { recv line "A"; } else {} }, Ok(()), 1000),
        (mock_script! { recv { line "A"; after 1s => {} } }, Ok(()), 1000),
        (mock_script! { quiet 1s; }, Ok(()), 1000),
        (mock_script! { sleep 5s; }, Ok(()), 5000),
        (mock_script! { serve {} }, Ok(()), 0),
    ] {
        assert_eq!(beside_pings(&script, "", &["PING\n"]).await, (outcome, time), "{script:?}");
        let (trickled_outcome, trickled_time) = beside_pings(&script, "", &["P", "I", "N", "G", "\n"]).await;
        assert!(
            trickled_outcome == outcome && (time..=time + 150).contains(&trickled_time),
            "{script:?}: {trickled_outcome:?} at {trickled_time}"
        );
        // Here half a ping is always pending, and a timer may have to wait for the rest of one.
        let (split_outcome, split_time) = beside_pings(&script, "PI", &["NG\nPI"]).await;
        assert!(
            split_outcome == outcome && (time..=time + 30).contains(&split_time),
            "{script:?}: {split_outcome:?} at {split_time}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn quiet_and_after_wait_for_the_decision_under_the_timeout() {
    let quiet = mock_script! { quiet 1s; };
    let after = mock_script! { recv { line "PINT" => { sleep 1h; } after 1s => {} } };
    for (script, rest, expected) in [
        (&quiet, "G\n", (Ok(()), 1500)),
        (&quiet, "T\n", (Err(FailureKind::UnexpectedData), 1500)),
        (&quiet, "", (Err(Timeout), 2000)),
        (&after, "G\n", (Ok(()), 1500)),
        (&after, "T\n", (Ok(()), 3_601_500)),
        (&after, "", (Err(Timeout), 2000)),
    ] {
        let script = script.clone();
        let server = mock_server! { transport = memory; conn { run (keep_alive()); run (script); } };
        let mut client = say(&server, "PIN").await;
        tokio::spawn(async move {
            sleep(ms(1500)).await;
            write(&mut client, rest).await;
            std::future::pending::<()>().await;
        });
        assert_eq!(timed_verdict(server).await, expected, "{rest:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_slow_message_that_could_be_theirs_still_restarts_the_timeout() {
    let server =
        mock_server! { transport = memory; conn { always { json including { "op": "ping" }; } recv json; } };
    let mut client = say(&server, "").await;
    for piece in ["{\"a\"", ":[1,", "2,3", "]}"] {
        sleep(ms(1500)).await;
        write(&mut client, piece).await;
    }
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn and_it_is_no_standstill() {
    let server = mock_server! {
        transport = memory;
        conn { always { json including { "op": "ping" }; } serve { json times 1 => { break; } } }
    };
    keep_writing(say(&server, "").await, "{\"op\":\"ping\"}[", &["1,"]);
    let slow = tokio::time::timeout(ms(10_000), server.wait_async("never")).await;
    assert!(slow.is_err());
    server.abort();
}

#[tokio::test(start_paused = true)]
async fn an_arm_below_its_count_is_progress() {
    for (count, expected) in [(100, (Ok(()), 2970)), (0, (Ok(()), 0))] {
        let server =
            mock_server! { transport = memory; conn { always { line "PING" times (count)..; } serve {} } };
        keep_writing(say(&server, "").await, "PING\n", &["PING\n"]);
        assert_eq!(timed_verdict(server).await, expected);
    }
    let server =
        mock_server! { transport = memory; conn { always { line "PING"; line "HI" times 1; } serve {} } };
    keep_writing(say(&server, "").await, "", &["PING\n"]);
    assert_eq!(timed_verdict(server).await, (Err(MissingMessage), 2000));
}

#[tokio::test(start_paused = true)]
async fn a_late_server_finds_a_punctual_message_behind_many_pings() {
    for script in [
        mock_script! { send "?"; recv line "A"; },
        mock_script! { within 1s { send "?"; recv line "A"; } },
        mock_script! { send "?"; recv { line "A"; after 1s => { reset; } } },
        mock_script! { always { line "PING"; line "A" => { signal "a"; } } within 1s { send "?"; wait "a"; } },
    ] {
        let server =
            mock_server! { transport = memory; conn { run (keep_alive()); run (script); send "ok"; } };
        let mut client = say(&server, "").await;
        expect(&mut client, "?").await;
        write(&mut client, &("PING\n".repeat(1000) + "A\n")).await;
        advance(ms(60_000)).await;
        let transcript = server.verify_async().await;
        mock_tests::mentions(transcript, &["\"ok\""]);
    }
}

#[tokio::test(start_paused = true)]
async fn an_answer_of_theirs_does_not_move_the_scripts_time() {
    for (gap, expected) in [(900, Ok(())), (1100, Err(Timeout))] {
        let server = mock_server! { transport = memory; conn { run (keep_alive()); recv line "A"; within 1s { recv line "B"; } } };
        let mut client = say(&server, "PING\nA\nPING\n").await;
        advance(ms(gap)).await;
        write(&mut client, "B\n").await;
        assert_eq!(timed_verdict(server).await.0, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_ping_behind_a_backlog_does_not_make_a_serve_overdue() {
    let server = mock_server! {
        transport = memory;
        timeout = 80ms;
        conn { always { line "PING"; } serve { line "job" => { sleep 300ms; } } }
    };
    let mut client = say(&server, "job\njob\njob\n").await;
    let ping = async {
        tokio::time::sleep(ms(500)).await;
        client.write_all(b"PING\n").await.unwrap();
    };
    assert_eq!(tokio::join!(timed_verdict(server), ping).0, (Ok(()), 900));
}

#[tokio::test(start_paused = true)]
async fn pings_are_no_backlog_for_an_overdue_loop() {
    let server = mock_server! { transport = memory; timeout = 200ms; conn { always { line "PING"; } loop { sleep 1s; } } };
    let _client = say(&server, "PING\n").await;
    assert_eq!(timed_verdict(server).await, (Err(Timeout), 1000));
}

#[tokio::test(start_paused = true)]
async fn a_message_that_a_wait_leaves_alone_does_not_put_off_the_verdict() {
    let server =
        mock_server! { transport = memory; timeout = 1s; conn { always { line "PING"; } wait "s"; } };
    let mut client = say(&server, "").await;
    let other = async {
        tokio::time::sleep(ms(500)).await;
        client.write_all(b"job\n").await.unwrap();
    };
    assert_eq!(tokio::join!(timed_verdict(server), other).0, (Err(Timeout), 1000));
}

#[tokio::test(start_paused = true)]
async fn a_ping_in_the_last_round_of_a_backlog_does_not_end_the_loop() {
    let server = mock_server! {
        transport = memory;
        timeout = 300ms;
        conn { always { line "PING"; } loop { recv { line "job" => { sleep 400ms; } line "bye" => { break; } } } }
    };
    let mut client = say(&server, "job\njob\n").await;
    let rest = async {
        sleep(ms(500)).await;
        write(&mut client, "PING\n").await;
        sleep(ms(400)).await;
        write(&mut client, "bye\n").await;
    };
    assert_eq!(tokio::join!(timed_verdict(server), rest).0, (Ok(()), 900));
}
