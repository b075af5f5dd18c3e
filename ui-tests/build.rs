//! Writes the scripts that `tests/large.rs` compiles, which are too large to keep in the repository.

use std::path::PathBuf;
use std::{env, fs};

fn write(name: &str, steps: &str) {
    let path = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it")).join(name);
    fs::write(path, format!("mock_server! {{ conn {{\n{steps}}} }}\n")).expect("the script is written");
}

fn repeated(count: usize, steps: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| steps(index) + "\n").collect()
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    write("many_steps.rs", &repeated(5000, |n| format!(r#"recv line "ask {n}"; send line "answer {n}";"#)));

    let bytes = repeated(1 << 20, |n| format!("{:02x}", n % 251));
    write("long_hex.rs", &format!("send hex \"{bytes}\";"));

    let round = |n| {
        format!(
            "recv n @ u8; let sum = sum + u32::from(n); if n == 0 {{ let () = return; }} \
             for _ in 0..1 {{ send u32be (sum.wrapping_add({n})); }}"
        )
    };
    let rounds = repeated(100, round);
    write(
        "much_rust.rs",
        &format!("let sum = 0_u32; let _kept = Kept(dropped); {rounds} code {{ done.send(sum)?; }}"),
    );
}
