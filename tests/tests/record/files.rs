//! `Recording::write_to`.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};

use mock_runtime::{FailureKind, Recording};
use mock_tests::{await_disconnect, mentions};

use crate::only_data::decode;
use crate::peers::Move::Close;
use crate::peers::Side::Server;
use crate::peers::{Plan, ask, run_client, tell, try_record, without_timeout};
use crate::replay::{Replay, folder};

/// The contents of the files beside `script`, in the order of their names.
fn side_files(script: &Path) -> Vec<Vec<u8>> {
    let entries: fs::ReadDir = fs::read_dir(script.parent().unwrap()).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().filter(|path| *path != script).map(|path| fs::read(path).unwrap()).collect()
}

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine cannot run cargo")]
fn only_turns_of_more_than_4_kib_go_into_files_and_display_has_them_all() {
    let plan: Plan = vec![ask([1; 4096]), tell([2; 4097]), ask([3; 4097]), tell([4; 4096]), Close(Server)];
    let recording: Recording = try_record(|_| vec![plan.clone()], &[]).unwrap();
    let script: PathBuf = folder("sizes").join("script.rs");
    recording.write_to(&script).unwrap();
    assert_eq!(side_files(&script), [[2; 4097], [3; 4097]]);
    assert_eq!(decode(&without_timeout(&recording.to_string())), plan);
    mentions(fs::read_to_string(&script).unwrap(), &[".gitattributes:\n// *.bin -text\nmock_server!"]);
    assert!(!recording.to_string().contains("gitattributes"));

    let replay: Replay = Replay::compile_file("sizes", &script);
    replay.passes(|addr| run_client(addr, &[plan]));
    replay.fails(FailureKind::Mismatch, |addr| {
        let mut client: TcpStream = TcpStream::connect(addr).unwrap();
        client.write_all(&[&[1; 4096][..], &[3; 4096], &[0]].concat()).unwrap();
        await_disconnect(&mut client);
    });
}

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine cannot run cargo")]
fn files_hold_no_secret_and_no_port_and_their_names_are_only_data() {
    let large = |secret: &str, addr: &str| format!("{} {secret} {addr} end", ".".repeat(5000));
    let plans = |addr: SocketAddr, sent: &str, echoed: &str| {
        let [request, reply]: [String; 2] = [sent, echoed].map(|secret| large(secret, &addr.to_string()));
        vec![vec![ask(request), tell(reply), ask("{turn_bytes}"), tell("{turn_bytes:?}\r\n"), Close(Server)]]
    };
    let (secret, stars): (&str, &str) = ("hunter2 aHVudGVyMg==", "******* ************");
    let mut masked: String = String::new();
    let recorded = |addr: SocketAddr| {
        masked = large(stars, &"*".repeat(addr.to_string().len()));
        plans(addr, secret, secret)
    };
    let recording: Recording = try_record(recorded, &[b"hunter2"]).unwrap();
    let name: &str = if cfg!(unix) { "a\"); panic!(\"\\\u{202e}{turn_bytes}.rs" } else { "a); {b}.rs" };
    let script: PathBuf = folder("names").join(name);
    recording.write_to(&script).unwrap();
    assert_eq!(side_files(&script), [masked.as_bytes(); 2]);
    Replay::compile_file("names", &script).passes(|addr| run_client(addr, &plans(addr, secret, stars)));
}

#[test]
fn a_path_that_cannot_be_written_is_named() {
    let recording: Recording = try_record(|_| Vec::new(), &[]).unwrap();
    let error: io::Error = recording.write_to(folder("errors").join("absent/script.rs")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
    mentions(error, &["could not write", "script.rs"]);
    assert_eq!(recording.write_to("").unwrap_err().kind(), ErrorKind::InvalidInput);
}
