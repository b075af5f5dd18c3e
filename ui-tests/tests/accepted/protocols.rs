//! An exchange of each of twenty protocols, as a user would first write it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use mock_runtime::{MockServer, mock_server};

#[track_caller]
fn check(server: MockServer, request: &[u8], expected: &[u8]) {
    let (mut client, mut reply) = (TcpStream::connect(server.addr()).unwrap(), Vec::new());
    client.write_all(request).unwrap();
    client.shutdown(Shutdown::Write).unwrap();
    let read = client.read_to_end(&mut reply);
    server.verify();
    read.unwrap();
    assert_eq!(reply.escape_ascii().to_string(), expected.escape_ascii().to_string());
}

macro_rules! protocols {
    ($($name:ident: $request:literal => $reply:literal { $($steps:tt)* })*) => {$(
        #[test]
        fn $name() {
            check(mock_server! { timeout = 30s; conn { $($steps)* } }, $request, $reply);
        }
    )*};
}

protocols! {
    memcached: b"set k 0 0 2\r\nhi\r\nget k\r\n" => b"STORED\r\nVALUE k 0 2\r\nhi\r\nEND\r\n" {
        recv line ["set ", key @ until " ", "0 0 ", size @ ..];
        recv value @ take (size.parse::<usize>()?), "\r\n";
        send line "STORED";
        recv line ["get ", (key)];
        send line ["VALUE ", (key), " 0 ", (size)], line (value), line "END";
    }
    pop3: b"USER a\r\nSTAT\r\nQUIT\r\n" => b"+OK\r\n+OK\r\n+OK 0 0\r\n+OK bye\r\n" {
        send line "+OK";
        serve {
            line ["USER ", ..] => { send line "+OK"; }
            line "STAT" => { send line "+OK 0 0"; }
            line "QUIT" => { send line "+OK bye"; break; }
        }
    }
    modbus: b"\0\x07\0\0\0\x06\x01\x03\0\0\0\x01" => b"\0\x07\0\0\0\x05\x01\x03\x02\0\x2a" {
        recv id @ u16be, u16be 0, prefixed u16be [unit @ u8, u8 3, take 4];
        send u16be (id), u16be 0, prefixed u16be [u8 (unit), u8 3, prefixed u8 u16be 42];
    }
    nats: b"CONNECT {\"verbose\":false,\"lang\":\"rust\"}\r\nPING\r\n" => b"INFO {\"proto\":1}\r\nPONG\r\n" {
        send line ["INFO ", json { "proto": 1 }];
        recv line ["CONNECT ", json including { "verbose": false }];
        serve { line "PING" => { send line "PONG"; } }
    }
    imap: b"a1 LOGIN u p\r\n" => b"* OK\r\na1 OK\r\n" {
        send line "* OK";
        recv line regex r"(?<tag>\w+) LOGIN \S+ \S+";
        send line [(tag), " OK"];
    }
    ftp: b"PASV\r\n" => b"227 (127,0,0,1,4,1)\r\n" {
        let [high, low] = 1025_u16.to_be_bytes();
        recv line "PASV";
        send line (format!("227 (127,0,0,1,{high},{low})"));
    }
    irc: b"USER u 0 * :U\r\nNICK n\r\n" => b":s 001 n\r\n" {
        unordered {
            line ["NICK ", nick @ ..] => { send line [":s 001 ", (nick)]; }
            line ["USER ", ..];
        }
    }
    socks5: b"\x05\x01\0\x05\x01\0\x03\x02db\0\x50" => b"\x05\0\x05\0\0\x01\0\0\0\0\0\0" {
        recv u8 5, methods @ prefixed u8 if methods.contains(&0);
        send hex "05 00";
        recv hex "05 01 00 03", prefixed u8 "db", u16be 80;
        send hex "05 00 00 01", u32be 0, u16be 0;
    }
    dns: b"\0\x05\x12\x34\x01\0\0" => b"\0\x04\x12\x34\x81\x83" {
        recv prefixed u16be [id @ u16be, hex "01 ??", ..];
        send prefixed u16be [u16be (id), hex "8183"];
    }
    stomp: b"CONNECT\nhost:h\n\n\0" => b"CONNECTED\n\n\0" {
        recv line "CONNECT";
        loop { recv { line "" => { break; } line [until ":", ..]; } }
        recv "\0";
        send "CONNECTED\n\n\0";
    }
    beanstalkd: b"put 0 0 9 1\r\na\r\nput 0 0 9 1\r\nb\r\n" => b"INSERTED 1\r\nINSERTED 2\r\n" {
        for id in 1..=2 {
            recv line ["put ", ..], line;
            send line (format!("INSERTED {id}"));
        }
    }
    kafka: b"\0\0\0\x08\0\x12\0\0\0\0\0\x09" => b"\0\0\0\x06\0\0\0\x09\0\x23" {
        recv prefixed i32be [i16be 18, i16be, correlation @ i32be, ..];
        send prefixed i32be [i32be (correlation), i16be 35];
    }
    mysql: b"\x01\0\0\0\x0e" => b"\x03\0\0\x01\0\0\0" {
        recv prefixed u24le - 1 [sequence @ u8, hex "0e"];
        send prefixed u24le - 1 [u8 (sequence + 1), hex "00 00 00"];
    }
    mongodb: b"\x10\0\0\0\x05\0\0\0\0\0\0\0\xdd\x07\0\0" => b"\x0c\0\0\0\x01\0\0\0\x05\0\0\0" {
        recv prefixed i32le + 4 [id @ i32le, i32le 0, i32le 2013, ..];
        send prefixed i32le + 4 [i32le 1, i32le (id)];
    }
    amqp: b"AMQP\0\0\x09\x01" => b"\x01\0\0\0\0\0\x04\0\x0a\0\x0a\xce" {
        recv "AMQP", hex "00 00 09 01";
        send u8 1, u16be 0, prefixed u32be [u16be 10, u16be 10], u8 0xce;
    }
    language_server: b"Content-Length: 8\r\n\r\n{\"id\":3}" => b"Content-Length: 8\r\n\r\n{\"id\":3}" {
        recv until "\r\n\r\n", request @ json;
        let body = format!(r#"{{"id":{}}}"#, request["id"]);
        send line ["Content-Length: ", (body.len().to_string())], line "", (body);
    }
    scgi: b"7:SCGI\x001\0," => b"Status: 200 OK\r\n\r\n" {
        recv netstring [until "SCGI\0", "1\0"];
        send line "Status: 200 OK", line "";
    }
    minecraft: b"\x09\x01\0\0\0\0\0\0\0\x07" => b"\x09\x01\0\0\0\0\0\0\0\x07" {
        recv prefixed varint [varint 1, time @ i64be];
        send prefixed varint [varint 1, i64be (time)];
    }
    graphite: b"a.b 1 0\na.c 2 0\n" => b"" {
        let mut names = Vec::new();
        serve { line [name @ until " ", ..] => { code { names.push(name.to_string()); } } }
        code { assert_eq!(names, ["a.b", "a.c"]); }
    }
    clamav: b"zINSTREAM\0\0\0\0\x02hi\0\0\0\0" => b"stream: OK\0" {
        recv "zINSTREAM\0";
        serve { u32be 0 => { break; } prefixed u32be; }
        send "stream: OK\0";
    }
}
