//! Prints the tables of `docs/performance.md`. Name `speed`, `http`, `ws`, `sweep` or `build` for just those.

mod build_cost;
mod client;
mod contenders;
mod http;
mod speed;
mod stats;
mod sweep;
mod websocket;
mod work;

use std::path::PathBuf;
use std::process::Command;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let wants = |table| args.is_empty() || args.contains(&table);
    match args[..] {
        ["--row", row] => speed::measure_row(row),
        ["--once", contender, row] => speed::measure_once(contender, row),
        ["--http"] => http::measure(),
        ["--ws"] => websocket::measure(),
        ["--sweep"] => sweep::measure(),
        _ if args.iter().any(|arg| !["speed", "http", "ws", "sweep", "build"].contains(arg)) => {
            eprintln!("usage: mock-benches [speed] [http] [ws] [sweep] [build]");
            std::process::exit(2);
        }
        _ => {
            if wants("speed") {
                speed::print_table(&both_profiles());
            }
            if wants("http") {
                http::print_table(&both_profiles());
            }
            if wants("ws") {
                websocket::print_table(&both_profiles());
            }
            if wants("sweep") {
                sweep::print_table(&both_profiles());
            }
            if wants("build") {
                build_cost::print_table();
            }
        }
    }
}

/// This program, built in the dev profile and in the release profile.
fn both_profiles() -> [PathBuf; 2] {
    let own = std::env::current_exe().unwrap();
    let target = own.ancestors().nth(2).unwrap();
    [("dev", "debug"), ("release", "release")].map(|(profile, folder)| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(env!("CARGO_MANIFEST_DIR")).args(["build", "--quiet", "--profile", profile]);
        cargo.args((!cfg!(feature = "peers")).then_some("--no-default-features"));
        assert!(cargo.status().unwrap().success(), "the {profile} build failed");
        target.join(folder).join(own.file_name().unwrap())
    })
}
