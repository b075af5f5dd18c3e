use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv ws ping take 126;
            send ws close 1000 [
                "0123456789012345678901234567890123456789012345678901234567890123456789",
                "012345678901234567890123456789012345678901234567890123",
            ];
        }
    };
    server.verify();
}
