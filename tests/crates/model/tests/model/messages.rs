//! The model of terms: bytes that fit a pattern, and the bytes that a `send` gives.

use crate::coverage::Seen;
use crate::grammar::random::{Random, WRONG};
use crate::grammar::tree::{Frame, Radix, Term};

#[derive(Default)]
pub(crate) struct Message {
    pub(crate) bytes: Vec<u8>,
    /// The places where a wrong byte is sure to be a mismatch.
    pub(crate) checked: Vec<usize>,
}

impl Message {
    fn free(bytes: impl AsRef<[u8]>) -> Self {
        Self { bytes: bytes.as_ref().to_vec(), checked: Vec::new() }
    }

    fn checked(bytes: impl AsRef<[u8]>) -> Self {
        Self { checked: (0..bytes.as_ref().len()).collect(), ..Self::free(bytes) }
    }

    fn then(mut self, next: Self) -> Self {
        self.checked.extend(next.checked.iter().map(|place| self.bytes.len() + place));
        self.bytes.extend(next.bytes);
        self
    }
}

pub(crate) struct Composer<'a> {
    pub(crate) random: &'a mut Random,
    pub(crate) seen: &'a mut Seen,
    /// What the last capture held.
    pub(crate) captured: &'a mut Vec<u8>,
    /// The server has one way to write each term, and a client may have several.
    pub(crate) is_client: bool,
}

impl Composer<'_> {
    pub(crate) fn terms(&mut self, terms: &[Term]) -> Message {
        terms.iter().fold(Message::default(), |message, term| message.then(self.term(term)))
    }

    fn term(&mut self, term: &Term) -> Message {
        let (name, message): (&str, Message) = match term {
            Term::Text(text) => ("text", Message::checked(text)),
            Term::Hex(bytes) => {
                let each = bytes.iter().map(|byte| match byte {
                    Some(byte) => Message::checked([*byte]),
                    None => Message::free([self.random.byte()]),
                });
                let name: &str = if bytes.contains(&None) { "hex with ??" } else { "hex" };
                (name, each.fold(Message::default(), Message::then))
            }
            Term::Int(format, value) => ("integer", Message::checked(format.encode(*value))),
            Term::AnyInt(format) => ("any integer", Message::free(format.encode(format.value(self.random)))),
            Term::Digits(radix, value) => {
                let any: u64 = self.random.bits() >> self.random.below(64);
                ("digits", self.digits(*radix, value.unwrap_or(any)).then(Message::checked(";")))
            }
            Term::NoCase(text) => ("nocase", Message::checked(self.any_case(text))),
            Term::Group(inside) => ("group", self.terms(inside)),
            Term::Parse => ("parse", Message::checked(self.random.word() + ";")),
            Term::Request(path, body) => ("http request", self.request(path, body)),
            Term::Response(body) => {
                let body: Message = self.terms(body);
                let head: String = format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n", body.bytes.len());
                ("http response", Message::free(head).then(body))
            }
            Term::Form(value) => ("query and form", self.form(value)),
            Term::JsonRequest(id) => {
                let body: Message = self.json(*id, r#""more":1"#);
                let head: String = format!("PUT / HTTP/1.1\r\ncontent-length: {}\r\n\r\n", body.bytes.len());
                ("json request", Message::free(head).then(body))
            }
            Term::JsonResponse(id) => {
                let body: Message = self.json(*id, r#""ok":true"#);
                let headers: String =
                    format!("content-type: application/json\r\ncontent-length: {}", body.bytes.len());
                ("json response", Message::free(format!("HTTP/1.1 200 OK\r\n{headers}\r\n\r\n")).then(body))
            }
            Term::Chunked(body) => {
                let body: Message = self.terms(body);
                let head: String = format!(
                    "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n{:x}\r\n",
                    body.bytes.len()
                );
                ("chunks", Message::free(head).then(body).then(Message::free("\r\n0\r\n\r\n")))
            }
            Term::List(bytes) => ("list", Message::checked(bytes)),
            Term::Decode(content) => ("decode", self.mirrored(content)),
            Term::Encode(content) => ("encode", self.mirrored(content)),
            Term::Ws(content) => ("ws", self.websocket(content)),
            Term::Take(count) => ("take", self.captures(*count)),
            Term::Until(delimiter) => {
                *self.captured = self.random.word().into_bytes();
                ("until", Message::free(&self.captured).then(Message::free(delimiter)))
            }
            Term::Rest => {
                let length: usize = self.random.below(6);
                ("..", self.captures(length))
            }
            Term::Frame(frame, content) => self.frame(*frame, content),
            Term::Json(id) => ("json", self.json(*id, r#""ok":true"#)),
            Term::JsonIncluding(id) => ("json including", self.json(*id, r#""more":[{"a":"}\""},1.5]"#)),
            Term::AnyJson => {
                let text: &str = self.random.pick(&["{}", "[]", r#"[1, {"a": "]"}]"#, r#"{"é":null}"#]);
                ("any json", Message::checked(&text[..1]).then(Message::free(&text[1..])))
            }
            Term::Regex => {
                *self.captured = (self.random.word() + ";").into_bytes();
                ("regex", Message::checked(&self.captured))
            }
            Term::Capture(_, term) => ("capture", self.term(term)),
            Term::Echo(_) => ("echo", Message::free(&self.captured)),
            // The wrong byte lies between the two.
            Term::Low => ("guard", Message::checked([self.random.below(100) as u8])),
            Term::High => ("false guard", Message::checked([self.random.among(151..=255) as u8])),
        };
        self.seen.insert(name);
        message
    }

    /// Any bytes, all of which a capture would hold.
    fn captures(&mut self, length: usize) -> Message {
        *self.captured = (0..length).map(|_| self.random.byte()).collect();
        Message::free(&self.captured)
    }

    fn frame(&mut self, frame: Frame, terms: &[Term]) -> (&'static str, Message) {
        let any_length: usize = self.random.among(1..=12);
        let content: Message = if terms.is_empty() { self.captures(any_length) } else { self.terms(terms) };
        let length: usize = content.bytes.len();
        match frame {
            Frame::Line => {
                let ending: &str = if self.is_client && self.random.one_in(2) { "\n" } else { "\r\n" };
                ("line", content.then(Message::free(ending)))
            }
            Frame::Netstring => (
                "netstring",
                Message::checked(format!("{length}:")).then(content).then(Message::checked(",")),
            ),
            Frame::Headed(radix) => {
                let header: Message = Message::checked("$").then(self.digits(radix, length as u64));
                ("prefixed with a header", header.then(Message::checked(":")).then(content))
            }
            Frame::Prefixed(format) => {
                ("prefixed", Message::free(format.encode(length as u64)).then(content))
            }
        }
    }

    fn digits(&mut self, radix: Radix, value: u64) -> Message {
        let digits: String =
            if let Radix::Decimal = radix { value.to_string() } else { format!("{value:x}") };
        let zeros: &str = if self.is_client { self.random.pick(&["", "", "00"]) } else { "" };
        Message::checked(zeros).then(Message::checked(self.any_case(&digits)))
    }

    fn any_case(&mut self, text: &str) -> Vec<u8> {
        let letter =
            |byte: u8| if self.is_client && self.random.one_in(2) { byte.to_ascii_uppercase() } else { byte };
        text.bytes().map(letter).collect()
    }

    fn request(&mut self, path: &str, body: &[Term]) -> Message {
        let any_length: usize = self.random.among(1..=12);
        let body: Message = if body.is_empty() { self.captures(any_length) } else { self.terms(body) };
        let length: usize = body.bytes.len();
        let (framing, end): (String, &str) = if self.random.one_in(2) {
            (format!("Content-Length: {length}\r\n\r\n"), "")
        } else {
            (format!("Transfer-Encoding: chunked\r\n\r\n{length:x};a=b\r\n"), "\r\n0\r\nA: b\r\n\r\n")
        };
        Message::checked(format!("PUT /{path}"))
            .then(Message::free(" HTTP/1.1\r\n"))
            .then(Message::free(self.random.pick(&["", "Host: h\r\n", "x-key: other\r\n"])))
            .then(Message::checked(self.any_case("x-key")))
            .then(Message::free(self.random.pick(&[":", ": ", ":\t "])))
            .then(Message::checked("k"))
            .then(Message::free(format!("\r\n{framing}")))
            .then(body)
            .then(Message::free(end))
    }

    fn form(&mut self, value: &str) -> Message {
        let mut pairs = || {
            let encoded: String = value.replace(' ', self.random.pick(&["+", "%20"])).replace('&', "%26");
            Message::free(self.random.pick(&["", "k=&", "No&"]))
                .then(Message::checked(format!("k={encoded}")))
        };
        let query: Message = pairs();
        let body: Message = pairs();
        let head: String = format!(" HTTP/1.1\r\ncontent-length: {}\r\n\r\n", body.bytes.len());
        Message::checked("PUT /?").then(query).then(Message::free(head)).then(body)
    }

    fn mirrored(&mut self, terms: &[Term]) -> Message {
        let Message { bytes, checked } = self.terms(terms);
        let bytes: Vec<u8> = mirror(&bytes);
        Message { checked: checked.iter().map(|place| bytes.len() - 1 - place).collect(), bytes }
    }

    /// The content is short, and any change to a checked byte of it is wrong.
    fn websocket(&mut self, terms: &[Term]) -> Message {
        let content: Message = self.terms(terms);
        if !self.is_client {
            return Message::free([0x82, content.bytes.len() as u8]).then(content);
        }
        let mut message: Message = Message::default();
        let mut start: usize = 0;
        while start < content.bytes.len() {
            let end: usize = self.random.among(start + 1..=content.bytes.len());
            let first: u8 =
                if start == 0 { 2 } else { 0 } | if end == content.bytes.len() { 0x80 } else { 0 };
            let mask: [u8; 4] = [(); 4].map(|()| self.random.byte());
            message =
                message.then(Message::checked([first, 0x80 | (end - start) as u8])).then(Message::free(mask));
            for place in start..end {
                let byte: u8 = content.bytes[place] ^ mask[(place - start) % 4];
                let is_checked: bool = content.checked.contains(&place) && byte != WRONG;
                message =
                    message.then(if is_checked { Message::checked([byte]) } else { Message::free([byte]) });
            }
            start = end;
        }
        message
    }

    fn json(&mut self, id: usize, other: &str) -> Message {
        let (before, after): (String, String) = match self.random.below(3) {
            1 if self.is_client => (format!(r#"{other},"id":"#), String::new()),
            2 if self.is_client => (r#" "id" : "#.to_owned(), format!(" ,\t{other} ")),
            _ => (r#""id":"#.to_owned(), format!(",{other}")),
        };
        let members = Message::free(before).then(Message::checked(id.to_string())).then(Message::free(after));
        Message::checked("{").then(members).then(Message::checked("}"))
    }
}

/// The parser of [`Term::Parse`]. It sees the white space after a JSON text, so it has to skip that itself.
pub(crate) fn parse_word(bytes: &[u8]) -> Result<Option<((), usize)>, &'static str> {
    let start: usize = bytes.len() - bytes.trim_ascii_start().len();
    match (start..bytes.len()).find(|&at| !bytes[at].is_ascii_lowercase()) {
        Some(end) if bytes[end] == b';' => Ok(Some(((), end + 1))),
        Some(_) => Err("not a letter"),
        None => Ok(None),
    }
}

/// The function of [`Term::Encode`].
pub(crate) fn mirror(content: &[u8]) -> Vec<u8> {
    [b'<', content.len() as u8].into_iter().chain(content.iter().rev().copied()).collect()
}

/// The parser of [`Term::Decode`], which also has to skip white space itself.
pub(crate) fn unmirror(bytes: &[u8]) -> Result<Option<(Vec<u8>, usize)>, &'static str> {
    match bytes.trim_ascii_start() {
        [] | [b'<'] => Ok(None),
        [b'<', length, rest @ ..] => Ok(rest
            .split_at_checked(usize::from(*length))
            .map(|(content, after)| (content.iter().rev().copied().collect(), bytes.len() - after.len()))),
        _ => Err("no `<`"),
    }
}
