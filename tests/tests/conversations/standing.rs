//! Standing arms beside each step that receives, pauses or ends.

use std::net::UdpSocket;

use mock_runtime::FailureKind::{self, ClientClosed, Mismatch, MissingMessage, Timeout, UnexpectedData};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::paused::{ms, say, verdict, write};
use mock_tests::{PATIENCE, mentions, tls_client};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::sleep;

pub(crate) fn keep_alive() -> Script {
    mock_script! { always { line "PING" => { send "pong "; } } }
}

/// Plays the script after the keep-alive, with the input whole and then byte by byte. A `$` is the client's close.
async fn play(script: Script, input: &str) -> (Result<(), FailureKind>, String) {
    let mut outcomes = Vec::new();
    for size in [usize::MAX, 1] {
        let (keep_alive, script) = (keep_alive(), script.clone());
        let server = mock_server! { transport = memory; conn { run (keep_alive); run (script); } };
        let mut client = say(&server, "").await;
        for piece in input.trim_end_matches('$').as_bytes().chunks(size) {
            let _ = client.write_all(piece).await;
            sleep(ms(1)).await;
        }
        if input.ends_with('$') {
            let _ = client.shutdown().await;
        }
        let outcome = verdict(server).await;
        let mut reply = Vec::new();
        let _ = client.read_to_end(&mut reply).await;
        outcomes.push((outcome, String::from_utf8(reply).unwrap()));
    }
    assert_eq!(outcomes[0], outcomes[1], "the split mattered for {input:?}");
    outcomes.remove(0)
}

macro_rules! check {
    ({ $($steps:tt)* }, $input:expr, $outcome:expr, $reply:expr) => {
        assert_eq!(play(mock_script! { $($steps)* }, $input).await, ($outcome, $reply.to_owned()))
    };
}

#[tokio::test(start_paused = true)]
async fn they_come_before_a_recv() {
    check!({ recv line "A"; send "a "; recv line "B"; }, "PING\nA\nPING\nPING\nB\n", Ok(()), "pong a pong pong ");
    check!({ recv text @ line; send (text); }, "PING\nPINT\n", Ok(()), "pong PINT");
    check!({ recv line "A"; }, "PING\nB\n", Err(Mismatch), "pong ");
    check!({ recv line "A"; }, "PING\n$", Err(ClientClosed), "pong ");
    check!({ recv eof; }, "PING\nPING\n$", Ok(()), "pong pong ");
    check!({ recv eof; }, "PING\nPI$", Err(UnexpectedData), "pong ");
    check!({ recv take (0); send "empty"; }, "", Ok(()), "empty");
}

#[tokio::test(start_paused = true)]
async fn they_see_only_the_first_bytes_of_a_step() {
    check!({ recv rest @ ..; send (rest); }, "PING\nx\nPING\n$", Ok(()), "pong x\nPING\n");
    let server =
        mock_server! { transport = memory; max_buffer = 16; conn { run (keep_alive()); recv take 100_000; } };
    let _client = say(&server, &"x".repeat(100_000)).await;
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn no_arm_of_a_choice_sees_their_messages() {
    check!({ recv { line "A"; _ => { recv text @ line; send (text); } } }, "PING\nB\n", Ok(()), "pong B");
    check!({ unordered { line "A"; line; } send "both"; }, "PING\nB\nPING\nA\n", Ok(()), "pong pong both");
    check!({ serve { text @ line => { send (text); } } }, "a\nPING\nb\nPING\n", Ok(()), "apong bpong ");
    check!({ recv { line "A"; eof => { send "end"; } } }, "PING\n$", Ok(()), "pong end");
    check!({ serve { line "QUIT" => { break; } } }, "PING\n$", Err(ClientClosed), "pong ");
}

#[tokio::test(start_paused = true)]
async fn they_break_no_quiet() {
    check!({ quiet 1s; send "end"; }, "PING\nPING\n", Ok(()), "pong pong end");
    check!({ quiet 1s; }, "PING\nPINT\n", Err(UnexpectedData), "pong ");
}

#[tokio::test(start_paused = true)]
async fn during_a_pause_any_other_message_stays_with_all_behind_it() {
    check!({ sleep 1s; send "up "; recv line "A"; recv eof; }, "PING\nA\nPING\n$", Ok(()), "pong up pong ");
    check!({ within 1s { wait "never"; } else {} send "up "; recv line "A"; }, "PING\nA\n", Ok(()), "pong up ");
    check!({ sleep 1s; always {} recv rest @ ..; send (rest); }, "PING\nPIN$", Ok(()), "pong PIN");
    check!({ sleep 1h; always {} recv "PIN"; }, "PIN", Ok(()), "");
}

#[tokio::test(start_paused = true)]
async fn they_rest_while_rust_runs() {
    check!({ code { conn.read_exact(&mut [0; 5]).await?; } send "read"; }, "PING\n", Ok(()), "read");
    check!({ code { sleep(ms(1000)).await; } send "up "; recv eof; }, "PING\n$", Ok(()), "up pong ");
}

#[tokio::test(start_paused = true)]
async fn a_later_always_takes_their_place_and_outlasts_its_braces() {
    check!({ always {} recv line "PING"; }, "PING\n", Ok(()), "");
    check!({ within 1s { always { line "HI" => { send "ho "; } } } recv line "PING"; }, "HI\nPING\n", Ok(()), "ho ");
}

#[tokio::test(start_paused = true)]
async fn they_look_past_the_white_space_after_json() {
    check!({ recv json; recv json; }, "[] \nPING\n[]", Ok(()), "pong ");
    check!({ recv json; sleep 1s; send "up"; }, "[]\nPING\n", Ok(()), "pong up");
    check!({ recv json; sleep 1s; recv "\n"; }, "[]\n", Ok(()), "");
    check!({ always { json [0] => { send "pong "; } } recv line "A"; }, "[0]\n[0] A\n", Ok(()), "pong pong ");
}

#[tokio::test(start_paused = true)]
async fn after_the_end_their_messages_are_dropped_and_so_is_the_start_of_one() {
    check!({ recv line "A"; }, "A\nPING\nPING\nPI", Ok(()), "");
    check!({ recv line "A"; }, "A\nPI$", Ok(()), "");
    check!({ recv line "A"; }, "A\nPING\nPO", Err(UnexpectedData), "");
    check!({ shutdown; recv line "A"; }, "PING\nA\n", Ok(()), "");
    check!(
        {
            shutdown;
            serve {}
        },
        "PING\nPI",
        Ok(()),
        ""
    );
    check!({ serve {} }, "PING\nPI", Err(Timeout), "pong ");
    check!(
        {
            ignore;
        },
        "PING\n",
        Ok(()),
        ""
    );
    check!(
        {
            drain;
        },
        "PING\n",
        Ok(()),
        ""
    );
    check!(
        {
            hang;
        },
        "PING\n",
        Ok(()),
        ""
    );
}

#[tokio::test(start_paused = true)]
async fn they_can_be_counted() {
    for (input, expected) in
        [("A\n", Err(MissingMessage)), ("PING\nA\n", Ok(())), ("PING\nPING\nA\n", Err(Mismatch))]
    {
        let server = mock_server! { transport = memory; conn { always { line "PING" times 1; } recv line "A"; serve {} } };
        let _client = say(&server, input).await;
        assert_eq!(verdict(server).await, expected, "{input:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_send_that_is_cut_off_finishes_before_any_later_one() {
    let server = mock_server! {
        transport = memory;
        capacity = 4;
        conn {
            always { "?" => { send "0123456789"; signal "sent"; send "!"; } }
            within 1s { recv "never"; } else {}
            send " later";
        }
    };
    let mut client = say(&server, "?").await;
    sleep(ms(1500)).await;
    let mut reply = String::new();
    client.read_to_string(&mut reply).await.unwrap();
    assert_eq!(reply, "0123456789! later");
    server.wait_async("sent").await;
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn a_send_has_the_usual_timeout_and_is_blamed() {
    let server = mock_server! { transport = memory; capacity = 4; conn { always { "?" => { send "0123456789"; } } sleep 1h; } };
    let _client = say(&server, "?").await;
    mentions(
        server.finished().await.unwrap_err(),
        &["after 2s waiting for the client to read", "send \"0123456789\";"],
    );
}

#[tokio::test(start_paused = true)]
async fn a_timeout_says_that_a_standing_arm_took_the_message() {
    const HINT: &str = "the standing arm `line \"PING\"` on line";
    for (script, is_shadowed) in [
        (mock_script! { recv line; }, true),
        (mock_script! { recv { line "A"; line ["P", ..]; } }, true),
        (mock_script! { serve { line "PING" => { break; } } }, true),
        (mock_script! { within 1s { recv line "PING"; } }, true),
        (mock_script! { recv line "A"; }, false),
    ] {
        let server = mock_server! { transport = memory; conn { run (keep_alive()); run (script); } };
        let mut client = say(&server, "PING\n").await;
        write(&mut client, "PING\n").await;
        let failure = server.finished().await.unwrap_err();
        assert_eq!((failure.kind(), failure.to_string().contains(HINT)), (Timeout, is_shadowed), "{failure}");
    }
}

#[tokio::test]
async fn they_work_under_tls_and_a_throttle() {
    let server = mock_server! {
        transport = memory;
        timeout = PATIENCE;
        conn { run (keep_alive()); starttls; throttle 2 per 1ms { recv line "A"; quiet 10ms; } send "end"; }
    };
    let mut client = tls_client::secure_async(server.connect().await.unwrap()).await.unwrap();
    client.write_all(b"PING\nA\nPING\n").await.unwrap();
    client.flush().await.unwrap();
    let mut reply = String::new();
    client.read_to_string(&mut reply).await.unwrap();
    assert_eq!(reply, "pong pong end");
    server.verify_async().await;
}

#[test]
fn on_udp_they_take_datagrams_until_the_script_ends() {
    let server = mock_server! {
        transport = udp;
        conn { always { "ping" => { send "pong"; } ""; } recv "a"; }
        conn { recv "ping"; send "second"; }
    };
    let client = UdpSocket::bind("127.0.0.1:0").unwrap();
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    for datagram in ["ping", "", "a", "ping"] {
        client.send_to(datagram.as_bytes(), server.addr()).unwrap();
    }
    for expected in ["pong", "second"] {
        let mut reply = [0; 16];
        let size = client.recv(&mut reply).unwrap();
        assert_eq!(&reply[..size], expected.as_bytes());
    }
    server.verify();
}
