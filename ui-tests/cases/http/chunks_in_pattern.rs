use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "PUT /" chunked;
            recv chunk 4;
        }
    };
    server.verify();
}
