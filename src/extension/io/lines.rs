//! The lines of a stream, decoded as they come.

use crate::syntax::{Diagnostic, Result, unreadable};
use encoding_rs::{Decoder, UTF_8};
use std::io::{BufRead, ErrorKind};

/// The most bytes that are decoded at a time, which keeps the text ahead of a line short.
const CHUNK: usize = 256;

/// The stream is UTF-8, unless a byte-order mark says UTF-16. The mark is dropped, and bad bytes become U+FFFD.
pub(super) struct Lines<R> {
    reader: R,
    /// `None` once the stream has ended.
    decoder: Option<Decoder>,
    decoded: String,
    most_bytes: usize,
}

impl<R: BufRead> Lines<R> {
    /// A line of more than `most_bytes` is an error.
    pub fn new(reader: R, most_bytes: usize) -> Lines<R> {
        Lines { reader, decoder: Some(UTF_8.new_decoder()), decoded: String::new(), most_bytes }
    }

    /// The next line, without its end. An error calls the stream `name`.
    pub fn next(&mut self, name: &str) -> Result<Option<String>> {
        let mut line = String::new();
        loop {
            let end = self.decoded.find('\n');
            line += &self.decoded[..end.unwrap_or(self.decoded.len())];
            self.decoded.drain(..end.map_or(self.decoded.len(), |end| end + 1));
            if line.len() > self.most_bytes {
                let limit = self.most_bytes >> 20;
                return Err(Diagnostic::limit(format!("a line of {name} is longer than the limit of {limit} MiB")));
            } else if end.is_some() || self.decoder.is_none() {
                let exists = end.is_some() || !line.is_empty();
                line.truncate(line.strip_suffix('\r').unwrap_or(&line).len());
                return Ok(exists.then_some(line));
            }
            match self.decode_more() {
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(unreadable(name, &error)),
                _ => {}
            }
        }
    }

    fn decode_more(&mut self) -> std::io::Result<()> {
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        let bytes = self.reader.fill_buf()?;
        let (chunk, is_last) = (&bytes[..bytes.len().min(CHUNK)], bytes.is_empty());
        self.decoded.reserve(decoder.max_utf8_buffer_length(chunk.len()).unwrap_or(CHUNK));
        let (_, read, _) = decoder.decode_to_string(chunk, &mut self.decoded, is_last);
        self.reader.consume(read);
        self.decoder.take_if(|_| is_last);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::BufReader;

    #[test]
    fn the_lines_do_not_depend_on_how_the_bytes_arrive() {
        let long = "字".repeat(CHUNK);
        let text = format!("\u{feff}é\r\n\n\u{feff}{long}\nĊ");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            for at_a_time in [1, 2, 3, 8192] {
                let mut lines = Lines::new(BufReader::with_capacity(at_a_time, &bytes[..]), 1 << 20);
                let read: Vec<String> = std::iter::from_fn(|| lines.next("it").unwrap()).collect();
                assert_eq!(read, ["é", "", &format!("\u{feff}{long}"), "Ċ"]);
            }
        }
    }
}
