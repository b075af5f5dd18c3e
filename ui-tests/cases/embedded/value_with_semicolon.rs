use mock_runtime::{Capture, Script, mock_script};

fn main() {
    let _script: Script<Capture> = mock_script! {
        recv id @ line;
        (id);
    };
}
