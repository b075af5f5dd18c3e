use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send http 200 chunked body "a";
            send http 200 chunked chunk "a";
            send http 200 form { "a": "b" };
        }
    };
    server.verify();
}
