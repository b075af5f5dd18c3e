use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http headers { "a": "b" } query { "q": "a" };
            recv http body "a" json { "a": 1 };
            recv http json form { "a": "b" };
        }
    };
    server.verify();
}
