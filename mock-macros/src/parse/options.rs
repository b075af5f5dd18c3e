//! Options.

use std::net::IpAddr;

use proc_macro2::{Delimiter, Group, Ident, TokenTree};

use super::cursor::Cursor;
use super::parser::{Parser, needs_feature};
use super::values::Field;
use super::{literals, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{group, is_punct};
use crate::tree::{Server, Setting, SettingValue, Transport, Value};

impl Parser<'_> {
    pub(super) fn option(&mut self, cursor: &mut Cursor, name: Ident, server: &mut Server) -> Result<()> {
        let word = name.to_string();
        if !vocabulary::OPTIONS.contains(&word.as_str()) {
            let fix = match vocabulary::nearest(&word, &vocabulary::OPTIONS) {
                Some(option) => format!("did you mean `{option}`?"),
                None => format!("the options are {}", vocabulary::list(&vocabulary::OPTIONS)),
            };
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
            self.errors.push(needs_feature(name.span(), "tls", "tls"));
        }
        cursor.skip();
        if !cursor.eat('=') {
            server.transport = server.transport.filter(|_| word != "transport");
            return Err(cursor.error(format!("expected `=`, as in `{word} = ..;`")));
        }
        let value = if word == "transport" {
            self.transport(cursor, server)?
        } else {
            self.option_value(cursor, &word)?
        };
        server.settings.push(Setting { name, value });
        if cursor.follows_braces() { Ok(()) } else { self.terminator(cursor, "option") }
    }

    fn transport(&self, cursor: &mut Cursor, server: &mut Server) -> Result<SettingValue> {
        // A `$x:expr` that is one word is that word here, since no Rust can stand in this place.
        let written = cursor
            .peek()
            .filter(|_| !cursor.at_group(Delimiter::Parenthesis))
            .map(|token| self.rust(token.clone().into(), token.span(), ""))
            .transpose()?;
        let word = written.map(|tokens| tokens.to_string()).unwrap_or_default();
        server.transport = Transport::ALL.into_iter().find(|transport| transport.name() == word);
        if server.transport.is_none() {
            let guess = vocabulary::nearest(word.trim_matches('"'), &Transport::ALL.map(Transport::name));
            let fix = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
            return Err(cursor.error(format!("`transport` is the bare word `tcp`, `unix` or `memory`{fix}")));
        }
        cursor.skip();
        Ok(SettingValue::None)
    }

    fn option_value(&mut self, cursor: &mut Cursor, name: &str) -> Result<SettingValue> {
        if let Some(expr) = self.assigned_rust(cursor)? {
            return Ok(SettingValue::Rust(expr));
        }
        let field = match name {
            "timeout" => {
                return Ok(if let Value::Fixed(time) = self.duration(cursor)? {
                    SettingValue::Nanoseconds(time)
                } else {
                    SettingValue::None
                });
            }
            "port" => Field { name, range: 0..=u16::MAX.into(), sized: false },
            "max_buffer" | "capacity" => Field::bytes(name, 1),
            _ => return self.text_option(cursor, name),
        };
        Ok(if let Value::Fixed(number) = self.number(cursor, &field)? {
            SettingValue::Number(number)
        } else {
            SettingValue::None
        })
    }

    fn text_option(&mut self, cursor: &mut Cursor, name: &str) -> Result<SettingValue> {
        let (start, span) = (cursor.position, cursor.span());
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

    /// The Rust after an `=`, put in parentheses. `None` if one literal of the language stands there.
    pub(super) fn assigned_rust(&self, cursor: &mut Cursor) -> Result<Option<Group>> {
        let sign = usize::from(cursor.at('-'));
        let after = cursor.ahead(sign + 1);
        let ends = after.is_none()
            || [';', ',', '#', '>'].into_iter().any(|punct| is_punct(after, punct))
            || matches!(after, Some(TokenTree::Ident(word)) if word != "as");
        if ends && matches!(cursor.ahead(sign), Some(TokenTree::Literal(_))) {
            return Ok(None);
        }
        let (start, span) =
            (cursor.position, if cursor.at(';') { cursor.previous_span() } else { cursor.span() });
        let tokens = cursor.take_until(|cursor| {
            cursor.at(';') || cursor.at('#') || vocabulary::begins_step_after_rust(cursor)
        });
        let tokens = self.rust(tokens, span, "a value after `=`")?;
        Ok(Some(match tokens.clone().into_iter().next() {
            Some(TokenTree::Group(own))
                if cursor.position == start + 1 && own.delimiter() == Delimiter::Parenthesis =>
            {
                own
            }
            _ => group(Delimiter::Parenthesis, tokens, span),
        }))
    }
}
