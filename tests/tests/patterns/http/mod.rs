//! The term `http`.

mod bodies;
mod empty_lines;
mod forms;
mod heads;
mod json;
mod limits;
mod responses;
mod streams;

/// A request with these lines after the first, and this after the empty line.
fn post(headers: &str, body: &str) -> String {
    format!("POST / HTTP/1.1\r\n{headers}\r\n\r\n{body}")
}

fn chunked(chunks: &str) -> String {
    post("Transfer-Encoding: chunked", chunks)
}
