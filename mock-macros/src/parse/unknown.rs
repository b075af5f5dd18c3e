//! What to say about a word that is no step or no term.

use proc_macro2::Delimiter;

use super::cursor::Cursor;
use super::vocabulary::{OPTIONS, STEPS, TERMS, guess, is_step, is_term, list, nearest};
use super::{habits, protocols};
use crate::tree::Int;

/// Words from other libraries and from habit, each with what to do here.
type Advice = [(&'static [&'static str], &'static str)];

const RUST: &str = "Rust goes in a `code { .. }` step";
const CALL: &str = "Rust goes in a `code { .. }` step, and a fragment in `run (script);`";

const OTHER_STEPS: &Advice = &[
    (&["recvline", "recv_line", "readline", "read_line"], "write `recv line`"),
    (&["packrecv"], "write `recv hex`"),
    (&["packsend"], "write `send hex`"),
    (&["sendline", "send_line", "writeline", "writeln"], "write `send line`"),
    (&["read", "receive", "expect"], "write `recv`"),
    (&["write", "reply", "respond"], "write `send`"),
    (&["delay", "pause"], "write `sleep`"),
    (
        &["disconnect", "end", "stop", "return", "quit", "exit", "abort", "hangup", "hang_up", "rst"],
        "write `close;` to close the connection, `reset;` to abort it, or `break;` to leave a loop",
    ),
    (
        &["drop", "discard", "lose"],
        "write `close;` to close the connection, or `reset;` to abort it; to leave a message or a datagram \
         unanswered, only `recv` it, and remove this step",
    ),
    (&["half_close", "close_write", "fin"], "write `shutdown;`"),
    (&["eof", "closed"], habits::CLOSE),
    (
        &["reject", "deny"],
        "write `reset;` to abort this connection, or `refuse 200ms;` between the blocks to let none in",
    ),
    (&["sync", "fsync"], "write `flush;` to wait until all that was sent has left"),
    (&["select", "choice", "either"], "write `recv { PATTERN => { steps } }`"),
    (&["match"], "choose by input with `recv { PATTERN => { steps } }`, or by a value with `if`"),
    (&["optional", "maybe"], habits::OPTIONAL),
    (
        &["keepalive", "keep_alive", "heartbeat", "whenever", "standing", "interval", "background"],
        "write `always { PATTERN => { steps } }` to answer a message whenever it comes, or \
         `always { every 1s => { steps } }` to send at an interval",
    ),
    (
        &["ordered", "in", "in_order", "inorder", "sequence"],
        "steps run in order as they are; for an order across connections, write `serve in order { arms }`, \
         with `times` on the arms",
    ),
    (&["serve_code"], "write `serve code { .. }`"),
    (&["repeat"], "write `for _ in 0..n { steps }`"),
    (&["forever"], "write `loop { steps }`"),
    (&["call", "include"], "write `run (script);`"),
    (&["upgrade", "handshake"], "write `starttls;` for TLS, or `recv http; send ws accept;` for WebSocket"),
    (&["ping", "pong"], "for WebSocket, write `send ws ping;`, `recv ws pong;` or the like"),
    (&["headers", "body", "query", "form", "chunked"], habits::HTTP_PART),
    (&["stall", "freeze", "block"], "write `hang;` to stall for good, or `sleep 1s;` for a while"),
    (&["echo"], "to send one line back, write `recv text @ line; send line (text);`"),
    (
        &["accept", "listen"],
        "remove it, since each `conn` accepts its connection; for WebSocket, write `send ws accept;`",
    ),
];
const OTHER_TERMS: &Advice = &[
    (
        &["bytes", "skip", "exactly", "read", "read_exact"],
        "write `take 4` or `take (n)` for so many bytes of any value, `prefixed u16be` or the like for a \
         length and its content, and `[10, 11]` or `(value)` alone for given bytes",
    ),
    (&["any", "rest", "_"], "write `..` for all the rest, `take 1` for one byte, or `line` for any line"),
    (&["int", "number", "digits", "dec"], "write `decimal` for digits, or a format such as `u16be`"),
    (&["ignore_case", "icase", "caseless"], "write `nocase`"),
    (&["query", "form", "chunked"], habits::HTTP_PART),
    (&["None", "null", "absent", "missing"], "for a header or a key that must not come, write `none`"),
    (&["including"], "it follows `json`, as in `json including { \"id\": 1 }`"),
    (&["websocket", "ping", "pong"], "for WebSocket, write `ws text`, `ws ping` or the like"),
    (&["byte"], "write `u8`"),
    (&["file"], "write `include_bytes!(\"reply.bin\")`, or `(std::fs::read(path)?)`"),
    (&["crlf"], "write `\"\\r\\n\"`, or put `line` before the text"),
    (&["packstring"], "write `prefixed u16be`, `prefixed u32be` or the like"),
    (&["eof", "close"], habits::CLOSE),
    (
        &["starts_with", "prefix"],
        "for content with this start, write `[\"USER \", ..]` after `line`, `body` or the like, and for a \
         length before it, `prefixed u16be`",
    ),
    (
        &["contains", "containing"],
        "for content with this in it, write `[until \"text\", ..]` after `line`, `body` or the like",
    ),
    (&["as", "into"], habits::NAME_FIRST),
    (&["timeout", "within"], habits::DEADLINE),
];
/// These are likely names of variables, so they count only before an operand.
const OTHER_LEADS: &Advice = &[
    (&["headers", "header", "body", "params"], habits::HTTP_PART),
    (
        &["request", "response", "status", "get", "post", "GET", "POST", "PUT", "DELETE", "https"],
        "for HTTP, write `recv http \"GET /path\"` or `send http 200`",
    ),
    (
        &["text", "binary", "string", "str", "raw", "data"],
        "given bytes need no word before them; write `take (n)` for so many of any value, `prefixed u16be` or \
         the like for a length and its content, and `ws text` or `ws binary` for a WebSocket message",
    ),
    (
        &["gzip", "base64", "slip", "cobs", "crc", "checksum"],
        "write `decode (parser) X` in a pattern, or `encode (function) X` in `send`",
    ),
];

fn advice(word: &str, others: &Advice) -> Option<String> {
    others.iter().find(|(words, _)| words.contains(&word)).map(|(_, advice)| (*advice).to_owned())
}

/// `word` is the first of the macro's path.
pub(super) fn macro_as_step(word: &str) -> String {
    match word {
        "format" | "concat" | "include_bytes" | "include_str" | "vec" | "json" | "hex" => {
            "data needs `send` or `recv` before it".to_owned()
        }
        "mock_script" => "a fragment needs `run` before it".to_owned(),
        _ if is_step(word) => format!("`{word}` is a step, not a macro; remove the `!`"),
        _ => RUST.to_owned(),
    }
}

/// The cursor is after the word.
pub(super) fn step(word: &str, cursor: &Cursor) -> String {
    let known: Option<String> = advice(word, OTHER_STEPS).or_else(|| protocols::advice(word));
    let is_call: bool = cursor.at_group(Delimiter::Parenthesis)
        && known.is_none()
        && (word.len() < 4 || nearest(word, &STEPS).is_none());
    match word {
        "deadline" if !cursor.at('.') && !cursor.at('@') => {
            "for some steps, write `within 1s { steps }`; for the whole server, put `deadline = 30s;` \
             before the first block"
                .to_owned()
        }
        _ if cursor.at('=') && OPTIONS.contains(&word) => {
            format!("`{word}` is an option of the whole server; move it before the first block")
        }
        _ if cursor.at('=') && habits::precedes_duration(cursor) => format!(
            "unknown step `{word}`; write `timeout = 5s;` for each step from here on, or \
             `within 5s {{ steps }}` for some steps together"
        ),
        _ if cursor.at('@') => {
            format!(
                "a capture comes after the step's word: `recv {word} @ line;` or `run {word} @ (script);`"
            )
        }
        _ if is_call || cursor.at(':') => CALL.to_owned(),
        _ if ['!', '.', '=', '+', '-'].into_iter().any(|punct| cursor.at(punct)) => RUST.to_owned(),
        "conn" => {
            "`conn` is a block, so it goes at the top level of `mock_server!`, outside any other".to_owned()
        }
        "refuse" | "blackhole" => format!(
            "`{word}` is a block of its own, since a `conn` has already accepted; write `{word} 200ms;` or \
             `{word} until \"up\";` between the blocks, with no `conn` around it, or `{word};` as the last one; \
             it lasts for that time or until `server.signal(\"up\")`, so to fail just one attempt, write \
             `conn {{ {}; }}`",
            if word == "refuse" { "reset" } else { "hang" }
        ),
        "else" => "`else` must follow the braces of an `if` or `within`, with no `;` between".to_owned(),
        "every" => "`every` is an arm of `always`: write `always { every 1s => { .. } }`".to_owned(),
        "after" => "`after` is an arm: write `recv { PATTERN => { .. } after 1s => { .. } }`, \
                    or `sleep 1s;` to pause"
            .to_owned(),
        _ if is_term(word) => format!("`{word}` is a term, not a step; put `recv` or `send` before it"),
        _ => {
            let fix = known.or_else(|| guess(word, &STEPS)).or_else(|| {
                let meant = OTHER_STEPS.iter().find_map(|(words, _)| nearest(word, words))?;
                advice(meant, OTHER_STEPS)
            });
            let fix = fix.unwrap_or_else(|| format!("the steps are {}", list(&STEPS)));
            format!("unknown step `{word}`; {fix}")
        }
    }
}

/// What to write in place of an integer format that does not exist.
pub(super) fn integer_fix(word: &str) -> Option<String> {
    if Int::named(&format!("{word}be")).is_some() {
        return Some(format!("name the byte order: `{word}be` or `{word}le`"));
    }
    // A format of another width would compile, and move every byte after it.
    let width = |name: &str| name.replace(|c: char| !c.is_ascii_digit(), "");
    let alike: Vec<&str> = Int::NAMES.into_iter().filter(|name| width(name) == width(word)).collect();
    guess(word, &alike).filter(|_| word.len() > 2)
}

fn float_fix(word: &str) -> Option<String> {
    let (float, order): (&str, &str) = word.split_at_checked(3)?;
    let call = |order: &str| format!("`({float}::to_{order}_bytes(value))`");
    match (float, order) {
        ("f32" | "f64", "be" | "le") => Some(format!("write {}", call(order))),
        ("f32" | "f64", "") => Some(format!("write {} or {}", call("be"), call("le"))),
        _ => None,
    }
}

/// What the word is likely meant for, if it is no Rust.
pub(super) fn term_fix(word: &str) -> Option<String> {
    advice(word, OTHER_TERMS)
        .or_else(|| float_fix(word))
        .or_else(|| is_step(word).then(|| "it is a step, so put `;` before it".to_owned()))
        .or_else(|| integer_fix(word))
        // Any name of one or two letters is near `ws`.
        .or_else(|| guess(word, &TERMS).filter(|_| word.len() > 2))
        .or_else(|| guess(word, &["eof"]))
}

/// For a word that has an operand, so that it is no variable.
pub(super) fn term(word: &str) -> String {
    let fix: String = advice(word, OTHER_LEADS).or_else(|| term_fix(word)).unwrap_or_else(|| {
        format!(
            "the terms are a string, {}, `..`, integers such as `u16be` and `decimal`, and any Rust in \
             parentheses",
            list(&TERMS)
        )
    });
    format!("unknown term `{word}`; {fix}")
}

/// For a word that stands alone.
pub(super) fn bare_word(word: &str, sends: bool) -> String {
    let is_no_variable: bool = ["_", "eof", "close", "None"].contains(&word) || integer_fix(word).is_some();
    let capture: String =
        if sends { String::new() } else { format!(", and to capture, put `{word} @` before a term") };
    match term_fix(word) {
        Some(fix) if is_no_variable => format!("unknown term `{word}`; {fix}"),
        Some(fix) => {
            format!("unknown term `{word}`; if it is a variable, write `({word})`; otherwise, {fix}")
        }
        None => {
            format!("bare words belong to the script language; for a variable, write `({word})`{capture}")
        }
    }
}
