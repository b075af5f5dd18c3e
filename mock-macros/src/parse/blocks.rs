//! The top level of `mock_server!`.

use proc_macro2::{Delimiter, TokenTree};

use super::cursor::Cursor;
use super::parser::Parser;
use super::{habits, headings, protocols, vocabulary};
use crate::error::{Error, Result};
use crate::tokens::{contains_word, is_punct};
use crate::tree::{Barrier, Block, BlockKind, Repeat, Server, Site, Step, Transport, Until, Value};

impl Parser<'_> {
    pub(super) fn server(&mut self, cursor: &mut Cursor) -> Server {
        let mut server = Server {
            settings: Vec::new(),
            transport: Some(Transport::Tcp),
            blocks: Vec::new(),
            args: Vec::new(),
        };
        loop {
            let description = self.description(cursor);
            if cursor.is_empty() {
                server.args = std::mem::take(&mut self.args);
                return server;
            }
            let start: usize = cursor.position;
            if !cursor.eat(';')
                && let Err(error) = self.item(cursor, &mut server, description)
            {
                self.errors.push(error);
                cursor.recover(start);
            }
        }
    }

    fn item(&mut self, cursor: &mut Cursor, server: &mut Server, description: String) -> Result<()> {
        let start: usize = cursor.position;
        let span = cursor.span();
        let word = cursor.ident().map(ToString::to_string).unwrap_or_default();
        let is_option = vocabulary::OPTIONS.contains(&word.as_str())
            || (is_punct(cursor.ahead(1), '=') && !vocabulary::BLOCKS.contains(&word.as_str()));
        let is_known: bool = vocabulary::is_step(&word) || (word == "tls" && is_punct(cursor.ahead(1), '='));
        if !is_known && let Some(advice) = protocols::advice(&word) {
            server.transport = protocols::transport(&word).or(server.transport);
            return Err(cursor.error(format!("unexpected `{word}`; {advice}")));
        }
        if let Some(name) = cursor.ident().filter(|_| is_option).cloned() {
            return self.option(cursor, name, server);
        }
        let (text, kind) = match word.as_str() {
            "refuse" | "blackhole" => {
                let barrier: Barrier = if word == "refuse" { Barrier::Refuse } else { Barrier::Blackhole };
                let kind = BlockKind::Barrier(barrier, self.end_of_barrier(cursor, &word)?);
                let text = cursor.text(start..cursor.position) + ";";
                self.terminator(cursor, "block")?;
                (text, kind)
            }
            "let" => {
                return Err(cursor.error(
                    "move this `let` before the macro, where every block can use it, or into a block",
                ));
            }
            "for" | "while" | "loop" => {
                return Err(cursor.error(
                    "blocks repeat with `*`, not in a loop: write `conn * 3 { steps }`, or \
                     `conn * any { steps }` for any number",
                ));
            }
            _ if vocabulary::is_step(&word) => {
                return self.stray_steps(cursor, &word, !server.blocks.is_empty());
            }
            _ => {
                self.conn_keyword(cursor, &word)?;
                let repeat = self
                    .count(cursor, server)
                    .or_else(|error| self.resume_at_body(cursor, error, Cursor::at_braces).map(|()| None))?;
                (
                    cursor.text(start..cursor.position) + " { .. }",
                    BlockKind::Conn(repeat, self.conn_steps(cursor)),
                )
            }
        };
        server.blocks.push(Block { site: Site { span, text, description }, kind });
        Ok(())
    }

    /// Takes `conn`, or names what stands in its place.
    fn conn_keyword(&mut self, cursor: &mut Cursor, word: &str) -> Result<()> {
        let has_steps = cursor.precedes_braces() || is_punct(cursor.ahead(1), '*');
        let guess: Option<String> = vocabulary::guess(word, &["refuse", "blackhole"]);
        match cursor.peek() {
            _ if word == "conn" => {}
            _ if cursor.at_group(Delimiter::Brace) => {
                self.errors.add(cursor.span(), "these braces need `conn` before them: `conn { steps }`");
                return Ok(());
            }
            _ if habits::ADDRESS_WORDS.contains(&word) && !has_steps => {
                return Err(cursor.error(format!("unknown option `{word}`; {}", habits::ADDRESS)));
            }
            _ if ["then", "and"].contains(&word) && !has_steps => {
                return Err(
                    cursor.error(format!("connections take the blocks in order; remove this `{word}`"))
                );
            }
            Some(TokenTree::Literal(count)) if has_steps && cursor.at_number() => {
                return Err(
                    cursor.error(format!("the count comes after `conn`: `conn * {count} {{ steps }}`"))
                );
            }
            Some(TokenTree::Ident(_)) if guess.is_some() => {
                return Err(cursor.error(format!("unknown block `{word}`; {}", guess.unwrap_or_default())));
            }
            Some(TokenTree::Ident(_)) if has_steps => {
                return Err(cursor.error(headings::unknown_block(word)));
            }
            _ => {
                let wanted = "a block such as `conn { steps }`, or an option such as `timeout = 5s;`";
                return Err(cursor.error(format!("expected {wanted}, found {}", cursor.found())));
            }
        }
        cursor.skip();
        Ok(())
    }

    /// Reports steps at the top level once, however many there are.
    fn stray_steps(&mut self, cursor: &mut Cursor, word: &str, follows_block: bool) -> Result<()> {
        let start: usize = cursor.position;
        cursor.take_until(|cursor| cursor.at_word("conn") && !is_punct(cursor.ahead(1), '.'));
        let has_blocks: bool = follows_block || !cursor.is_empty();
        cursor.position = start;
        let holds_blocks: bool = match cursor.ahead(2) {
            Some(TokenTree::Group(body)) => word == "within" && contains_word(&body.stream(), "conn"),
            _ => false,
        };
        let error: Error = Error::new(cursor.span(), headings::stray_step(word, has_blocks || holds_blocks));
        if holds_blocks {
            return Err(error);
        }
        self.errors.push(error);
        self.inside_server(|parser| {
            while cursor.ident().is_some_and(|word| vocabulary::BLOCKS.iter().all(|block| word != block)) {
                parser.step_or_invalid(cursor, String::new());
                parser.description(cursor);
            }
        });
        Ok(())
    }

    fn end_of_barrier(&mut self, cursor: &mut Cursor, word: &str) -> Result<Until> {
        cursor.skip();
        if cursor.eat_word("until") {
            return self.signal_name(cursor).map(Until::Signal);
        }
        if cursor.is_empty() || cursor.at(';') || cursor.at_word("conn") {
            return Ok(Until::Never);
        }
        if cursor.at_word("for") {
            return Err(cursor.error(format!("leave out `for`: `{word} 200ms;`")));
        }
        if cursor.at('*') || cursor.at_word("times") || cursor.at_braces() {
            return Err(cursor.error(format!(
                "`{word}` has no count and no steps, since the server never sees these connects; write \
                 `{word} 200ms;` or `{word} until \"up\";`"
            )));
        }
        self.duration(cursor).map(Until::Time)
    }

    /// What stands between `conn` and its steps.
    fn count(&mut self, cursor: &mut Cursor, server: &mut Server) -> Result<Option<Repeat>> {
        let repeat = cursor.eat('*').then(|| self.repeat(cursor)).transpose()?;
        if cursor.at_braces() || cursor.at('<') {
            return Ok(repeat);
        }
        server.transport = headings::meant_transport(cursor).or(server.transport);
        Err(headings::after_conn(cursor))
    }

    fn repeat(&mut self, cursor: &mut Cursor) -> Result<Repeat> {
        if cursor.eat_word("any") {
            return Ok(Repeat { least: Value::Fixed(0), most: None, is_range: true });
        }
        if cursor.at_group(Delimiter::Brace) {
            return Err(Error::new(
                cursor.previous_span(),
                "`*` needs a count or a range: `conn * 3`, `conn * 1..=4` or `conn * any`",
            ));
        }
        self.count_or_range(cursor, ("conn *", "connections"), |cursor| cursor.at_braces() || cursor.at('<'))
    }

    fn conn_steps(&mut self, cursor: &mut Cursor) -> Vec<Step> {
        let steps: Vec<Step> = self.inside_server(|parser| match cursor.eat_group(Delimiter::Brace) {
            Some(braces) => parser.steps(&mut Cursor::inside(&braces)),
            None => parser.steps_in_angles(cursor),
        });
        if cursor.eat(',') {
            self.errors.add(cursor.previous_span(), "blocks need nothing between them; remove this `,`");
        } else if cursor.at('*') || cursor.at_word("times") {
            self.errors.add(cursor.span(), "the count goes before the braces: `conn * 3 { steps }`");
            cursor.skip();
            cursor.skip();
        }
        steps
    }

    fn steps_in_angles(&mut self, cursor: &mut Cursor) -> Vec<Step> {
        let opening = cursor.span();
        cursor.skip();
        cursor.in_angles = true;
        let steps = self.steps(cursor);
        cursor.in_angles = false;
        if !cursor.eat('>') {
            self.errors
                .add(opening, "this `<` is never closed; end the last step with `;`, and then write `>`");
        }
        steps
    }
}
