//! The conversations. They are HTTP-shaped, so that every contender can take part.

pub const PATH: &str = "/item";

/// What a server is told to expect. All of it is built before the clock starts.
pub struct Work {
    pub rounds: usize,
    pub request: &'static [u8],
    pub request_body: &'static [u8],
    pub response: &'static [u8],
    pub response_body: &'static [u8],
}

impl Work {
    pub fn new(rounds: usize, request_size: usize, response_size: usize) -> Self {
        let request = message(format!("POST {PATH} HTTP/1.1\r\nhost: mock\r\n"), request_size);
        let response = message("HTTP/1.1 200 OK\r\n".to_owned(), response_size);
        let request_body = &request[request.len() - request_size..];
        Self {
            rounds,
            request,
            request_body,
            response,
            response_body: &response[response.len() - response_size..],
        }
    }
}

fn message(head: String, size: usize) -> &'static [u8] {
    let body = b"abcdefghijklmnopqrstuvwxyz012".repeat(size.div_ceil(29));
    [format!("{head}content-length: {size}\r\n\r\n").as_bytes(), &body[..size]].concat().leak()
}
