//! The language's words, and what to say about a word that is not one of them.

use proc_macro2::{Delimiter, TokenTree};

use super::cursor::Cursor;
use super::habits;
use crate::tokens::is_punct;
use crate::tree::Int;

const STEPS: [&str; 31] = [
    "recv",
    "send",
    "flush",
    "sleep",
    "code",
    "let",
    "run",
    "timeout",
    "within",
    "signal",
    "wait",
    "quiet",
    "throttle",
    "shutdown",
    "drain",
    "ignore",
    "close",
    "reset",
    "hang",
    "starttls",
    "stoptls",
    "inject",
    "unordered",
    "serve",
    "always",
    "if",
    "for",
    "while",
    "loop",
    "break",
    "continue",
];
pub(super) const BLOCKS: [&str; 3] = ["conn", "refuse", "blackhole"];
pub(super) const OPTIONS: [&str; 12] = [
    "host",
    "port",
    "timeout",
    "deadline",
    "on_timeout",
    "on_error",
    "max_buffer",
    "max_open",
    "transport",
    "path",
    "capacity",
    "tls",
];
const TERMS: [&str; 15] = [
    "hex",
    "line",
    "netstring",
    "prefixed",
    "take",
    "until",
    "nocase",
    "json",
    "regex",
    "parse",
    "decode",
    "encode",
    "http",
    "chunk",
    "ws",
];

/// Words from other libraries and from habit, each with what to do here.
type Advice = [(&'static [&'static str], &'static str)];

const OTHER_STEPS: &Advice = &[
    (&["recvline", "recv_line", "readline", "read_line"], "write `recv line`"),
    (&["packrecv"], "write `recv hex`"),
    (&["packsend"], "write `send hex`"),
    (&["sendline", "send_line", "writeline", "writeln"], "write `send line`"),
    (&["read", "receive", "expect"], "write `recv`"),
    (&["write", "reply", "respond"], "write `send`"),
    (&["delay", "pause"], "write `sleep`"),
    (&["disconnect", "drop", "end", "stop", "return"], "write `close;`"),
    (&["select", "choice", "either"], "write `recv { PATTERN => { steps } }`"),
    (&["match"], "choose by input with `recv { PATTERN => { steps } }`, or by a value with `if`"),
    (&["optional", "maybe"], habits::OPTIONAL),
    (
        &["keepalive", "keep_alive", "heartbeat", "whenever", "standing"],
        "write `always { PATTERN => { steps } }`",
    ),
    (&["ordered", "in_order", "sequence"], "write `serve in order { arms }`, with `times` on the arms"),
    (&["repeat"], "write `for _ in 0..n { steps }`"),
    (&["eof"], "write `recv eof;`"),
    (&["call", "include"], "write `run (script);`"),
    (&["tls", "start_tls"], "write `starttls;`"),
    (&["stall", "freeze", "block"], "write `hang;` to stall for good, or `sleep 1s;` for a while"),
    (&["echo"], "capture and send back: `recv text @ line; send line (text);`"),
    (&["accept", "listen"], "remove it, since each `conn` block accepts its connection"),
];
const OTHER_TERMS: &Advice = &[
    (&["bytes", "skip"], "write `take 4` for any 4 bytes, or `hex \"0a 0b\"` for given ones"),
    (&["any", "rest", "_"], "write `..` for all the rest, `take 1` for one byte, or `line` for any line"),
    (&["int", "number", "digits", "dec"], "write `decimal` for digits, or a format such as `u16be`"),
    (&["ignore_case", "icase", "caseless"], "write `nocase`"),
    (
        &["query", "form"],
        "it is a part of an `http` pattern, as in `http \"GET /find\" query { \"q\": \"a\" }`",
    ),
    (&["websocket", "ping", "pong"], "for WebSocket, write `ws text`, `ws ping` or the like"),
    (&["byte"], "write `u8`"),
    (&["file"], "write `include_bytes!(\"reply.bin\")`, or `(std::fs::read(path)?)`"),
    (&["crlf"], "write `\"\\r\\n\"`, or put `line` before the text"),
    (&["packstring"], "write `prefixed u16be`, `prefixed u32be` or the like"),
    (&["eof", "close"], "write `recv eof;` as a step of its own"),
    (&["starts_with", "prefix"], "for a line with this start, write `line [\"USER \", ..]`"),
    (&["contains", "containing"], "for a line with this in it, write `line [until \"text\", ..]`"),
    (&["as", "into"], habits::NAME_FIRST),
    (&["timeout", "within"], habits::DEADLINE),
    (&["f32", "f32be", "f32le", "f64", "f64be", "f64le"], "write `(value.to_be_bytes())` or the like"),
];
pub(super) fn begins_item(word: &str) -> bool {
    is_step(word) || BLOCKS.contains(&word) || OPTIONS.contains(&word)
}

pub(super) fn is_step(word: &str) -> bool {
    STEPS.contains(&word)
}

/// Whether a step with an operand begins here, and not a variable of the same name.
pub(super) fn begins_step(cursor: &Cursor) -> bool {
    cursor.word().is_some_and(|word| is_step(&word))
        && matches!(cursor.ahead(1), Some(TokenTree::Literal(_) | TokenTree::Ident(_)))
}

/// Whether a word that ends the term before it is next, with its operand, and not a variable of that name.
pub(super) fn ends_term(cursor: &Cursor) -> bool {
    let has_operand: bool = match cursor.ahead(1) {
        Some(TokenTree::Punct(punct)) => {
            "-=".contains(punct.as_char()) || (punct.as_char() == '.' && is_punct(cursor.ahead(2), '.'))
        }
        next => next.is_some(),
    };
    (has_operand && ["times", "headers", "body"].iter().any(|word| cursor.at_word(word)))
        || (cursor.precedes_braces() && (cursor.at_word("query") || cursor.at_word("form")))
}

/// Whether a term could begin here, and not the next step.
pub(super) fn begins_term(cursor: &Cursor) -> bool {
    match cursor.peek() {
        Some(TokenTree::Literal(_)) => true,
        Some(TokenTree::Group(group)) => group.delimiter() != Delimiter::Brace,
        Some(TokenTree::Ident(_)) if ends_term(cursor) => false,
        Some(TokenTree::Ident(_)) => {
            is_punct(cursor.ahead(1), '@')
                || cursor.at_macro()
                || cursor.word().is_none_or(|word| !is_step(&word))
        }
        _ => cursor.at_pair('.', '.') || cursor.at('&') || cursor.at_macro(),
    }
}

pub(super) fn nearest<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    let word = word.to_lowercase();
    let distances = known.iter().map(|known| (strsim::osa_distance(&word, known), *known));
    distances
        .filter(|(distance, _)| *distance <= word.len().div_ceil(4).min(3))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, known)| known)
}

pub(super) fn list(words: &[&str]) -> String {
    words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ")
}

fn advice(word: &str, others: &Advice) -> Option<String> {
    others.iter().find(|(words, _)| words.contains(&word)).map(|(_, advice)| (*advice).to_owned())
}

/// The "did you mean" for a word that is near one of these.
pub(super) fn guess(word: &str, known: &[&str]) -> Option<String> {
    nearest(word, known).map(|known| format!("did you mean `{known}`?"))
}

/// `word` is the first of the macro's path.
pub(super) fn macro_as_step(word: &str) -> String {
    match word {
        "format" | "concat" | "include_bytes" | "include_str" | "vec" => {
            "data needs `send` or `recv` before it".to_owned()
        }
        _ if is_step(word) => format!("`{word}` is a step, not a macro; remove the `!`"),
        _ => "Rust goes in a `code { .. }` step".to_owned(),
    }
}

/// The cursor is after the word.
pub(super) fn unknown_step(word: &str, cursor: &Cursor) -> String {
    let known = advice(word, OTHER_STEPS);
    let is_call = cursor.at_group(Delimiter::Parenthesis)
        && known.is_none()
        && (word.len() < 4 || nearest(word, &STEPS).is_none());
    let is_rust = is_call || ['!', '.', ':', '=', '+', '-'].into_iter().any(|punct| cursor.at(punct));
    match word {
        "deadline" if cursor.at('=') || cursor.at_literal() => {
            "for some steps, write `within 1s { steps }`; for the whole server, put `deadline = 30s;` \
                       before the first block"
                .to_owned()
        }
        _ if cursor.at('=') && OPTIONS.contains(&word) => {
            format!("`{word}` is an option of the whole server; move it before the first block")
        }
        _ if is_rust => "Rust goes in a `code { .. }` step".to_owned(),
        "conn" | "refuse" | "blackhole" => {
            format!("`{word}` is a block, so it goes at the top level of `mock_server!`, outside any other")
        }
        "else" => "`else` must follow the braces of an `if` or `within`, with no `;` between".to_owned(),
        "every" => {
            "`every` is an arm of `always`: write `always { every 1s => { .. } }`, or a `loop` with a `sleep`"
                .to_owned()
        }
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

pub(super) fn is_term(word: &str) -> bool {
    TERMS.contains(&word) || Int::named(word).is_some()
}

/// What to write in place of an integer format that does not exist.
pub(super) fn integer_fix(word: &str) -> Option<String> {
    if Int::named(&format!("{word}be")).is_some() {
        return Some(format!("name the byte order: `{word}be` or `{word}le`"));
    }
    guess(word, &Int::NAMES).filter(|_| word.len() > 2)
}

/// `has_operand` tells a misspelt term from a variable that lacks its parentheses.
pub(super) fn unknown_term(word: &str, has_operand: bool) -> String {
    let fix = advice(word, OTHER_TERMS)
        .or_else(|| integer_fix(word))
        // Any name of one or two letters is near `ws`.
        .or_else(|| guess(word, &TERMS).filter(|_| word.len() > 2))
        .or_else(|| guess(word, &["eof"]));
    let is_no_variable = has_operand || ["_", "eof", "close"].contains(&word) || integer_fix(word).is_some();
    match (fix, is_no_variable) {
        (Some(fix), true) => format!("unknown term `{word}`; {fix}"),
        (None, true) => format!(
            "unknown term `{word}`; the terms are a string, `(expr)`, {}, `..` and integers such as \
             `u16be` and `decimal`",
            list(&TERMS)
        ),
        (Some(fix), false) => {
            format!("unknown term `{word}`; if it is a variable, write `({word})`; otherwise, {fix}")
        }
        (None, false) => {
            format!("bare words belong to the script language; for a variable, write `({word})`")
        }
    }
}
