use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        unix;
        conn {}
    };
    println!("{}", server.path().display());
}
