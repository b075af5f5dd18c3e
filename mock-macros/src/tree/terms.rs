//! The terms of data and patterns.

use proc_macro2::{Ident, Span};

use super::value::Value;
use crate::error::Extent;

pub(crate) struct Term {
    pub(crate) extent: Extent,
    pub(crate) capture: Option<Ident>,
    pub(crate) kind: TermKind,
    /// It is a string and nothing else, as `hex ".."` is not.
    pub(crate) is_string: bool,
}

impl Term {
    /// For a term after `..`, with or without a comma.
    pub(crate) const AFTER_REST: &str = "no term can follow `..`; for all up to a delimiter and that \
                                         delimiter, write `until \"END\"` in place of both";

    /// Stands for one that did not parse.
    pub(crate) fn invalid(span: Span) -> Self {
        Self { extent: span.into(), capture: None, kind: TermKind::Invalid, is_string: false }
    }
}

pub(crate) enum TermKind {
    Bytes(Value<Vec<u8>>),
    NoCase(Value<Vec<u8>>),
    /// Hex with `??`: the bytes, and a mask that is 0 where any will do.
    Masked(Vec<u8>, Vec<u8>),
    Int(Int, Option<Value<i128>>),
    /// No content stands for any.
    Frame(Frame, Option<Vec<Term>>),
    Headed(Box<Headed>),
    Group(Vec<Term>),
    Take(Value<i128>),
    Until(Value<Vec<u8>>),
    Rest,
    Json {
        value: Option<usize>,
        including: bool,
    },
    Regex(Regex),
    /// The index of the parser among the step's arguments.
    Parse(usize),
    Request(Request),
    Response(Response),
    /// `ws accept`.
    Accept(Vec<Header>),
    Invalid,
}

impl TermKind {
    /// The lists of terms inside it, in the order in which they are matched.
    pub(crate) fn inner(&self) -> Vec<&[Term]> {
        let lists: Vec<&Vec<Term>> = match self {
            Self::Frame(_, Some(terms)) | Self::Group(terms) => vec![terms],
            Self::Headed(headed) => {
                [&headed.before, &headed.after].into_iter().chain(&headed.content).collect()
            }
            Self::Request(request) => {
                let values = request.pairs().flat_map(|pair| &pair.value);
                request.first_line.iter().chain(values).chain(&request.body).collect()
            }
            Self::Response(Response { headers, body, .. }) => {
                headers.iter().flat_map(|header| &header.value).chain([body]).collect()
            }
            Self::Accept(headers) => headers.iter().flat_map(|header| &header.value).collect(),
            _ => Vec::new(),
        };
        lists.into_iter().map(Vec::as_slice).collect()
    }
}

/// A `prefixed` frame whose header has terms beside the length.
pub(crate) struct Headed {
    pub(crate) before: Vec<Term>,
    /// Where the length is written.
    pub(crate) length: Extent,
    pub(crate) frame: Frame,
    pub(crate) after: Vec<Term>,
    /// No content stands for any.
    pub(crate) content: Option<Vec<Term>>,
}

/// `http` in a pattern. A part that is left out stands for any.
pub(crate) struct Request {
    pub(crate) is_head: bool,
    pub(crate) first_line: Option<Vec<Term>>,
    pub(crate) query: Option<Vec<Header>>,
    pub(crate) headers: Vec<Header>,
    /// It has this or a `body`, and not both.
    pub(crate) form: Option<Vec<Header>>,
    pub(crate) body: Option<Vec<Term>>,
}

impl Request {
    /// The entries of its query, its headers and its form.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = &Header> {
        self.query.iter().flatten().chain(&self.headers).chain(self.form.iter().flatten())
    }
}

/// `http` in data.
pub(crate) struct Response {
    pub(crate) status: Value<i128>,
    pub(crate) headers: Vec<Header>,
    pub(crate) body: Vec<Term>,
    /// Its body is written as `json` alone, which brings a content type.
    pub(crate) is_json: bool,
    pub(crate) is_chunked: bool,
}

/// A header, or an entry of a query or a form.
pub(crate) struct Header {
    /// Where the name is written.
    pub(crate) extent: Extent,
    pub(crate) name: Value<Vec<u8>>,
    /// No value stands for `none`.
    pub(crate) value: Option<Vec<Term>>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Frame {
    Line,
    Netstring,
    Prefixed {
        format: Int,
        adjustment: Value<i128>,
        negated: bool,
    },
    Chunk,
    /// A WebSocket message of this kind, which is one of `WS_KINDS`. The content of a close is its reason.
    Ws {
        kind: &'static str,
        code: Option<Value<i128>>,
    },
    /// `decode`, with the index of its parser among the step's arguments.
    Decoded(usize),
    /// `encode`, with the index of its function.
    Encoded(usize),
}

impl Frame {
    pub(crate) const WS_KINDS: [&str; 5] = ["text", "binary", "ping", "pong", "close"];

    /// Whether its content is not on the wire as it is written.
    pub(crate) fn is_coded(&self) -> bool {
        matches!(self, Self::Decoded(_) | Self::Encoded(_))
    }
}

pub(crate) struct Regex {
    pub(crate) pattern: String,
    pub(crate) groups: Vec<Ident>,
    pub(crate) matches_nothing: bool,
    pub(crate) ends_open: bool,
    /// The `\b` or `$` with which a match may end.
    pub(crate) last_assertion: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Int {
    pub(crate) name: &'static str,
    pub(crate) bits: u32,
}

impl Int {
    pub(crate) const NAMES: [&str; 20] = [
        "u8",
        "i8",
        "u16be",
        "u16le",
        "i16be",
        "i16le",
        "u24be",
        "u24le",
        "u32be",
        "u32le",
        "i32be",
        "i32le",
        "u64be",
        "u64le",
        "i64be",
        "i64le",
        "varint",
        "vlq",
        "decimal",
        "hexadecimal",
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        let name = Self::NAMES.into_iter().find(|name| *name == word)?;
        Some(Self { name, bits: name.trim_matches(char::is_alphabetic).parse().unwrap_or(64) })
    }

    /// The first of the usual formats that holds the value.
    pub(crate) fn narrowest(value: i128) -> Self {
        let mut usual =
            ["u8", "i8", "u16be", "i16be", "u32be", "i32be", "i64be"].into_iter().filter_map(Self::named);
        usual.find(|format| format.range().contains(&value)).unwrap_or(Self { name: "u64be", bits: 64 })
    }

    /// Its base, if it is written as text.
    pub(crate) fn radix(self) -> Option<u32> {
        match self.name {
            "decimal" => Some(10),
            "hexadecimal" => Some(16),
            _ => None,
        }
    }

    pub(crate) fn is_signed(self) -> bool {
        self.name.starts_with('i')
    }

    pub(crate) fn range(self) -> std::ops::RangeInclusive<i128> {
        let magnitude = 1 << (self.bits - u32::from(self.is_signed()));
        if self.is_signed() { -magnitude..=magnitude - 1 } else { 0..=magnitude - 1 }
    }
}

/// A variable that a pattern binds.
pub(crate) struct Binding<'a> {
    pub(crate) name: &'a Ident,
    /// The term whose value it holds. `None` for a regex's named group.
    pub(crate) term: Option<&'a TermKind>,
}

/// The variables of a pattern, in the order in which the runtime captures them: a frame after its content.
pub(crate) fn bindings(terms: &[Term]) -> Vec<Binding<'_>> {
    let mut found = Vec::new();
    for term in terms {
        found.extend(term.kind.inner().into_iter().flat_map(bindings));
        if let TermKind::Regex(regex) = &term.kind {
            found.extend(regex.groups.iter().map(|name| Binding { name, term: None }));
        }
        found.extend(term.capture.iter().map(|name| Binding { name, term: Some(&term.kind) }));
    }
    found
}

/// The terms, with those of each group in its place.
pub(crate) fn ungrouped(terms: &[Term]) -> Vec<&Term> {
    let mut found: Vec<&Term> = Vec::new();
    for term in terms {
        match &term.kind {
            TermKind::Group(inner) => found.extend(ungrouped(inner)),
            _ => found.push(term),
        }
    }
    found
}
