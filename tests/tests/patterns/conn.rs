//! `Conn`: custom frames, codecs and tokio's I/O traits.

use std::io;

use bytes::Bytes;
use mock_runtime::FailureKind::{BufferLimit, Code, Mismatch, Timeout, UnexpectedData};
use mock_runtime::{Conn, EventKind, mock_server};
use mock_tests::{connect, exchange, expect, fails, mentions, say};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt};
use tokio_util::codec::{LengthDelimitedCodec, LinesCodec};

/// Text that ends with a zero byte.
fn c_string(bytes: &[u8]) -> Result<Option<(String, usize)>, std::str::Utf8Error> {
    let Some(end) = bytes.iter().position(|&byte| byte == 0) else { return Ok(None) };
    Ok(Some((std::str::from_utf8(&bytes[..end])?.to_owned(), end + 1)))
}

#[test]
fn it_knows_its_index_and_addresses() {
    let server = mock_server! {
        conn * 2 { send (format!("{} {} {}", conn.index(), conn.local_addr(), conn.peer_addr())); }
    };
    for index in 0..2 {
        let mut client = connect(&server);
        let expected = format!("{index} {} {}", server.addr(), client.local_addr().unwrap());
        expect(&mut client, expected);
    }
    server.verify();
}

#[test]
fn a_helper_function_takes_a_plain_conn() {
    async fn shout(conn: &mut Conn) -> io::Result<()> {
        let word = conn.recv_with(c_string).await?;
        conn.send(word.to_uppercase()).await
    }
    case! { send "<"; code { shout(conn).await?; } send ">"; }.answers("hi\0", "<HI>");
}

#[test]
fn recv_with_shares_the_buffer_and_the_failures_of_recv() {
    case! { recv "<"; let word = conn.recv_with(c_string).await?; recv ">"; send (word); }
        .max_buffer(4)
        .answers("<abc\0>", "abc")
        .fails(b"<\xff\0", Mismatch)
        .fails("<abcd\0>", BufferLimit)
        .awaits_more("<ab");
}

#[test]
fn the_error_of_a_parser_is_reported_even_if_the_script_ignores_it() {
    let server = mock_server! {
        conn { let _ = conn.recv_with(|_| Err::<Option<((), usize)>, _>("bad magic")).await; drain; }
    };
    let _client = say(&server, "x");
    mentions(fails(server, Mismatch), &["bad magic"]);
}

#[test]
fn a_parser_cannot_use_more_than_it_was_given() {
    case! { code { conn.recv_with(|bytes| io::Result::Ok(Some(((), bytes.len() + 1)))).await?; } }
        .fails("x", Code);
}

#[test]
fn a_decoder_takes_one_item_and_leaves_the_rest() {
    case! {
        let mut lines = LinesCodec::new_with_max_length(5);
        let first = conn.decode(&mut lines).await?;
        recv "-";
        let second = conn.decode(&mut lines).await?;
        send (second), (first);
    }
    .answers("ab\r\n-cd\n", "cdab")
    .fails("ab\n-cd\ne", UnexpectedData)
    .fails("abcdefg", Mismatch)
    .fails("ab\n-c", Timeout)
    .closing()
    .answers("ab\n-cd", "cdab");
}

#[test]
fn a_codec_that_consumes_its_header_first_decodes_and_encodes() {
    let case = case! {
        let mut codec = LengthDelimitedCodec::new();
        for _ in 0..2 {
            let frame = conn.decode(&mut codec).await?;
            code { conn.encode(&mut codec, Bytes::from(frame.repeat(2))).await?; }
        }
    };
    case.answers("\0\0\0\x02ab\0\0\0\0", "\0\0\0\x04abab\0\0\0\0").awaits_more("\0\0\0\x02a");
    case.max_buffer(4).fails("\0\0\0\x09abcdefghi", BufferLimit);
}

#[test]
fn the_error_of_an_encoder_is_a_code_failure() {
    case! {
        let mut codec = LengthDelimitedCodec::builder().max_frame_length(1).new_codec();
        code { conn.encode(&mut codec, Bytes::from("ab")).await?; }
    }
    .fails("", Code);
}

#[test]
fn the_read_traits_share_the_buffer_with_the_steps() {
    case! {
        recv "<";
        let number = conn.read_u16().await?;
        let mut text = String::new();
        code { conn.read_line(&mut text).await?; }
        let next = conn.fill_buf().await?[0];
        recv ">";
        send u16le (number), (text), u8 (next);
    }
    .answers("<\x01\x02ab\n>", "\x02\x01ab\n>")
    .fails("<\x01", Timeout);
}

#[test]
fn a_read_gives_eof_when_the_client_closes() {
    case! { let mut all = Vec::new(); code { conn.read_to_end(&mut all).await?; } send (all); }
        .max_buffer(2)
        .closing()
        .answers("abcdef", "abcdef");
    case! { code { conn.read_u32().await?; } }.closing().fails("ab", Code);
}

#[test]
fn split_halves_copy_a_stream() {
    case! {
        code {
            let (mut from, mut to) = tokio::io::split(conn);
            tokio::io::copy(&mut from, &mut to).await?;
        }
    }
    .closing()
    .answers("echo", "echo");
}

#[test]
fn reads_and_writes_are_in_the_transcript() {
    let server = mock_server! {
        conn {
            let byte = conn.read_u8().await?;
            code { conn.write_all(&[byte + 1]).await?; conn.flush().await?; }
        }
    };
    assert_eq!(exchange(&server, "a"), b"b");
    let transcript = server.verify();
    let data = transcript.events().iter().filter(|event| !event.bytes().is_empty());
    let data: Vec<_> = data.map(|event| (event.kind(), event.bytes())).collect();
    assert_eq!(data, [(EventKind::Received, &b"a"[..]), (EventKind::Sent, b"b")]);
}

#[test]
fn a_write_that_the_client_does_not_read_times_out() {
    case! { code { conn.write_all(&vec![0; 1 << 20]).await?; } }.fails("", Timeout);
}

#[test]
fn shutting_the_writer_down_half_closes() {
    let server = mock_server! { conn { send "a"; code { conn.shutdown().await?; } recv "b"; } };
    let mut client = connect(&server);
    assert_eq!(io::read_to_string(&client).unwrap(), "a");
    io::Write::write_all(&mut client, b"b").unwrap();
    server.verify();
    case! { code { conn.shutdown().await?; } send "late"; }.fails("", Code);
}
