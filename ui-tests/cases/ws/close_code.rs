use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send ws close "bye";
            send ws close 65536;
            recv ws close 1005;
        }
    };
    server.verify();
}
