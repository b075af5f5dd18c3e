use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http head "POST /" json;
            recv http head form { "a": "b" };
        }
    };
    server.verify();
}
