//! Text to terms and back.

mod attribute;
mod command;
mod declaration;
mod encoding;
mod logic;
mod marks;
mod printer;
mod reader;
mod sexpr;
mod splitter;
mod theory;
pub mod token;

pub use command::{Command, Kind};
pub use declaration::Meaning;
pub use encoding::{decode_stream, decode_text, to_bytes, to_text};
pub use logic::{Features, Logic};
pub use marks::{Strip, has_marks, has_quantifier, strip};
pub use printer::{Printer, Style, quote_string, quote_symbol};
pub use reader::{ReadError, Reader};
pub use sexpr::{SExpr, parse};
pub use splitter::{Piece, SplitError, Splitter};
