//! Generates patterns and data.
//!
//! No message begins with white space, so what follows a JSON text is never in doubt.

use super::random::Random;
use super::tree::{Format, Frame, Radix, Term};

pub(super) fn data(random: &mut Random) -> Vec<Term> {
    let term = |random: &mut Random| match random.below(14) {
        0..=2 => Term::Frame(frame(random), vec![literal(random)]),
        3 => Term::Json(random.below(1000)),
        4 => Term::Digits(random.pick(&Radix::ALL), Some(random.below(100_000) as u64)),
        5 => Term::Response(vec![literal(random)]),
        6 => Term::JsonResponse(random.below(1000)),
        7 => Term::Chunked(vec![literal(random)]),
        8 => Term::Encode(vec![literal(random), literal(random)]),
        9 => Term::Ws(vec![literal(random)]),
        _ => literal(random),
    };
    (0..random.among(1..=2)).map(|_| term(random)).collect()
}

/// A pattern that has to be all of a `recv`.
pub(super) fn whole_pattern(random: &mut Random) -> Vec<Term> {
    match random.below(18) {
        0 => vec![Term::Parse],
        1 => vec![Term::Request(random.word(), Vec::new())],
        2 => vec![Term::Request(random.word(), vec![literal(random), Term::Rest])],
        3 => vec![Term::Form(random.word() + " &")],
        4 => vec![Term::JsonRequest(random.below(1000))],
        5 => vec![Term::Decode(vec![literal(random), fixed_size(random)])],
        6 => vec![Term::Ws(vec![literal(random), Term::Rest])],
        _ => pattern(random),
    }
}

pub(super) fn pattern(random: &mut Random) -> Vec<Term> {
    let mut terms: Vec<Term> = (0..random.among(1..=2)).map(|_| term(random, 0)).collect();
    match random.below(12) {
        0 => terms = vec![json(random)],
        1 => terms.push(json(random)),
        _ => {}
    }
    // A length could be a byte of white space.
    if let Term::Frame(Frame::Prefixed(_), _) = terms[0] {
        terms.insert(0, literal(random));
    }
    terms
}

/// A term that is worth capturing, and that never begins with white space.
pub(super) fn variable(random: &mut Random) -> Term {
    match random.below(5) {
        0 => Term::Take(random.among(1..=9)),
        1 => Term::Until(random.pick(&[" ", "::", "\r\n\r\n"])),
        2 => Term::Regex,
        3 => Term::Frame(Frame::Netstring, Vec::new()),
        _ => Term::Frame(Frame::Line, Vec::new()),
    }
}

fn term(random: &mut Random, depth: usize) -> Term {
    match random.below(if depth < 2 { 10 } else { 6 }) {
        0..=2 => fixed_size(random),
        3 => variable(random),
        4 => Term::AnyInt(random.pick(&Format::ALL)),
        5 => Term::Digits(random.pick(&Radix::ALL), random.one_in(2).then(|| random.below(100_000) as u64)),
        6 => Term::Group(vec![fixed_size(random), fixed_size(random)]),
        _ => framed(random, depth),
    }
}

fn framed(random: &mut Random, depth: usize) -> Term {
    let frame: Frame = frame(random);
    let first: Term = if let Frame::Line = frame { fixed_size(random) } else { term(random, depth + 1) };
    // In a frame, a regex takes all the rest.
    let content: Vec<Term> = match (first, random.below(8)) {
        (Term::Regex, _) => vec![Term::Regex],
        (_, 0) => Vec::new(),
        (_, 1) => vec![json(random)],
        (first, 2) => vec![first, Term::Regex],
        (first, 3 | 4) => vec![first, Term::Rest],
        (first, _) => vec![first],
    };
    Term::Frame(frame, content)
}

fn frame(random: &mut Random) -> Frame {
    let prefixed = Frame::Prefixed(random.pick(&Format::ALL));
    let headed = Frame::Headed(random.pick(&Radix::ALL));
    random.pick(&[Frame::Line, Frame::Line, Frame::Netstring, prefixed, prefixed, headed])
}

fn json(random: &mut Random) -> Term {
    let id: usize = random.below(1000);
    random.pick(&[Term::Json(id), Term::JsonIncluding(id), Term::AnyJson])
}

fn fixed_size(random: &mut Random) -> Term {
    match random.below(6) {
        0 => Term::Hex(vec![Some(random.byte()), None, Some(random.byte())]),
        1 => Term::Take(random.among(1..=9)),
        2 => Term::NoCase(random.word()),
        _ => literal(random),
    }
}

fn literal(random: &mut Random) -> Term {
    let format: Format = random.pick(&Format::ALL);
    match random.below(5) {
        4 => Term::List((0..random.among(1..=4)).map(|_| random.byte()).collect()),
        0 => Term::Hex((0..random.among(1..=4)).map(|_| Some(random.byte())).collect()),
        1 => Term::Int(format, format.value(random)),
        _ => Term::Text(random.word()),
    }
}
