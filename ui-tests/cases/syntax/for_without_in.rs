use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            for 3 { send "a"; }
        }
    };
    server.verify();
}
