//! Input as people save it: byte-order marks, UTF-16, and bytes that are no UTF-8.

use encoding_rs_io::DecodeReaderBytesBuilder;
use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// A byte that is no UTF-8 travels through `String`s as this private-use character plus its value.
const RAW_BYTES: u32 = 0x10_ff00;

/// Drops a byte-order mark, turns UTF-16 into UTF-8, and old Mac line ends into line feeds. Other input stays as it is.
pub fn decode_stream<'a>(input: impl Read + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let mut input = BufReader::new(input);
    let missing_mark: &[u8] = match input.fill_buf()? {
        [0xef | 0xfe | 0xff, ..] => &[],
        [1..=0x7f, 0, ..] => &[0xff, 0xfe],
        [0, 1..=0x7f, ..] => &[0xfe, 0xff],
        _ => return with_line_feeds(input),
    };
    let marked = Cursor::new(missing_mark).chain(input);
    with_line_feeds(BufReader::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(marked)))
}

/// `decode_stream` for text that is known to be no UTF-16.
pub fn decode_text(text: Vec<u8>) -> io::Result<Box<dyn Read + Send>> {
    let mark = "\u{feff}".as_bytes();
    let mut input = Cursor::new(text);
    input.consume(if input.get_ref().starts_with(mark) { mark.len() } else { 0 });
    with_line_feeds(input)
}

fn with_line_feeds<'a>(mut input: impl BufRead + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    let start = input.fill_buf()?;
    let has_none = start.split_last().is_some_and(|(_, rest)| rest.contains(&b'\r')) && !start.contains(&b'\n');
    Ok(if has_none { Box::new(CarriageReturns(input)) } else { Box::new(input) })
}

/// Text whose lines end in a carriage return alone, which would end no comment.
struct CarriageReturns<R>(R);

impl<R: Read> Read for CarriageReturns<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(count)
    }
}

/// Reads bytes as text, in a way that `to_bytes` undoes.
pub fn to_text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(RAW_BYTES + u32::from(byte))));
    }
    Cow::Owned(text)
}

/// The bytes that `to_text` read.
pub fn to_bytes(text: &str) -> Cow<'_, [u8]> {
    if memchr::memchr(0xf4, text.as_bytes()).is_none() {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match u32::from(c).checked_sub(RAW_BYTES) {
            Some(byte @ 0x80..) => bytes.push(byte as u8),
            _ => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    Cow::Owned(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_mac_line_ends_are_found_in_every_encoding() {
        for bytes in [&b"a\rb\r"[..], b"\xef\xbb\xbfa\rb\r", b"\xff\xfea\0\r\0b\0\r\0"] {
            assert_eq!(io::read_to_string(decode_stream(bytes).unwrap()).unwrap(), "a\nb\n");
        }
    }

    #[test]
    fn latin_1_survives_a_round_trip() {
        let bytes = b"\"caf\xe9\" \xc3\xa9";
        assert_eq!(*to_bytes(&to_text(bytes)), *bytes);
    }
}
