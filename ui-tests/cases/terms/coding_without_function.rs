use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv decode unslip "a";
            send encode "a";
        }
    };
    server.verify();
}
