//! Reading the client's messages.
//!
//! The reader of `lsp-server` allocates whatever a header claims, and does not tell a bad message,
//! after which the server goes on, from a bad frame, after which it cannot.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, from_value};

use super::Event;

const MAX_HEADER_BYTES: u64 = 8 << 10;
/// Room for the largest source, with its escapes.
const MAX_BODY_BYTES: u64 = 512 << 20;

/// What came in a sound frame, but is no message.
#[derive(Debug)]
pub(super) struct Malformed {
    /// It is null if none can be made out.
    pub id: Value,
    pub code: ErrorCode,
    pub why: String,
}

/// Passes on each message of `input`, and then how it ended.
pub(super) fn listen(mut input: impl BufRead, events: &Sender<Event>) {
    let ended = loop {
        match read_frame(&mut input) {
            Ok(Some(body)) => events.send(Event::Received(parse(&body))).ok(),
            ended => break ended.map(drop),
        };
    };
    events.send(Event::Closed(ended)).ok();
}

/// The body of the next frame, unless the input ends first.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let Some(length) = read_headers(input)? else { return Ok(None) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok((body.len() as u64 == length).then_some(body))
}

/// The length of the body that follows.
fn read_headers(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let broken = |why| Err(io::Error::other(why));
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? as u64 == MAX_HEADER_BYTES {
            return broken("a header is too long");
        }
        let Some(line) = line.strip_suffix(b"\n") else { return Ok(None) };
        let line = String::from_utf8_lossy(line.trim_ascii());
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok();
            }
            Some(_) => {}
            None if !line.is_empty() => return broken("a message must start with its headers"),
            None if !has_begun => continue,
            None => break,
        }
        has_begun = true;
    }
    match length {
        None => broken("a message has no `Content-Length` that is a number"),
        Some(length) if length > MAX_BODY_BYTES => broken("a message is too long"),
        length => Ok(length),
    }
}

fn parse(body: &[u8]) -> Result<Message, Malformed> {
    let json = serde_json::from_slice(body).or_else(|_| serde_json::from_str(&mended(body)));
    let json: Value = json.map_err(|error| Malformed {
        id: Value::Null,
        code: ErrorCode::ParseError,
        why: format!("this is not JSON: {error}"),
    })?;
    let id = json.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    let has = |field| json.get(field).is_some();
    let message = match (has("method"), has("id")) {
        (true, true) => from_value(json).map(Message::Request),
        (true, false) => from_value(json).map(Message::Notification),
        (false, _) if has("result") || has("error") => return Ok(response(json)),
        (false, _) => Err(serde::de::Error::missing_field("method")),
    };
    message.map_err(|error| Malformed {
        id: id.unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        why: format!("this is not a request: {error}"),
    })
}

/// A response is never answered, so a malformed one is taken for a notification that means nothing.
fn response(json: Value) -> Message {
    let nothing = |_| lsp_server::Notification::new("$/".into(), ()).into();
    from_value(json).map_or_else(nothing, Message::Response)
}

/// `body`, with a stand-in of the same width for each byte that is not UTF-8, and each half of a
/// surrogate pair. A buffer can hold these, and to drop its edit would leave the text wrong for good.
fn mended(body: &[u8]) -> String {
    let mut text = String::new();
    for chunk in body.utf8_chunks() {
        text += chunk.valid();
        text += &r"\u001a".repeat(chunk.invalid().len());
    }
    let mut at = 0;
    while let Some(found) = text.as_bytes().iter().skip(at).position(|&byte| byte == b'\\') {
        at += found;
        let unit = |at| u16::from_str_radix(text.get(at..at + 6)?.strip_prefix(r"\u")?, 16).ok();
        match (unit(at), unit(at + 6)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => at += 12,
            (Some(0xd800..0xe000), _) => text.replace_range(at..at + 6, r"\ufffd"),
            _ => at += 2,
        }
    }
    text
}
