//! For any split of the input, the arms, captures and verdict are the same.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{pieces, seeded, sizes, telling_byte};
use crate::case::Case;
use crate::coded::{mirror, unmirror};

/// Reads brackets that balance, and gives how many there are.
fn nested(bytes: &[u8]) -> Result<Option<(usize, usize)>, &'static str> {
    let mut depth: usize = 0;
    for (index, byte) in bytes.iter().enumerate() {
        match (byte, depth) {
            (b'[', _) => depth += 1,
            (b']', 1) => return Ok(Some((index + 1, index + 1))),
            (b']', 2..) => depth -= 1,
            _ => return Err("no such bracket fits here"),
        }
    }
    Ok(None)
}

/// Scripts that send back which arm they took and what it captured, each with messages that it accepts.
pub(super) fn subjects() -> Vec<(Case, &'static [&'static [u8]])> {
    vec![
        (
            case! {
                always {
                    line ["a", n @ ..] if n.len() < 2 => { send "P", (n); }
                    json { "a": 1 } => { send "J"; }
                }
                serve {
                    line text @ ["a", ..] => { send "A", (text); }
                    v @ json => { send "B", json (v); }
                    "e" => { recv { x @ take 2 => { send "C", (x); } eof => { send "D"; } } }
                }
            },
            &[b"a1\r\n", b"a123\n", br#"{"a":1} "#, b"[1]\na\n", b"ea\n;;"],
        ),
        (
            case! {
                serve {
                    line "a" => { send "A"; }
                    line ["a", n @ ..] if n.len() < 3 => { send "B", (n); }
                    line [k @ until " ", v @ take 2] => { send "C", (k), (v); }
                    "a;" => { send "D"; }
                    x @ hex "61 ?? 00" => { send "E", (x); }
                }
            },
            &[b"a\r\n", b"a12\n", b"a123 \r\r\r\n", b"a;", b"a\r\0"],
        ),
        (
            case! {
                serve {
                    netstring [a @ netstring, b @ ..] => { send "A", (a), "|", (b); }
                    prefixed u8 [n @ varint, line c @ prefixed u8] => { send "B", varint (n), (c); }
                    hex "ff", prefixed i16le + 2 [n @ vlq, d @ netstring] => { send "C", vlq (n), (d); }
                }
            },
            &[b"6:1:a,bc,", b"10:0:,1234567,", b"\x07\x80\x01\x02ab\r\n", b"\xff\x08\0\x81\x001:a,"],
        ),
        (
            case! {
                serve {
                    json { "a": 1 } => { send "A"; }
                    v @ json including { "a": [] } => { send "B", json (v); }
                    line [v @ json, ";", w @ json] => { send "C", json [v, w]; }
                    v @ json => { send "D", json (v); }
                    x @ take 1 => { send "E", (x); }
                }
            },
            &[br#"{"a":1} "#, br#"{"e":"\"}","a":[]}"#, b"-1.0e2;\"a\"\r\n", b"[[1],{}]\n", b"null;[0]\n"],
        ),
        (
            case! {
                serve {
                    line regex r"(?<k>[a-e]+)(:(?<v>\d*))?" => { send "A", (k), "=", (v); }
                    m @ regex r"\[.*\]|a\d;" => { send "B", (m); }
                    prefixed u8 m @ regex r"(?s)a.{1,4}" => { send "C", (m); }
                }
            },
            &[b"ae:12\r\n", b"e\n", b"[a[]", b"a1;", b"\x03a\n\r"],
        ),
        (
            case! {
                loop {
                    recv until "\r\n", a @ until ";;", n @ u16le, take 1, b @ prefixed u8;
                    send (a), u16be (n), (b);
                    recv { json; _ => {} }
                    recv { eof => { break; } _ => {} }
                }
            },
            &[b"x\r\r\na;b;;\x01\x02.\x02ab", b"\r\n;;\0\0\0\0[1] "],
        ),
        (
            case! {
                serve {
                    decimal -12, ";" => { send "A"; }
                    all @ [nocase "a", n @ hexadecimal, ";"] => { send "B", (all), decimal (n); }
                    c @ prefixed [decimal, ":", k @ until ","] take 2 => { send "C", (k), (c); }
                    prefixed ["[", hexadecimal, "]"] + 1 [c @ prefixed [u8, "e"], n @ decimal] => {
                        send "D", (c), decimal (n);
                    }
                    line n @ decimal => { send "E", decimal (n); }
                }
            },
            &[b"-012;", b"A0e9;", b"02:a,12", b"[06]\x01ea29", b"0129\r\n"],
        ),
        (
            case! {
                serve {
                    n @ parse (nested) if n > 2 => { send "A", decimal (n); }
                    netstring n @ parse (nested) => { send "B", decimal (n); }
                    line n @ parse (nested) => { send "C", decimal (n); }
                }
            },
            &[b"[[]]", b"4:[[]],", b"[]\r\n"],
        ),
        (
            case! {
                serve {
                    http ["A /", n @ decimal] headers { "a": none } body "" => { send "A", decimal (n); }
                    http head "E /" headers { "e": v @ ["1", ..] } => { send "B", (v); }
                    http headers { "a": .. } body v @ json => { send "C", json (v); }
                    r @ http body [k @ netstring, ..] => { send "D", (k), (r.uri().path()), (r.body()); }
                }
            },
            &[
                b"\r\nA /01 HTTP/1.0\n\n",
                b"E / HTTP/1.1\r\ne:2\r\nE: 12 \r\n\r\n",
                b"A /1 HTTP/1.1\na:\ncontent-length:5\n\n[1,2]",
                b"A / HTTP/1.1\na:\ntransfer-encoding:chunked\n\n2\r\n[1\r\n1\r\n]\r\n0\r\n\r\n",
                b"E /e HTTP/1.1\ntransfer-encoding:chunked\n\n02;e\r\n1:\r\n3\r\na,.\r\n0\r\na:1\r\n\r\n",
            ],
        ),
        (
            case! {
                serve {
                    decode (unmirror) [[0x61, 1], n @ u8] => { send "A", u8 (n); }
                    line all @ decode (unmirror) json => { send "B", encode (mirror) (all); }
                    decode (unmirror) c @ prefixed u8 => { send "C", (c); }
                }
            },
            &[b"e\x01a;", b"]1[;\r\n", b"ea\x02;"],
        ),
        (
            case! {
                serve {
                    http "A /" query { "a": n @ decimal, "e": none } => { send "A", decimal (n); }
                    http ["A /", p @ ..] query { "e": v @ json } form { "a": w @ .. } => {
                        send "B", (p), json (v), (w);
                    }
                    http "E /" v @ json => { send http 200 json (v); }
                }
            },
            &[
                b"A /?a=e&a=%31 HTTP/1.1\n\n",
                b"A /a?e=[1,+2] HTTP/1.1\ncontent-length:7\n\ne&a=%0a",
                b"E / HTTP/1.1\ncontent-length:2\n\n{}",
            ],
        ),
        (
            case! {
                serve {
                    ws text v @ json => { send "A", json (v); }
                    ws binary [n @ u8, ..] if n < 3 => { send "B", u8 (n); }
                    data @ ws ping => { send ws pong (data); }
                    reason @ ws close 1000 => { send "C", (reason); }
                    text @ ws text => { send "D", (text); }
                }
            },
            &[
                b"\x81\x82\x01\x02\0\0Z_",
                b"\x02\x81\0\0\0\0\x01\x89\x81\x01\0\0\0a\x00\x80\0\0\0\0\x89\x80\0\0\0\0\x80\x81\0\0\0\0e",
                b"\x01\x81\0\0\0\0\xc3\x80\x81\0\0\0\0\xa9",
                b"\x01\x81\0\0\0\0a\x88\x83\0\0\0\0\x03\xe8e",
            ],
        ),
    ]
}

/// A subject, and some of its messages with a few bytes changed, dropped or added.
fn conversation() -> impl Strategy<Value = (usize, Vec<u8>)> {
    let edits = prop::collection::vec((any::<Index>(), 0..2_usize, prop::option::of(telling_byte())), 0..3);
    let messages = (0..subjects().len())
        .prop_flat_map(|subject| (Just(subject), prop::collection::vec(select(subjects()[subject].1), 1..5)));
    (messages, edits).prop_map(|((subject, messages), edits)| {
        let mut input = messages.concat();
        for (at, dropped, added) in edits {
            let at = at.index(input.len() + 1);
            input.splice(at..input.len().min(at + dropped), added);
        }
        (subject, input)
    })
}

#[track_caller]
fn agree(case: &Case, input: &[u8], sizes: &[usize]) {
    let whole = case.play([input]);
    for split in [case.play(input.chunks(1)), case.play(pieces(input, sizes))] {
        assert_eq!(
            (whole.kind(), whole.waited, &whole.reply),
            (split.kind(), split.waited, &split.reply),
            "{}\n{}",
            whole.report(),
            split.report()
        );
    }
}

/// Elements of an array, most of them good, and the ways into and out of deeper levels.
const JSON_PIECES: &[&str] = &[
    "1,",
    "-0.5e1 ,",
    "null,",
    "\"a,]\",",
    r#""\"\\","#,
    r#""\u00e9","#,
    "{},",
    "[",
    "0],",
    r#"{"k":["#,
    r#"0],"l":{"m":1,"n":2}},"#,
    r#""\u","#,
    r#""\ud83d","#,
    "1e999,",
    "\"k\":",
];

#[test]
fn every_subject_accepts_its_own_messages() {
    for (case, messages) in subjects() {
        for message in messages {
            let played = case.closing().play([*message]);
            assert_eq!(played.kind(), None, "{}", played.report());
        }
    }
}

proptest! {
    #![proptest_config(seeded(1600))]

    #[test]
    fn the_arms_captures_and_verdict_do_not_depend_on_the_split(
        (subject, input) in conversation(),
        sizes in sizes(),
        max_buffer in prop_oneof![2 => 1..20_usize, 1 => 20..100_usize, 3 => Just(1 << 20)],
        closes: bool,
    ) {
        let case = subjects()[subject].0.max_buffer(max_buffer);
        let case = if closes { case.closing() } else { case };
        agree(&case, &input, &sizes);
    }

    #[test]
    fn unfinished_json_is_judged_alike_at_any_split(
        text in prop::collection::vec(select(JSON_PIECES), 1..8),
        sizes in sizes(),
    ) {
        agree(&case! { recv json; }, format!("[{}", text.concat()).as_bytes(), &sizes);
    }
}
