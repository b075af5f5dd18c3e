//! Advice that suggests a spelling is followed as a user would, and then the client that was meant passes.

use std::io::Write;
use std::net::UdpSocket;

use mock_runtime::FailureKind::{
    self, BufferLimit, ClientClosed, Code, Mismatch, MissingMessage, Timeout, UnexpectedConnection,
    UnexpectedData,
};
use mock_runtime::{MockServer, Udp, mock_server};
use mock_tests::frames::{PING, PONG, TEXT, UPGRADE, frame, frames};
use mock_tests::{connect, exchange, expect, expect_eof, fails, mentions, say};

use crate::support::{impatient, omits, passes, provoke, request, server};

#[track_caller]
fn leads(
    mistaken: MockServer,
    sent: impl AsRef<[u8]>,
    kind: FailureKind,
    advice: &str,
    followed: MockServer,
) {
    mentions(provoke(mistaken, &sent, kind), &[advice]);
    passes(followed, &sent);
}

#[test]
fn line_endings() {
    leads(server!(recv "PING\r\n"), "PING\n", Mismatch, "`line` accepts both", server!(recv line "PING"));
    leads(server!(recv "PING\n"), "PING\r\n", Mismatch, "`line` accepts both", server!(recv line "PING"));
    let advice = "leave each `\\r` out of the delimiter";
    leads(impatient!(recv until "\r\n\r\n"), "a\nb\n\n", Timeout, advice, server!(recv until "\n\n"));
    leads(server!(recv "A"; recv "B"), "A\nB", Mismatch, "with `line`", server!(recv line "A"; recv "B"));
    let value = "PING\r\n";
    leads(server!(recv line (value)), value, Mismatch, "leave `line` out", server!(recv(value)));
    let advice = "leave `line` out, and put `take` or `until` in place of any `..`";
    leads(impatient!(recv line ["ID ", ..]), "ID 42", Timeout, advice, server!(recv ["ID ", take 2]));
}

#[test]
fn where_a_pattern_ends() {
    leads(
        impatient!(recv "GET ", ..),
        "GET a\n",
        Timeout,
        "`line [\"text\", ..]`",
        server!(recv line ["GET ", ..]),
    );
    let advice = "use `take`, `until` or a frame";
    leads(impatient!(recv "GET ", ..), "GET a\nb\n\n", Timeout, advice, server!(recv "GET ", until "\n\n"));
    leads(
        impatient!(recv "a;", until ";;"),
        "a;;",
        Timeout,
        "leave those out",
        server!(recv "a", until ";;"),
    );
    let held = mock_server! { max_buffer = 4; conn { recv _all @ until ";"; } };
    leads(
        held,
        "a long text;",
        BufferLimit,
        "uncaptured",
        mock_server! { max_buffer = 4; conn { recv until ";"; } },
    );
}

#[test]
fn how_bytes_are_spelled() {
    leads(server!(recv line "QUIT"), "quit\n", Mismatch, "`nocase` before", server!(recv line nocase "QUIT"));
    leads(server!(recv "0a 0b"), [10, 11], Mismatch, "`hex` is missing", server!(recv hex "0a 0b"));
    leads(server!(recv u16be 5), [5, 0], Mismatch, "`u16le` would match", server!(recv u16le 5));
    let followed = server!(recv json including { "a": 1 });
    leads(server!(recv json { "a": 1 }), r#"{"a":1,"b]":2}"#, Mismatch, "`json including", followed);
}

#[test]
fn the_byte_order_of_a_length() {
    let advice = "the byte order differs: `u32be` would match";
    let sent = b"\0\0\0\x05hello";
    leads(server!(recv prefixed u32le "hello"), sent, Mismatch, advice, server!(recv prefixed u32be "hello"));
    leads(server!(recv prefixed u32le), sent, BufferLimit, advice, server!(recv prefixed u32be));
    let followed = server!(recv prefixed u32be + 2 "hello");
    leads(server!(recv { prefixed u32le + 2 "hello"; }), b"\0\0\0\x07hello", Mismatch, advice, followed);
    leads(
        impatient!(recv prefixed u16be),
        b"\x02\0hi",
        Timeout,
        "`u16le` would",
        server!(recv prefixed u16le),
    );
    let nested = server!(recv prefixed u8 prefixed u16be);
    mentions(provoke(nested, b"\x04\x02\0hi", Mismatch), &["`u16le` would"]);
    omits(provoke(server!(recv prefixed u32le), sent, BufferLimit), &["raise `max_buffer =`"]);
    omits(provoke(impatient!(recv prefixed u16be), b"\x02\0half of it", Timeout), &["byte order"]);
}

#[test]
fn a_name_in_braces() {
    let advice =
        "nothing is interpolated into a string; if `user` is a variable, put the string in `format!(..)`";
    let user = "alice";
    leads(
        server!(recv line "HI {user}"),
        "HI alice\n",
        Mismatch,
        advice,
        server!(recv line format!("HI {user}")),
    );
    let followed = server!(recv json { "to": format!("a {user}") });
    leads(server!(recv json { "to": "a {user}" }), r#"{"to":"a alice"}"#, Mismatch, advice, followed);
    for (server, sent) in [
        (server!(serve { line "BYE"; line "HI {user:?}"; }), b"HI \"alice\"\n".to_vec()),
        (server!(recv prefixed u8 "{user}"), b"\x05alice".to_vec()),
        (server!(recv http "GET /users/{user}"), request("GET /users/alice", "").into()),
        (server!(recv http body "name={user}"), request("PUT /", "name=alice").into()),
        (server!(recv ws text "{user}"), frame(TEXT, "alice")),
    ] {
        mentions(provoke(server, sent, Mismatch), &[advice]);
    }
}

#[test]
fn braces_are_not_blamed_for_other_differences() {
    for (server, sent) in [
        (server!(recv line "HI {user}"), "BYE\n"),
        (server!(recv line "HI {user} a"), "HI {user} b\n"),
        (server!(recv line r#"SET {"a":1}"#), "SET 1\n"),
        (server!(recv line "SET {}"), "SET []\n"),
        (server!(let user = "bob"; recv prefixed u8 format!("to {user}")), "\x08to alice"),
    ] {
        omits(provoke(server, sent, Mismatch), &["interpolated"]);
    }
}

#[test]
fn a_query_in_the_first_line() {
    let sent: String = request("GET /search?q=a%20b&page=2", "");
    let advice = "add `query { }` to allow any";
    leads(
        server!(recv http "GET /search"),
        &sent,
        Mismatch,
        advice,
        server!(recv http "GET /search" query { }),
    );
    mentions(provoke(server!(serve { http "GET /"; http "GET /search"; }), &sent, Mismatch), &[advice]);
    for mistaken in [
        server!(recv http "GET /search?page=2&q=a%20b"),
        server!(recv http "GET /search?q=a+b&page=2"),
        server!(recv http "GET /search?q=a%20b"),
    ] {
        let followed = server!(recv http "GET /search" query { "q": "a b", "page": "2" });
        leads(mistaken, &sent, Mismatch, "end the first line before its `?`", followed);
    }
    for server in [
        server!(recv http "GET /sea"),
        server!(recv http "GET /search/all"),
        server!(recv http "GET /search?q=c"),
        server!(recv http "GET /search" query { "q": "c" }),
    ] {
        omits(provoke(server, &sent, Mismatch), &["help:"]);
    }
}

#[test]
fn a_client_that_waits_for_100_continue() {
    let head = "PUT /a HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 3\r\n\r\n";
    mentions(
        provoke(impatient!(recv http "PUT /a"), head, Timeout),
        &["put `head` after `http`", "`recv take (length);`"],
    );
    let followed = server!(recv http head "PUT /a"; send http 100; recv take 3);
    let mut client = say(&followed, head);
    expect(&mut client, "HTTP/1.1 100 Continue\r\n\r\n");
    client.write_all(b"abc").unwrap();
    followed.verify();
}

#[test]
fn websocket() {
    let sent: Vec<u8> = [UPGRADE.as_bytes(), &frame(TEXT, "hi")].concat();
    let followed = || server!(recv http "GET /feed"; send ws accept; recv ws text);
    leads(server!(recv ws text), &sent, Mismatch, "and `send ws accept;`", followed());
    mentions(provoke(server!(send ws accept), "", Code), &["put `recv http \"GET /path\";` before it"]);

    let advice = "`always { data @ ws ping => { send ws pong (data); } }`";
    let followed = || server!(always { data @ ws ping => { send ws pong (data); } } recv ws text);
    leads(server!(recv ws text), frames(&[(PING, "1"), (TEXT, "hi")]), Mismatch, advice, followed());
    let server = followed();
    expect(&mut say(&server, frame(PING, "1")), b"\x8a\x011");
    fails(server, ClientClosed);

    let sent: Vec<u8> = frames(&[(PONG, ""), (TEXT, "hi")]);
    leads(
        server!(recv ws text),
        sent,
        Mismatch,
        "`always { ws pong; }`",
        server!(always { ws pong; } recv ws text),
    );
}

#[test]
fn bytes_after_the_end_keep_the_eof_that_the_client_waits_for() {
    let says_goodbye = |server: MockServer| {
        let mut client = connect(&server);
        expect_eof(&mut client);
        client.write_all(b"QUIT\n").unwrap();
        server.try_verify()
    };
    let advice = ["`drain;`", "`serve { line \"QUIT\"; }` or the like, after `shutdown;`"];
    mentions(says_goodbye(server!()).unwrap_err(), &advice);
    says_goodbye(server!(drain)).unwrap();
    says_goodbye(server!(shutdown; serve { line "QUIT"; })).unwrap();
}

#[test]
fn a_reused_connection_still_owes_both_exchanges() {
    let followed = || mock_server! { conn * 1.. { serve in order { "a" times 1; "b" times 1; } } };
    let advice = "an arm with `times 1` in `conn * 1.. { serve in order { arms } }`";
    leads(mock_server! { conn { recv "a"; } conn { recv "b"; } }, "ab", UnexpectedData, advice, followed());
    provoke(followed(), "b", Mismatch);
    provoke(followed(), "a", MissingMessage);
}

#[test]
fn one_connection_too_many() {
    let server = server!(send "hi");
    exchange(&server, "");
    let advice =
        ["give the last block a range, as in `conn * 1..=4`", "`refuse;`", "`serve {}`", "`ignore;`"];
    mentions(provoke(server, "", UnexpectedConnection), &advice);
    for connections in [1, 2] {
        let pool = mock_server! { conn * 1..=4 { send "hi"; } };
        (0..connections).for_each(|_| assert_eq!(exchange(&pool, ""), b"hi"));
        pool.verify();
    }
    let refusing = mock_server! { conn { send "hi"; } refuse; };
    exchange(&refusing, "");
    std::net::TcpStream::connect(refusing.addr()).unwrap_err();
    refusing.verify();
    for server in [server!(signal "over"; serve {}), server!(signal "over"; ignore)] {
        let _client = connect(&server);
        server.wait("over");
        omits(server.transcript(), &["closes"]);
        server.verify();
    }
}

#[test]
fn datagrams() {
    let sending = |server: MockServer<Udp>, count: usize| {
        let client = UdpSocket::bind("127.0.0.1:0").unwrap();
        (0..count).for_each(|_| assert_eq!(client.send_to(b"a", server.addr()).unwrap(), 1));
        server.try_verify()
    };
    mentions(sending(mock_server! { transport = udp; conn { send "b"; } }, 1).unwrap_err(), &["`recv ..;`"]);
    let followed = || mock_server! { transport = udp; conn { recv ..; send "b"; } };
    sending(followed(), 1).unwrap();
    mentions(sending(followed(), 2).unwrap_err(), &["end the script with `ignore;`"]);
    sending(mock_server! { transport = udp; conn { recv ..; send "b"; ignore; } }, 2).unwrap();
}

#[test]
fn a_wildcard_in_a_path() {
    let sent: String = request("GET /users/7", "");
    for mistaken in [
        server!(recv http "GET /users/{id}"),
        server!(recv http "GET /users/:id"),
        server!(recv http "GET /users/<id>"),
        server!(serve { http "PUT /"; http "GET /users/*"; }),
    ] {
        let followed = server!(recv http ["GET /users/", id @ ..] if id == "7");
        leads(mistaken, &sent, Mismatch, r#"`["GET /users/", id @ ..]`"#, followed);
    }
    leads(
        server!(recv http "GET /users/:id/posts"),
        request("GET /users/7/posts", ""),
        Mismatch,
        r#"`["GET /users/", id @ until "/", "posts"]`"#,
        server!(recv http ["GET /users/", id @ until "/", "posts"] if id == "7"),
    );
    for server in [server!(recv http "GET /users/8"), server!(recv http "GET /users:all")] {
        omits(provoke(server, &sent, Mismatch), &["wildcard"]);
    }
}

#[test]
fn malformed_data_goes_by_plain_send() {
    let value = "a\r\nb";
    let advice = "use plain `send`";
    mentions(provoke(server!(send http 200 headers { "x": (value) }), "", Code), &[advice]);
    let followed = server!(send "HTTP/1.1 200 OK\r\nx: ", (value), "\r\n\r\n");
    assert_eq!(exchange(&followed, ""), b"HTTP/1.1 200 OK\r\nx: a\r\nb\r\n\r\n");
    followed.verify();

    let payload = [b'a'; 126];
    mentions(provoke(server!(send ws ping (payload)), "", Code), &[advice]);
    let followed = server!(send hex "89 7e", prefixed u16be (payload));
    assert_eq!(exchange(&followed, ""), [&b"\x89\x7e\0\x7e"[..], &payload].concat());
    followed.verify();
}

#[test]
fn a_parser_asks_for_more_with_none() {
    type Parsed = Result<Option<((), usize)>, &'static str>;
    fn mistaken(bytes: &[u8]) -> Parsed {
        Ok(Some(((), if bytes.len() < 2 { 0 } else { 2 })))
    }
    fn followed(bytes: &[u8]) -> Parsed {
        Ok((bytes.len() >= 2).then_some(((), 2)))
    }
    mentions(provoke(server!(recv parse (mistaken)), "a", Code), &["it returns `Ok(None)`"]);
    provoke(impatient!(recv parse (followed)), "a", Timeout);
    passes(server!(recv parse (followed)), "ab");
}

#[test]
fn close_ends_a_script_early() {
    let mistaken = server!(recv n @ u8; let reply = if n == 0 { return Ok(()) } else { "a" }; send (reply));
    mentions(provoke(mistaken, [0], Code), &["`if condition { close; }`"]);
    for (sent, reply) in [(0, &b""[..]), (1, b"a")] {
        let followed = server!(recv n @ u8; if n == 0 { close; } send "a");
        assert_eq!(exchange(&followed, [sent]), reply);
        followed.verify();
    }
}

#[test]
#[cfg(all(unix, not(mock_portable)))]
fn close_stands_for_a_reset_on_a_unix_socket() {
    let play = |ending: mock_runtime::Script| {
        let server = mock_server! { transport = unix; conn { run (ending); } };
        expect_eof(&mut std::os::unix::net::UnixStream::connect(server.path()).unwrap());
        server.try_verify()
    };
    mentions(play(mock_runtime::mock_script! { reset; }).unwrap_err(), &["use `close`"]);
    play(mock_runtime::mock_script! { close; }).unwrap();
}
