//! Text to terms and back.

mod attribute;
mod command;
mod declarations;
mod encoding;
mod error;
mod foreign;
mod logic;
mod marks;
mod meaning;
mod overload;
mod printer;
mod reader;
mod relation;
mod sexpr;
mod splitter;
mod theory;
pub mod token;

pub use command::{Command, Kind};
pub use declarations::Declarations;
pub use encoding::{decode_stream, decode_text, to_bytes, to_text};
pub use error::ReadError;
pub use foreign::{ascribed, is_unsorted};
pub use logic::{Features, Logic};
pub use marks::{Strip, has_marks, has_quantifier, strip};
pub use meaning::Meaning;
pub use printer::{Notation, Printer, Style, quote_string, quote_symbol};
pub use reader::Reader;
pub use relation::Relation;
pub use sexpr::{SExpr, parse};
pub use splitter::{Piece, SplitError, Splitter};
pub use theory::is_partial_operator;
