//! Whatever the bytes, a recording is only data, and decodes to the same bytes.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use syn::Lit;

use crate::peers::{Move, Plan, Side, ask, record, tell};

pub(crate) fn runner(cases: u32) -> TestRunner {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    const TRICKY: &[&str] = &[
        "\"",
        "\\",
        "\r",
        "\n",
        "\r\n",
        "'",
        "\"#",
        "/*",
        "//",
        "}",
        ";",
        "\\x",
        "\u{202e}",
        "\u{2028}",
        "\u{301}",
        "??",
        "\0",
        "\u{feff}",
        " plain words ",
        "\"; code { panic!() } send \"",
    ];
    let piece = prop_oneof![
        8 => select(TRICKY).prop_map(Vec::from),
        2 => any::<char>().prop_map(|c| c.to_string().into_bytes()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    prop_oneof![3 => vec(piece, 1..40).prop_map(|pieces| pieces.concat()), 1 => vec(any::<u8>(), 1..60)]
}

pub(crate) fn plan() -> impl Strategy<Value = Plan> {
    vec((bytes(), bytes()), 1..3).prop_map(|turns| {
        let turns = turns.into_iter().flat_map(|(request, reply)| [ask(request), tell(reply)]);
        turns.chain([Move::Close(Side::Server)]).collect()
    })
}

/// Reads back a recording of one connection that the server closed, with `?` for each byte of a
/// `take`. Any token but those of plain data is a panic.
pub(crate) fn decode(source: &str) -> Plan {
    let steps = inside_braces(inside_braces(source.parse().unwrap(), "mock_server !"), "conn");
    let mut plan = Plan::new();
    for step in steps.into_iter().collect::<Vec<_>>().split_inclusive(|token| is(token, ";")) {
        let [verb, terms @ .., _] = step else { panic!("an empty step") };
        match (verb.to_string().as_str(), plan.last_mut()) {
            ("recv", Some(Move::Say(Side::Client, turn))) => turn.extend(decode_terms(terms)),
            ("recv", _) => plan.push(ask(decode_terms(terms))),
            ("send", _) => plan.push(tell(decode_terms(terms))),
            ("close", _) if terms.is_empty() => plan.push(Move::Close(Side::Server)),
            _ => panic!("`{verb}` is no step of data"),
        }
    }
    plan
}

fn is(token: &TokenTree, text: &str) -> bool {
    token.to_string() == text
}

fn inside_braces(tokens: TokenStream, head: &str) -> TokenStream {
    let mut tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let Some(TokenTree::Group(body)) = tokens.pop() else { panic!("`{head}` has no body") };
    assert_eq!(
        (TokenStream::from_iter(tokens).to_string().as_str(), body.delimiter()),
        (head, Delimiter::Brace)
    );
    body.stream()
}

fn decode_terms(terms: &[TokenTree]) -> Vec<u8> {
    terms.split(|token| is(token, ",")).flat_map(decode_term).collect()
}

fn decode_term(term: &[TokenTree]) -> Vec<u8> {
    match term {
        [TokenTree::Literal(literal)] => match Lit::new(literal.clone()) {
            Lit::Str(text) => text.value().into_bytes(),
            Lit::ByteStr(bytes) => bytes.value(),
            _ => panic!("{literal} is no string"),
        },
        [TokenTree::Group(list)] if list.delimiter() == Delimiter::Bracket => {
            decode_terms(&list.stream().into_iter().collect::<Vec<_>>())
        }
        [word, content @ ..] if is(word, "line") => {
            let content = decode_term(content);
            assert!(!content.contains(&b'\n') && !content.contains(&b'\r'), "a line break inside `line`");
            [content, b"\r\n".to_vec()].concat()
        }
        [word, digits] if is(word, "hex") => {
            let digits = String::from_utf8(decode_term(std::slice::from_ref(digits))).unwrap();
            digits.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
        }
        [word, count] if is(word, "take") => vec![b'?'; count.to_string().parse().unwrap()],
        _ => panic!("{term:?} is no term of data"),
    }
}

#[test]
fn any_bytes_come_back_the_same() {
    let check = |plan: Plan| {
        let source = record(std::slice::from_ref(&plan), &[]);
        let is_hidden = |c: char| (c.is_control() && c != '\n') || "\u{202e}\u{2028}\u{feff}".contains(c);
        prop_assert!(!source.contains(is_hidden), "{:?}", source);
        prop_assert_eq!(decode(&source), plan);
        Ok(())
    };
    runner(250).run(&plan(), check).unwrap();
}
