//! `advance` moves the clock without letting the server run, which must neither hide lateness nor invent it.

use mock_runtime::FailureKind::{Timeout, UnexpectedData};
use mock_runtime::{mock_script, mock_server};
use mock_tests::paused::{expect, ms, say, timed_verdict, verdict, write};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{advance, sleep};

#[tokio::test(start_paused = true)]
async fn within_goes_by_when_the_reply_was_written() {
    for (before, after, expected) in [(999, 4000, Ok(())), (1001, 0, Err(Timeout)), (5000, 0, Err(Timeout))] {
        let server = mock_server! { transport = memory; conn { within 1s { send "?"; recv "!"; } } };
        let mut client = say(&server, "").await;
        expect(&mut client, "?").await;
        advance(ms(before)).await;
        write(&mut client, "!").await;
        advance(ms(after)).await;
        assert_eq!(verdict(server).await, expected, "{before}");
    }
}

#[tokio::test(start_paused = true)]
async fn within_goes_by_when_the_client_closed() {
    for (before, expected) in [(900, Ok(())), (1100, Err(Timeout))] {
        let server = mock_server! { transport = memory; conn { within 1s { recv eof; } } };
        let mut client = say(&server, "").await;
        advance(ms(before)).await;
        let _ = client.shutdown().await;
        advance(ms(3000)).await;
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn within_goes_by_when_the_test_signalled() {
    for (before, expected) in [(900, Ok(())), (1100, Err(Timeout))] {
        let server = mock_server! { transport = memory; conn { within 1s { wait "go"; } } };
        let _client = say(&server, "").await;
        advance(ms(before)).await;
        server.signal("go");
        advance(ms(3000)).await;
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_within_after_a_receive_counts_from_that_input_also_in_a_fragment() {
    for (gap, expected) in [(900, Ok(())), (1100, Err(Timeout))] {
        let commit = mock_script! { within 1s { recv line "COMMIT"; } };
        let server = mock_server! { transport = memory; conn { recv line "BEGIN"; run (commit); } };
        let mut client = say(&server, "BEGIN\n").await;
        advance(ms(gap)).await;
        write(&mut client, "COMMIT\n").await;
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_client_has_the_whole_time_to_answer_what_a_late_server_sends() {
    let server = mock_server! { transport = memory; conn { recv "a"; within 1s { send "?"; recv "!"; } } };
    let mut client = say(&server, "a").await;
    advance(ms(5000)).await;
    expect(&mut client, "?").await;
    sleep(ms(900)).await;
    write(&mut client, "!").await;
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn loops_work_off_what_came_in_time_and_no_more() {
    let scripts = [
        mock_script! { within 1s { send "?"; serve { line "A"; line "QUIT" => { break; } } } },
        mock_script! { within 1s { send "?"; loop { recv { line "A"; line "QUIT" => { break; } } } } },
        mock_script! { within 1s { send "?"; for _ in 0..101 { recv line; } } },
        mock_script! { within 1s { send "?"; code { for _ in 0..205 { conn.read_u8().await?; } } } },
    ];
    for script in scripts {
        for (early, late, expected) in [("QUIT\n", "", Ok(())), ("QUIT", "\n", Err(Timeout))] {
            let script = script.clone();
            let server = mock_server! { transport = memory; conn { run (script); } };
            let mut client = say(&server, "").await;
            expect(&mut client, "?").await;
            write(&mut client, &("A\n".repeat(100) + early)).await;
            advance(ms(2000)).await;
            write(&mut client, late).await;
            assert_eq!(verdict(server).await, expected);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_heartbeat_that_fell_due_does_not_hide_a_punctual_message() {
    let scripts = [
        mock_script! { serve { after 300ms => { send "!"; } line "QUIT" => { break; } } },
        mock_script! { loop { within 300ms { recv line "QUIT"; break; } else { send "!"; } } },
    ];
    for script in scripts {
        let server = mock_server! { transport = memory; conn { within 1s { send "?"; run (script); } } };
        let mut client = say(&server, "").await;
        expect(&mut client, "?").await;
        advance(ms(500)).await;
        write(&mut client, "QUIT\n").await;
        advance(ms(2000)).await;
        server.verify_async().await;
    }
}

#[tokio::test(start_paused = true)]
async fn quiet_goes_by_when_the_byte_was_written() {
    for (gap, expected) in [(999, Err(UnexpectedData)), (1000, Ok(())), (5000, Ok(()))] {
        let server = mock_server! { transport = memory; conn { recv "a"; quiet 1s; recv "b"; } };
        let mut client = say(&server, "a").await;
        advance(ms(gap)).await;
        write(&mut client, "b").await;
        advance(ms(1500)).await;
        assert_eq!(verdict(server).await, expected, "{gap}");
    }
}

#[tokio::test(start_paused = true)]
async fn after_and_else_go_by_when_the_byte_was_written() {
    let scripts = [
        mock_script! { recv { "b" => { send "early"; } after 1s => { recv "b"; send "late"; } } },
        mock_script! { within 1s { recv "b"; send "early"; } else { recv "b"; send "late"; } },
    ];
    for script in scripts {
        for (gap, reply) in [(900, "early"), (1100, "late")] {
            let script = script.clone();
            let server = mock_server! { transport = memory; conn { recv "a"; run (script); } };
            let mut client = say(&server, "a").await;
            advance(ms(gap)).await;
            write(&mut client, "b").await;
            advance(ms(1500)).await;
            expect(&mut client, reply).await;
            server.verify_async().await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_plain_timeout_passes_what_its_last_look_finds() {
    let server = mock_server! { transport = memory; conn { within 1h { send "?"; } recv "!"; } };
    let mut client = say(&server, "").await;
    expect(&mut client, "?").await;
    advance(ms(60_000)).await;
    write(&mut client, "!").await;
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn real_time_does_not_count_while_a_paused_clock_stands() {
    let server = mock_server! {
        transport = memory;
        conn { within 100ms { recv line "DONE"; send "early"; } else { send "late"; drain; } }
    };
    let mut client = say(&server, "DO").await;
    tokio::task::spawn_blocking(|| std::thread::sleep(ms(2100))).await.unwrap();
    write(&mut client, "NE").await;
    sleep(ms(1)).await;
    write(&mut client, "\n").await;
    expect(&mut client, "early").await;
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn a_jump_of_the_clock_does_not_use_up_the_time_of_max_open() {
    let server = mock_server! { transport = memory; max_open = 1; conn * 2 { send "!"; recv eof; } };
    let mut old = say(&server, "").await;
    let mut new = say(&server, "").await;
    expect(&mut old, "!").await;
    expect(&mut new, "!").await;
    advance(ms(1000)).await;
    sleep(ms(50)).await;
    drop((old, new));
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn an_idle_serve_misses_only_a_deadline_that_passed_before_the_test_asked() {
    for (before, expected) in [(900, Ok(())), (1100, Err(Timeout))] {
        let server = mock_server! { transport = memory; conn { within 1s { send "?"; serve {} } } };
        let mut client = say(&server, "").await;
        expect(&mut client, "?").await;
        advance(ms(before)).await;
        let (outcome, ()) = tokio::join!(biased; verdict(server), advance(ms(500)));
        assert_eq!(outcome, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_server_that_already_stood_still_fails_a_timeout_after_the_test_asked() {
    let server = mock_server! { transport = memory; conn { wait "never"; } };
    let _client = say(&server, "").await;
    sleep(ms(10)).await;
    let (outcome, ()) = tokio::join!(biased; timed_verdict(server), advance(ms(500)));
    assert_eq!(outcome, (Err(Timeout), 2000));
}

#[tokio::test(start_paused = true)]
async fn a_step_after_an_idle_serve_counts_from_when_the_test_asked_if_the_server_is_late() {
    let server = mock_server! { transport = memory; conn { within 1s { send "?"; serve {} quiet 500ms; } } };
    let mut client = say(&server, "").await;
    expect(&mut client, "?").await;
    let (outcome, ()) = tokio::join!(biased; timed_verdict(server), advance(ms(1500)));
    assert_eq!(outcome, (Ok(()), 1500));
}

#[tokio::test(start_paused = true)]
async fn a_range_that_was_overdue_in_one_wait_takes_a_connection_made_before_the_next() {
    let server = mock_server! { transport = memory; conn * any { sleep 3s; signal "done"; } };
    let _first = say(&server, "").await;
    server.wait_async("done").await;
    let _second = say(&server, "").await;
    let (outcome, ()) = tokio::join!(biased; verdict(server), advance(ms(5000)));
    assert_eq!(outcome, Ok(()));
}

#[tokio::test(start_paused = true)]
async fn a_signal_that_came_after_an_after_arm_was_due_does_not_overtake_a_close() {
    let server = mock_server! {
        transport = memory;
        conn { sleep 400ms; serve { after 50ms => {} wait "s" => { sleep 400ms; } } }
    };
    drop(say(&server, "").await);
    sleep(ms(10)).await;
    advance(ms(990)).await;
    server.signal("s");
    assert_eq!(timed_verdict(server).await, (Ok(()), 0));
}

#[tokio::test(start_paused = true)]
async fn an_after_arm_that_was_due_right_at_the_deadline_is_progress_for_a_late_server() {
    let server = mock_server! {
        transport = memory;
        conn { within 100ms { serve { after 100ms => { sleep 100ms; } } } }
    };
    let _client = say(&server, "").await;
    advance(ms(200)).await;
    assert_eq!(timed_verdict(server).await, (Ok(()), 100));
}
