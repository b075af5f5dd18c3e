use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            login();
            mock_script! { send "a"; };
        }
    };
    server.verify();
}
