use mock_runtime::mock_script;

fn main() {
    let _ = mock_script! {
        send
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring netstring netstring netstring netstring netstring netstring netstring
        netstring "a";
    };
}
