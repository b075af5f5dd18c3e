use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send http 200 chunks;
            send http 200 chunked "a";
            send http 200 chunked headers { "a": "b" };
            send chunck "a";
            chunk "a";
        }
    };
    server.verify();
}
