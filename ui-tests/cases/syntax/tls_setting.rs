use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            starttls alpn "h2";
            starttls expired;
            starttls { alpn: "h2" };
            starttls "localhost";
            starttls Tls::new().expired();
        }
    };
    server.verify();
}
