use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "GET /find" query { "q": "a" };
            send http 200 chunked;
            send chunk "a";
        }
    };
    server.verify();
}
