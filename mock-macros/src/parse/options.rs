//! Options.

use std::net::IpAddr;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use super::cursor::Cursor;
use super::parser::{Parser, within_limit};
use super::values::Field;
use super::{habits, headings, literals, protocols, rust, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{group, is_punct};
use crate::tree::{Server, Setting, SettingValue, Transport};

impl Parser<'_> {
    pub(super) fn option(&mut self, cursor: &mut Cursor, name: Ident, server: &mut Server) -> Result<()> {
        let word = name.to_string();
        if !vocabulary::OPTIONS.contains(&word.as_str()) {
            server.transport = headings::meant_transport(cursor).or(server.transport);
            let fix = habits::ADDRESS_WORDS
                .contains(&word.as_str())
                .then(|| habits::ADDRESS.to_owned())
                .or_else(|| vocabulary::guess(&word, &vocabulary::OPTIONS))
                .or_else(|| headings::protocol(cursor))
                .unwrap_or_else(|| format!("the options are {}", vocabulary::list(&vocabulary::OPTIONS)));
            return Err(Error::new(name.span(), format!("unknown option `{word}`; {fix}")));
        }
        if let Some(block) = server.blocks.first() {
            let fix =
                if word == "timeout" { ", or into a block to change one connection's timeout" } else { "" };
            let error = Error::new(
                name.span(),
                format!("options come before the first block; move `{word}` up{fix}"),
            );
            self.errors.push(error.because(block.site.span, "the first block is here"));
        }
        if word == "tls" && !cfg!(feature = "tls") {
            self.lacks_feature(name.span(), "tls", "tls");
        }
        cursor.skip();
        if !cursor.eat('=') {
            server.transport = server.transport.filter(|_| word != "transport");
            return Err(cursor.error(format!("expected `=`, as in `{word} = ..;`")));
        }
        let value = if word == "transport" {
            Self::transport(cursor, server)?
        } else {
            self.option_value(cursor, &word)?
        };
        server.settings.push(Setting { name, value });
        if cursor.follows_braces() { Ok(()) } else { self.terminator(cursor, "option") }
    }

    fn transport(cursor: &mut Cursor, server: &mut Server) -> Result<SettingValue> {
        // A `$x:expr` that is one word is that word here, since no Rust can stand in this place.
        let written: TokenStream = cursor.peek().cloned().into_iter().collect();
        within_limit(&written, cursor.span())?;
        let word = written.to_string();
        server.transport = Transport::ALL.into_iter().find(|transport| transport.name() == word);
        if server.transport.is_none() {
            let bare: &str = word.trim_matches('"');
            let guess: Option<String> = match protocols::transport(bare) {
                Some(meant) => Some(format!("did you mean `{}`?", meant.name())),
                None => protocols::advice(bare)
                    .or_else(|| vocabulary::guess(bare, &Transport::ALL.map(Transport::name))),
            };
            let fix = guess.map(|guess| format!("; {guess}")).unwrap_or_default();
            return Err(
                cursor.error(format!("`transport` is the bare word `tcp`, `udp`, `unix` or `memory`{fix}"))
            );
        }
        cursor.skip();
        Ok(SettingValue::None)
    }

    fn option_value(&mut self, cursor: &mut Cursor, name: &str) -> Result<SettingValue> {
        let is_dotted =
            is_punct(cursor.ahead(1), '.') && matches!(cursor.ahead(2), Some(TokenTree::Literal(_)));
        if name == "host" && cursor.at_literal() && is_dotted {
            return Err(cursor.error("a host goes in quotes, as in `host = \"127.0.0.1\";`"));
        }
        if name == "tls" && cursor.at_word("true") {
            return Err(cursor.error(format!("{}; this option only sets what it presents", protocols::TLS)));
        }
        if let Some(expr) = rust::assigned(cursor)? {
            return Ok(SettingValue::Rust(expr));
        }
        let field = match name {
            "timeout" | "deadline" => {
                return Ok(self
                    .duration(cursor)?
                    .fixed()
                    .map_or(SettingValue::None, SettingValue::Nanoseconds));
            }
            "port" => Field { name, range: 0..=u16::MAX.into(), sized: false },
            "max_open" => Field { name, range: 1..=u32::MAX.into(), sized: false },
            "max_buffer" | "capacity" => Field::bytes(name, 1),
            _ => return self.text_option(cursor, name),
        };
        Ok(self.number(cursor, &field)?.fixed().map_or(SettingValue::None, SettingValue::Number))
    }

    fn text_option(&mut self, cursor: &mut Cursor, name: &str) -> Result<SettingValue> {
        let start: usize = cursor.position;
        let span = cursor.span();
        match (name, cursor.eat_literal().as_ref().and_then(literals::text)) {
            ("host", Some(host)) if host == "localhost" || host.parse::<IpAddr>().is_ok() => {}
            ("host", Some(host)) if host.parse::<std::net::SocketAddr>().is_ok() => {
                self.errors.add(span, "`host` takes no port; give that with `port = ..;`")
            }
            ("host", _) => self
                .errors
                .add(span, "`host` is an IP address such as \"127.0.0.1\" or \"::1\", or \"localhost\""),
            ("path", Some(_)) => {}
            ("path", None) => return Err(Error::new(span, "`path` takes a string or a Rust path")),
            ("tls", _) => {
                return Err(Error::new(span, "`tls` takes a `Tls`, such as `Tls::new().alpn([\"h2\"])`"));
            }
            _ => return Err(Error::new(span, format!("`{name}` takes a closure, such as `|failure| ..`"))),
        }
        Ok(SettingValue::Rust(group(Delimiter::Parenthesis, cursor.since(start), span)))
    }
}
