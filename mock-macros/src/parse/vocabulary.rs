//! The language's words, and what to say about a word that is not one of them.

use proc_macro2::TokenTree;

use super::cursor::Cursor;
use crate::tree::Int;

pub(super) const STEPS: [&str; 28] = [
    "recv",
    "send",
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
    "close",
    "reset",
    "hang",
    "starttls",
    "stoptls",
    "inject",
    "unordered",
    "serve",
    "if",
    "for",
    "while",
    "loop",
    "break",
    "continue",
];
pub(super) const BLOCKS: [&str; 2] = ["conn", "refuse"];
pub(super) const OPTIONS: [&str; 10] = [
    "host",
    "port",
    "timeout",
    "on_timeout",
    "on_error",
    "max_buffer",
    "transport",
    "path",
    "capacity",
    "tls",
];
const TERMS: [&str; 8] = ["hex", "line", "netstring", "prefixed", "take", "until", "json", "regex"];

/// Words from other libraries and from habit, with their spelling here.
const OTHER_STEPS: [(&[&str], &str); 13] = [
    (&["recvline", "recv_line", "readline", "read_line"], "`recv line`"),
    (&["packrecv"], "`recv hex`"),
    (&["packsend"], "`send hex`"),
    (&["sendline", "send_line", "writeline", "writeln"], "`send line`"),
    (&["read", "receive", "expect"], "`recv`"),
    (&["write", "reply", "respond"], "`send`"),
    (&["delay", "pause"], "`sleep`"),
    (&["disconnect", "drop", "end", "stop", "return"], "`close;`"),
    (&["match", "select", "choice", "either"], "`recv { PATTERN => { steps } }`"),
    (&["repeat"], "`for _ in 0..n { steps }`"),
    (&["eof"], "`recv eof;`"),
    (&["call", "include"], "`run (script);`"),
    (&["tls", "start_tls"], "`starttls;`"),
];
const OTHER_TERMS: [(&[&str], &str); 6] = [
    (&["bytes", "chunk", "skip"], "`take 4` for any 4 bytes, or `hex \"0a 0b\"` for given ones"),
    (&["any", "rest", "_"], "`..` for all the rest, `take 1` for one byte, or `line` for any line"),
    (&["byte"], "`u8`"),
    (&["crlf"], "`\"\\r\\n\"`, or put `line` before the text"),
    (&["packstring"], "`prefixed u16be`, `prefixed u32be` or the like"),
    (&["eof"], "`recv eof;` as a step of its own"),
];

pub(super) fn begins_item(word: &str) -> bool {
    STEPS.contains(&word) || BLOCKS.contains(&word) || OPTIONS.contains(&word)
}

/// Whether Rust that lacks its `;` has run into the next step. Two operands in a row are never Rust.
pub(super) fn begins_step_after_rust(cursor: &Cursor) -> bool {
    let is_operand = |token: Option<&TokenTree>| match token {
        Some(TokenTree::Ident(word)) => ![
            "as", "mut", "in", "let", "if", "else", "match", "return", "move", "ref", "while", "break", "fn",
            "const", "dyn", "impl",
        ]
        .iter()
        .any(|keyword| word == keyword),
        Some(TokenTree::Punct(punct)) => punct.as_char() == '?',
        other => other.is_some(),
    };
    let is_rust_too = |word: &str| ["if", "for", "while", "loop", "break", "continue"].contains(&word);
    cursor.word().is_some_and(|word| begins_item(&word) && !is_rust_too(&word))
        && is_operand(cursor.previous())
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

fn spelling(word: &str, others: &[(&[&str], &'static str)]) -> Option<&'static str> {
    others.iter().find(|(words, _)| words.contains(&word)).map(|(_, here)| *here)
}

pub(super) fn unknown_step(word: &str, looks_like_rust: bool) -> String {
    let fix = if BLOCKS.contains(&word) && !looks_like_rust {
        return format!(
            "`{word}` is a block, so it goes at the top level of `mock_server!`, after the closing brace of the one before"
        );
    } else if word == "else" {
        return "`else` must follow the braces of an `if`, with no `;` between".to_owned();
    } else if word == "after" {
        return "`after` is an arm: write `recv { PATTERN => { .. } after 1s => { .. } }`, or `sleep 1s;` to pause".to_owned();
    } else if looks_like_rust {
        return "Rust goes in a `code { .. }` step".to_owned();
    } else if let Some(here) = spelling(word, &OTHER_STEPS) {
        format!("write {here}")
    } else if is_term(word) {
        format!("it is a term, so write `recv {word} ..` or `send {word} ..`")
    } else if let Some(step) = nearest(word, &STEPS) {
        format!("did you mean `{step}`?")
    } else {
        format!("the steps are {}", list(&STEPS))
    };
    format!("unknown step `{word}`; {fix}")
}

pub(super) fn is_term(word: &str) -> bool {
    TERMS.contains(&word) || Int::named(word).is_some()
}

/// What to write in place of an integer format that does not exist.
pub(super) fn integer_fix(word: &str) -> Option<String> {
    if Int::named(&format!("{word}be")).is_some() {
        return Some(format!("name the byte order: `{word}be` or `{word}le`"));
    }
    nearest(word, &Int::NAMES).filter(|_| word.len() > 2).map(|format| format!("did you mean `{format}`?"))
}

/// `has_operand` tells a misspelt term from a variable that lacks its parentheses.
pub(super) fn unknown_term(word: &str, has_operand: bool) -> String {
    let near =
        || nearest(word, &TERMS).or(nearest(word, &["eof"])).map(|term| format!("did you mean `{term}`?"));
    let fix = spelling(word, &OTHER_TERMS)
        .map(|here| format!("write {here}"))
        .or_else(|| integer_fix(word))
        .or_else(near);
    match (fix, has_operand || word == "_" || word == "eof") {
        (Some(fix), true) => format!("unknown term `{word}`; {fix}"),
        (None, true) => format!(
            "unknown term `{word}`; the terms are a string, `(expr)`, {}, `..` and integers such as `u16be`",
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
