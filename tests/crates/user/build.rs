//! Writes a function that returns a script for each `name | request | reply` of a data file.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=exchanges.txt");
    let mut source = String::new();
    for row in fs::read_to_string("exchanges.txt")?.lines() {
        let [name, request, reply] = row.split(" | ").collect::<Vec<_>>()[..] else {
            return Err(format!("{row:?} does not have three columns").into());
        };
        writeln!(
            source,
            "fn {name}() -> Script {{ mock_script! {{ recv line {request:?}; send line {reply:?}; }} }}"
        )?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("exchanges.rs"), source)?)
}
