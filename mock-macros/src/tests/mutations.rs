//! Damages valid scripts token by token. The macro must answer each with errors or with valid Rust.
//!
//! The user's Rust is passed on unparsed, so one answer more is right: Rust that is broken because
//! a piece that the user wrote is broken, which rustc reports at that piece.

use std::cell::Cell;

use proc_macro2::{Group, TokenStream, TokenTree};
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use quote::quote;

use super::{expand_script, expand_server, tokens};
use crate::error::Errors;
use crate::parse;
use crate::tree::{Arg, ArgKind, SettingValue, Step, StepKind};

const SERVERS: [&str; 8] = [
    r#"conn { serve in order { "a" times 1; "b" times 1.. } always { "c" times 2; } serve code { f(conn).await } }"#,
    r#"conn * 2 { serve { line times 2 => {} u8 times (n)..=3 if ready; "a" times 1.. => { break; } } }"#,
    r#"port = p!(); refuse until s!(); conn * n!()..=m![] { sleep d!(); }"#,
    r#"host = "::1"; port = base + 1; timeout = 1.5s; on_error = |failure| log(failure);
       refuse until "up"; conn * (n) { send "a"; } refuse 1ms; conn * 1..=4 { hang; }"#,
    r#"transport = memory; capacity = 4KiB; conn < inject read (kind); recv eof clean; > refuse;"#,
    r#"conn { recv "HELLO"; sleep 100ms; send hex "0a 0b"; } conn * any { drain; }"#,
    r#"max_open = 2; conn { loop { within 1s { recv n @ u8; break; } else { reset; } } } blackhole 1s; blackhole;"#,
    r#"transport = udp; conn { recv { ""; id @ u16be, .. => { send u16be (id); } } ignore; }"#,
];
const SCRIPTS: [&str; 12] = [
    r#"always { p @ parse (f) if p.ok => { send (p.id), (a); signal (s); } every 1s => { send "!"; } "x"; }
       run id @ (login()); let s = wrap(conn); wait "go"; flush; (id)"#,
    r#"recv all @ decode (p) [[1, 0x02], n @ u8]; send encode (f) encode (|b| g(b)) [[0], (all)];"#,
    #[cfg(all(feature = "json", feature = "ws"))]
    r#"recv http "GET /" query { "a": b @ .., (c): none } form { "d": "e" }; recv http v @ json;
       send http 200 json [1], http 200 chunked, chunk "a", ws accept headers { "a": "b" }, ws close (c) "a";
       serve { d @ ws ping => { send ws pong (d); } ws text [a @ u8, ..]; ws close 1000; }"#,
    #[cfg(not(all(feature = "json", feature = "ws")))]
    "send [1, 2];",
    r#"recv all @ [n @ decimal, ":", nocase "a"], prefixed ["$", hexadecimal, k @ u8 1] - 1 parse (p);
       serve { v @ parse (|b| q(b)) if v.ok => { send prefixed [u8, decimal -1] [(a), hexadecimal (n)]; } }"#,
    #[cfg(feature = "http")]
    r#"recv r @ http ["GET /", id @ ..] headers { "a": ["b", ..], (c): none } body line; recv http head;
       send http 201 headers { "a": (b), (c): "d" } body ["e", (id)], http (status);"#,
    #[cfg(not(feature = "http"))]
    "recv line nocase (word);",
    r#"/// Logs in.
       recv line [tag @ until " ", "LOGIN ", ..] if tag.len() < 4; send line [(tag), b" OK"];
       recv id @ u16be, hex "00 ??", prefixed u32be + 4 [take (n), netstring]; send i8 -1, varint (id);"#,
    r#"serve { line "QUIT" => { break; } n @ u8 if n > 1 => { signal "go"; } after 1s => { reset; } }
       unordered { "a"; (b) => { quiet 1ms; } } recv { eof => { close; } wait "go" => {}, _ => {} }"#,
    r#"let mut left: u8 = start()?; while left > 0 { code { left -= 1; } if done { continue; } }
       for (i, x) in items.iter().enumerate() { send (x); } if let Some(x) = y { run (x); } else { close; }"#,
    r#"timeout = (limit); within 1s { throttle 1 per 10ms { loop { send "a"; } } } shutdown; wait (name);"#,
    r#"send line format!("{a}"), ::std::vec![1], u8 line!(), prefixed u8 + m::n!{} take!(b); run crate::s!();
       recv t @ until d!() if !(t); send line ["{t:?}", "\r\n"];
       for x in v!{} { within w!() { wait n!(); } }"#,
    r#"code { if a { return Err("e"); } let f = |x| -> R<A, B> { return x }; fn g() { return; } n += 1; }
       code { match a { 1 => return g::<A, B>(), _ => if b { Err(c) } else { panic!() } } }"#,
    #[cfg(all(feature = "json", feature = "regex", feature = "tls"))]
    r#"starttls (tls); recv v @ json including { "a": [1] }, line regex r"(?<w>\w+) .*"; send json (v);
       stoptls; starttls rejected;"#,
    #[cfg(not(all(feature = "json", feature = "regex", feature = "tls")))]
    "code { conn.send(b).await? }",
];
/// What may be inserted, besides the tokens of the scripts themselves.
const STRANGERS: &str = r#"; , = => @ .. ... # ! ? & * - < > | : :: _ () [] {} 0 1.0 1e400 1µs 'c' b'c'
    c"c" "" 340282366920938463463374607431768211456 "a"suffix r#type self Self crate as else in let match mut return
    json regex http ws query form chunked times headers body starttls unclean größe"#;

#[derive(Clone, Copy, Debug)]
enum Change {
    Delete,
    SwapWithNext,
    Insert(Index),
    Replace(Index),
}

/// Every token at every depth, each group before its contents.
fn flattened(stream: TokenStream) -> Vec<TokenTree> {
    let with_contents = |token: TokenTree| {
        let inside =
            if let TokenTree::Group(group) = &token { flattened(group.stream()) } else { Vec::new() };
        std::iter::once(token).chain(inside)
    };
    stream.into_iter().flat_map(with_contents).collect()
}

/// Changes the token that is at `place` when flattened.
fn mutated(stream: TokenStream, mut place: usize, change: Change, spare: &[TokenTree]) -> TokenStream {
    let mut level: Vec<TokenTree> = stream.into_iter().collect();
    for index in 0..level.len() {
        let size = flattened(level[index].clone().into()).len();
        match (&level[index], change) {
            _ if place >= size => {
                place -= size;
                continue;
            }
            (TokenTree::Group(group), _) if place > 0 => {
                let inside = mutated(group.stream(), place - 1, change, spare);
                level[index] = Group::new(group.delimiter(), inside).into();
            }
            (_, Change::Delete) => drop(level.remove(index)),
            (_, Change::SwapWithNext) => {
                let next = (index + 1) % level.len();
                level.swap(index, next);
            }
            (_, Change::Insert(which)) => level.insert(index, which.get(spare).clone()),
            (_, Change::Replace(which)) => level[index] = which.get(spare).clone(),
        }
        break;
    }
    // Lexing it again joins and parts punctuation as rustc would.
    tokens(&level.iter().map(spaced).collect::<String>())
}

fn spaced(token: &TokenTree) -> String {
    match token {
        TokenTree::Punct(punct) if punct.spacing() == proc_macro2::Spacing::Joint => punct.to_string(),
        _ => format!("{token} "),
    }
}

fn is_valid(statements: &TokenStream) -> bool {
    syn::parse2::<syn::Block>(quote!({ #statements })).is_ok()
}

/// The user's Rust in these values, each as statements that stand alone.
fn values(args: &[Arg]) -> impl Iterator<Item = TokenStream> {
    args.iter().filter(|arg| !matches!(arg.kind, ArgKind::Json)).map(|Arg { expr, .. }| quote!(#expr;))
}

/// The user's Rust in these steps, each piece as statements that stand alone.
fn pieces(steps: &[Step]) -> Vec<TokenStream> {
    let own = |step: &Step| match &step.kind {
        StepKind::Code(code) | StepKind::ServeCode(code) => vec![code.clone()],
        StepKind::Let(binding) => vec![quote!(#binding;)],
        StepKind::For { pattern, items } => vec![quote!(for #pattern in #items {})],
        StepKind::While(condition) => vec![quote!(while #condition {})],
        StepKind::If(conditions) => vec![quote!(#(if #conditions {})*)],
        StepKind::Recv(_, Some(guard)) => vec![quote!(_ = #guard;)],
        StepKind::Choose(_, arms) => {
            arms.iter().flat_map(|arm| &arm.guard).map(|guard| quote!(_ = #guard;)).collect()
        }
        StepKind::Run(expr, _)
        | StepKind::Give(expr)
        | StepKind::StartTls { tls: Some(expr), .. }
        | StepKind::Inject { kind: expr, .. } => {
            vec![quote!(#expr;)]
        }
        _ => Vec::new(),
    };
    let all = |step: &Step| {
        let inner = step.bodies.iter().flat_map(|body| pieces(body));
        own(step).into_iter().chain(values(&step.args)).chain(inner).collect::<Vec<_>>()
    };
    steps.iter().flat_map(all).collect()
}

fn server_pieces(input: &TokenStream) -> Vec<TokenStream> {
    let server = parse::server(input.clone(), &mut Errors::default());
    let options = server.settings.iter().filter_map(|setting| match &setting.value {
        SettingValue::Rust(expr) => Some(quote!(#expr;)),
        _ => None,
    });
    let steps = server.blocks.iter().flat_map(|block| pieces(block.steps()));
    options.chain(values(&server.args)).chain(steps).collect()
}

fn has_errors(expansion: &TokenStream) -> bool {
    expansion.to_string().contains("compile_error")
}

fn survives_mutation(
    sources: &[&str],
    expand: fn(&TokenStream) -> TokenStream,
    user_rust: fn(&TokenStream) -> Vec<TokenStream>,
) {
    let sources: Vec<TokenStream> = sources.iter().map(|source| tokens(source)).collect();
    for source in &sources {
        assert!(is_valid(&expand(source)) && !has_errors(&expand(source)), "{source}");
    }
    let spare = flattened(sources.iter().cloned().chain([tokens(STRANGERS)]).collect());
    let (accepted, rejected) = (Cell::new(0), Cell::new(0));
    let config =
        Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(2000) };
    let changes = vec((any::<Index>(), 0..4, any::<Index>()), 1..4);
    let outcome = TestRunner::new(config).run(&(any::<Index>(), changes), |(source, changes)| {
        let input = changes.into_iter().fold(source.get(&sources).clone(), |input, (place, kind, which)| {
            let change =
                [Change::Delete, Change::SwapWithNext, Change::Insert(which), Change::Replace(which)];
            let place = place.index(flattened(input.clone()).len().max(1));
            mutated(input, place, change[kind as usize], &spare)
        });
        let expansion = expand(&input);
        let is_rejected = has_errors(&expansion);
        if is_valid(&expansion) {
            if is_rejected { &rejected } else { &accepted }.update(|count| count + 1);
        } else if is_rejected || user_rust(&input).iter().all(is_valid) {
            return Err(TestCaseError::fail(format!("broken Rust from: {input}")));
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() > 40 && rejected.get() > 1000, "{accepted:?} accepted, {rejected:?} rejected");
}

#[test]
fn a_damaged_server_gives_errors_or_valid_rust() {
    survives_mutation(&SERVERS, expand_server, server_pieces);
}

#[test]
fn damaged_steps_give_errors_or_valid_rust() {
    survives_mutation(&SCRIPTS, expand_script, |input| {
        pieces(&parse::script(input.clone(), &mut Errors::default()))
    });
}

#[test]
fn a_stray_step_that_looks_like_a_capture_is_passed_over() {
    assert!(has_errors(&expand_server(&tokens("recv @ line; conn {}"))));
}
