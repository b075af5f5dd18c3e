//! Most of the language in one server, among names that hide the standard ones.
//!
//! This file is compiled twice: here in edition 2018, and by the library's user in the current one.

use crate::{MockServer, OnTimeout, mock_script, mock_server};

macro_rules! shadow {
    ($($name:ident)*) => {$(
        #[allow(dead_code, non_camel_case_types, reason = "it exists only to be in the way")]
        struct $name;
    )*};
}

shadow!(Arc Box Clone Default Duration Err From Future Into None Ok Option Pin Result Send Some String Sync Vec);
shadow!(core drop mock_runtime serde_json std tokio);

/// What a client says to the first connection of [`server`].
pub const REQUEST: &[u8] = b"a1 LOGIN\r\n\x00\x07\x02\xffz{\"id\":7}b\na\nPING\nQUIT\n";

/// What it gets back.
pub const REPLY: &[u8] = b"a1 OK\r\n\x00\x07z{\"id\":7}\x00\x02!!2:hi,PONG\x00\x02";

/// Takes one connection, and then any number that stay silent.
pub fn server() -> MockServer {
    let (greeting, spares, pause) = ("hi", 0_u8, ::std::time::Duration::from_millis(1));
    // Names that generated code might want for itself.
    let (machine, args, table, setup, driver) = (1_u8, 2_u8, 3_u8, 4_u8, 5_u8);
    let mut rounds = 0;
    let greet = mock_script! { send netstring (greeting); };
    let idle = mock_script! { serve {} };
    mock_server! {
        host = "localhost";
        timeout = pause * 30_000;
        deadline = pause * 60_000;
        max_buffer = 1KiB;
        on_timeout = |_| OnTimeout::Fail;
        on_error = |failure| ::std::eprintln!("{:?}", failure.kind());
        conn {
            recv line [tag @ until " ", regex r"(?<verb>[A-Z]+)"] if verb == "LOGIN";
            send line [(tag), " OK"];
            recv id @ u16be, prefixed u8 [hex "??", rest @ ..];
            send u16be (id), (rest);
            recv json including { "id": id };
            send json { "id": id };
            unordered { line "a"; other @ line if other.len() == 1 => {} }
            for count in 0..4_u8 {
                if count == 1 { continue; } else if count == 3 { break; }
                send u8 (count);
            }
            while rounds < 2 { code { rounds += 1; conn.send("!").await?; } }
            within 1h { throttle 8 per (pause) { run (greet); } }
            serve { line "PING" => { send "PONG"; } line "QUIT" => { break; } wait "never" => { reset; } }
            flush;
            signal "done";
            loop { recv { eof => { close; } after (pause) => { break; } _ => { hang; } } }
            let total = machine + args + table + setup + driver;
            code { if total == 15 { return; } rounds = "not reached".parse()?; }
            quiet (pause);
            send u8 (conn.index()), u8 (rounds);
            shutdown;
            sleep (pause);
            drain;
        }
        refuse until "done";
        conn * (spares) { starttls; stoptls; }
        conn * any { run (idle); }
    }
}
