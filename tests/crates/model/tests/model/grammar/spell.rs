//! Writes a tree as source, which may name the variables `limit` and `flag`.

use std::fmt::Debug;

use super::tree::{Arm, Block, Count, Frame, PING, PONG, Step, Term, Trigger};

pub(crate) fn blocks(blocks: &[Block]) -> String {
    let block = |block: &Block| {
        let count: String = match block.count {
            Count::Exactly(1) => String::new(),
            Count::Exactly(count) => format!(" * {count}"),
            Count::Between(least, most) => format!(" * {least}..={most}"),
            Count::Any => " * any".to_owned(),
        };
        let timeout: String = "timeout = (limit);".to_owned();
        format!("conn{count} {}", braces([timeout].into_iter().chain(block.steps.iter().map(step))))
    };
    blocks.iter().map(block).collect::<Vec<String>>().join("\n")
}

pub(crate) fn body(steps: &[Step]) -> String {
    braces(steps.iter().map(step))
}

fn braces(items: impl Iterator<Item = String>) -> String {
    let lines: String = items.map(|item| format!("\n{item}").replace('\n', "\n    ")).collect();
    if lines.is_empty() { "{}".to_owned() } else { format!("{{{lines}\n}}") }
}

fn step(step: &Step) -> String {
    match step {
        Step::Recv(terms) => format!("recv {};", pattern(terms)),
        Step::RecvEof { clean } => format!("recv eof{};", if *clean { " clean" } else { "" }),
        Step::Send(data) => format!("send {};", terms(data)),
        Step::Choose(arms) => format!("recv {}", braces(arms.iter().map(arm))),
        Step::Unordered(arms) => format!("unordered {}", braces(arms.iter().map(arm))),
        Step::Serve(arms) => format!("serve {}", braces(arms.iter().map(arm))),
        Step::For(rounds, steps) => format!("for _ in 0..{rounds} {}", body(steps)),
        Step::If(then, otherwise) => format!("if flag {} else {}", body(then), body(otherwise)),
        Step::Loop(steps) => format!("loop {}", body(steps)),
        Step::Break => "break;".to_owned(),
        Step::Continue => "continue;".to_owned(),
        Step::Within(steps) => format!("within (limit) {}", body(steps)),
        Step::Abandon(steps) => format!("within 2ms {{ wait \"never\"; }} else {}", body(steps)),
        Step::Throttle(quota, steps) => format!("throttle {quota} per 1ms {}", body(steps)),
        Step::Run(steps) => format!("run (mock_script! {});", body(steps)),
        Step::Always => {
            format!(r#"always {{ {PING:?} => {{ send {PONG:?}; }} every 3ms => {{ signal "beat"; }} }}"#)
        }
        Step::Flush => "flush;".to_owned(),
        Step::Sleep => "sleep 2ms;".to_owned(),
        Step::Quiet => "quiet 2ms;".to_owned(),
        Step::Signal(name) => format!("signal {name:?};"),
        Step::Wait(name) => format!("wait {name:?};"),
        Step::StartTls => "starttls;".to_owned(),
        Step::Shutdown => "shutdown;".to_owned(),
        Step::Drain => "drain;".to_owned(),
        Step::Ignore => "ignore;".to_owned(),
        Step::Close => "close;".to_owned(),
        Step::Hang => "hang;".to_owned(),
    }
}

fn arm(arm: &Arm) -> String {
    let trigger: String = match &arm.trigger {
        Trigger::Pattern(terms) => pattern(terms),
        Trigger::Eof => "eof".to_owned(),
        Trigger::After => "after 2ms".to_owned(),
        Trigger::Wait(name) => format!("wait {name:?}"),
    };
    if arm.body.is_empty() { format!("{trigger};") } else { format!("{trigger} => {}", body(&arm.body)) }
}

fn pattern(pattern: &[Term]) -> String {
    let guard: &str = match pattern.last() {
        Some(Term::Low) => " if byte < 100",
        Some(Term::High) => " if byte > 150",
        _ => "",
    };
    terms(pattern) + guard
}

fn terms(terms: &[Term]) -> String {
    terms.iter().map(term).collect::<Vec<String>>().join(", ")
}

fn term(this: &Term) -> String {
    match this {
        Term::Text(text) => format!("{text:?}"),
        Term::Hex(bytes) => {
            let pair = |byte: &Option<u8>| byte.map_or("??".to_owned(), |byte| format!("{byte:02x}"));
            format!("hex {:?}", bytes.iter().map(pair).collect::<Vec<String>>().join(" "))
        }
        Term::Int(format, value) => format!("{} {value}", word(*format)),
        Term::AnyInt(format) => word(*format),
        Term::Digits(radix, value) => {
            format!("{} {}, \";\"", word(radix), value.map_or(String::new(), |value| value.to_string()))
        }
        Term::NoCase(text) => format!("nocase {text:?}"),
        Term::Group(inside) => format!("[{}]", terms(inside)),
        Term::Parse => "parse (crate::messages::parse_word)".to_owned(),
        Term::Request(path, body) => {
            let body: String =
                if body.is_empty() { String::new() } else { format!(" body [{}]", terms(body)) };
            format!(r#"http "PUT /{path}" headers {{ "x-key": "k" }}{body}"#)
        }
        Term::Response(body) => format!("http 200 body [{}]", terms(body)),
        Term::Form(value) => {
            format!(r#"http "PUT /" query {{ "k": {value:?} }} form {{ "k": {value:?}, "no": none }}"#)
        }
        Term::JsonRequest(id) => format!(r#"http "PUT /" json including {{ "id": {id} }}"#),
        Term::JsonResponse(id) => format!(r#"http 200 json {{ "id": {id}, "ok": true }}"#),
        Term::Chunked(body) => format!(r#"http 200 chunked, chunk [{}], chunk """#, terms(body)),
        Term::List(bytes) => format!("{bytes:?}"),
        Term::Decode(content) => format!("decode (crate::messages::unmirror) [{}]", terms(content)),
        Term::Encode(content) => format!("encode (crate::messages::mirror) [{}]", terms(content)),
        Term::Ws(content) => format!("ws binary [{}]", terms(content)),
        Term::Take(count) => format!("take {count}"),
        Term::Until(delimiter) => format!("until {delimiter:?}"),
        Term::Rest => "..".to_owned(),
        Term::Frame(frame, content) => {
            let frame: String = match frame {
                Frame::Line => "line".to_owned(),
                Frame::Netstring => "netstring".to_owned(),
                Frame::Prefixed(format) => format!("prefixed {}", word(*format)),
                Frame::Headed(radix) => format!(r#"prefixed ["$", {}, ":"]"#, word(radix)),
            };
            if content.is_empty() { frame } else { format!("{frame} [{}]", terms(content)) }
        }
        Term::Json(id) => format!(r#"json {{ "id": {id}, "ok": true }}"#),
        Term::JsonIncluding(id) => format!(r#"json including {{ "id": {id} }}"#),
        Term::AnyJson => "json".to_owned(),
        Term::Regex => r#"regex r"[a-h]+;""#.to_owned(),
        Term::Capture(name, captured) => format!("{name} @ {}", term(captured)),
        Term::Echo(name) => format!("({name})"),
        Term::Low | Term::High => "byte @ u8".to_owned(),
    }
}

fn word(format: impl Debug) -> String {
    format!("{format:?}").to_lowercase()
}
