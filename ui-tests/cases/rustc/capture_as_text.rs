use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv text @ line if text.starts_with("GET");
            send (text.trim());
            code { assert!(text.starts_with(b"GET")); }
            code { if let Ok(text) = text.as_str() { assert!(text.contains("a")); } }
            let text = text.to_string();
            code { assert!(text.contains("a")); }
        }
    };
    server.verify();
}
