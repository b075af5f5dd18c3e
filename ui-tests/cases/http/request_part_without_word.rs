use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv http "GET /me" { "Authorization": "x" };
            recv http "GET /me" header "A" "b";
            recv http "GET /find" params { "q": "a" } headers { "a": "b" };
            recv http "POST /items" (payload);
            recv http "POST /items" content @ body;
            recv http "POST /login" body form { "a": "b" };
            recv http header { "a": "b" };
            serve {
                http "GET /me" { "Authorization": "x" } => { send http 200; }
                http "GET /me" header "A" "b" => { send http 200; }
                http "GET /me" body "a" headers { "A": "b" } => { send http 200; }
            }
        }
    };
    server.verify();
}
