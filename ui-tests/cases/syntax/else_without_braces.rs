use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            if true { send "a"; } else close;
        }
    };
    server.verify();
}
