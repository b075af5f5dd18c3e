//! postgres: a message is a letter and a length that counts its own four bytes.

use mock_runtime::{MockServer, Script, mock_script, mock_server};
use postgres::error::SqlState;
use postgres::{Client, NoTls, SimpleQueryMessage};

fn ask_for_password() -> Script {
    mock_script! {
        /// start-up, protocol 3.0
        recv prefixed u32be + 4 [u16be 3, u16be 0, until "user\0", "app\0", ..];
        send "R", prefixed u32be + 4 u32be 3;
        recv "p", prefixed u32be + 4 "secret\0";
    }
}

fn log_in() -> Script {
    mock_script! {
        run (ask_for_password());
        send "R", prefixed u32be + 4 u32be 0;
        send "Z", prefixed u32be + 4 "I";
    }
}

/// Describes rows of one `text` column.
fn column(name: &'static str) -> Script {
    mock_script! {
        send "T", prefixed u32be + 4 [
            u16be 1, (name), "\0",
            // table, position, type, size, modifier, format
            u32be 0, u16be 0, u32be 25, i16be -1, i32be -1, u16be 0
        ];
    }
}

fn open(server: &MockServer) -> Result<Client, postgres::Error> {
    Client::configure()
        .hostaddr(server.host())
        .port(server.port())
        .user("app")
        .password("secret")
        .connect(NoTls)
}

#[test]
fn a_simple_query_returns_rows() {
    let server = mock_server! {
        conn {
            run (log_in());
            recv "Q", prefixed u32be + 4 "SELECT name FROM fruit\0";
            run (column("name"));
            for name in ["apple", "pear"] {
                send "D", prefixed u32be + 4 [u16be 1, prefixed i32be (name)];
            }
            send "C", prefixed u32be + 4 "SELECT 2\0", "Z", prefixed u32be + 4 "I";
            recv "X", prefixed u32be + 4 "";
        }
    };
    let mut client = open(&server).unwrap();
    let messages = client.simple_query("SELECT name FROM fruit").unwrap();
    let names = messages.iter().filter_map(|message| match message {
        SimpleQueryMessage::Row(row) => row.get("name"),
        _ => None,
    });
    assert_eq!(names.collect::<Vec<_>>(), ["apple", "pear"]);
    client.close().unwrap();
    server.verify();
}

#[test]
fn a_prepared_query_takes_a_parameter_and_returns_a_row() {
    let server = mock_server! {
        conn {
            run (log_in());
            /// parse, describe, sync
            recv "P", prefixed u32be + 4 [statement @ until "\0", "SELECT name FROM fruit WHERE id = $1\0", ..];
            recv "D", prefixed u32be + 4 ["S", (statement), "\0"], "S", u32be 4;
            /// the parameter is an int4
            send "1", u32be 4, "t", prefixed u32be + 4 [u16be 1, u32be 23];
            run (column("name"));
            send "Z", prefixed u32be + 4 "I";

            /// bind one binary value, execute, sync
            recv "B", prefixed u32be + 4 [
                "\0", (statement), "\0", hex "0001 0001 0001", prefixed i32be id @ i32be, ..
            ];
            recv "E", prefixed u32be + 4, "S", u32be 4;
            send "2", u32be 4, "D", prefixed u32be + 4 [u16be 1, prefixed i32be (format!("fruit {id}"))];
            send "C", prefixed u32be + 4 "SELECT 1\0", "Z", prefixed u32be + 4 "I";

            serve {
                "C", prefixed u32be + 4 ["S", (statement), "\0"] => { send "3", u32be 4; }
                "S", u32be 4 => { send "Z", prefixed u32be + 4 "I"; }
                "X", u32be 4 => { break; }
            }
        }
    };
    let mut client = open(&server).unwrap();
    let row = client.query_one("SELECT name FROM fruit WHERE id = $1", &[&7]).unwrap();
    assert_eq!(row.get::<_, &str>("name"), "fruit 7");
    drop(row);
    client.close().unwrap();
    server.verify();
}

#[test]
fn a_refused_password_has_its_sql_state() {
    let server = mock_server! {
        conn {
            run (ask_for_password());
            send "E", prefixed u32be + 4 ["SFATAL\0", "C28P01\0", "Mwrong password\0", "\0"];
        }
    };
    let error = open(&server).err().expect("the password is refused");
    assert_eq!(error.code(), Some(&SqlState::INVALID_PASSWORD), "{error:?}");
    server.verify();
}

#[test]
fn a_close_between_rows_is_an_error_and_not_a_short_result() {
    let server = mock_server! {
        conn {
            run (log_in());
            recv "Q", prefixed u32be + 4;
            run (column("name"));
            send "D", prefixed u32be + 4 [u16be 1, prefixed i32be "apple"];
            close;
        }
    };
    let error = open(&server).unwrap().simple_query("SELECT name FROM fruit").unwrap_err();
    assert!(error.is_closed(), "{error:?}");
    server.verify();
}
