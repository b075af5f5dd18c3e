use mock_runtime::mock_script;

fn main() {
    let _ = mock_script! {
        shutdown;
        send "BYE";
    };
}
