//! How a term is stored.

use super::{Op, Sort, Term};
use std::sync::Arc;

/// The flag of a term that is or holds a binder.
pub const BINDER: u8 = 1;
/// The flag of a term that is or holds a mark.
pub const MARK: u8 = 2;

/// The most arguments that a node holds itself.
const INLINE: usize = 3;

#[derive(Debug)]
pub struct Node {
    pub op: Op,
    pub sort: Sort,
    parts: Parts,
}

/// Most terms are ground and have few arguments. They need no memory beside the node.
#[derive(Debug)]
enum Parts {
    Plain { arity: u8, args: [Term; INLINE] },
    Other(Box<Details>),
}

#[derive(Debug)]
struct Details {
    args: Box<[Term]>,
    free: Option<Arc<[Term]>>,
    flags: u8,
}

impl Node {
    pub fn new(op: Op, sort: Sort, args: &[Term], free: Option<Arc<[Term]>>, flags: u8) -> Node {
        let parts = if args.len() <= INLINE && free.is_none() && flags == 0 {
            let padded = std::array::from_fn(|at| args.get(at).copied().unwrap_or(Term::TRUE));
            Parts::Plain { arity: args.len() as u8, args: padded }
        } else {
            Parts::Other(Box::new(Details { args: args.into(), free, flags }))
        };
        Node { op, sort, parts }
    }

    #[inline]
    pub fn args(&self) -> &[Term] {
        match &self.parts {
            Parts::Plain { arity, args } => &args[..usize::from(*arity)],
            Parts::Other(details) => &details.args,
        }
    }

    /// The free variables, sorted; `None` on a ground term.
    #[inline]
    pub fn free(&self) -> Option<&Arc<[Term]>> {
        match &self.parts {
            Parts::Plain { .. } => None,
            Parts::Other(details) => details.free.as_ref(),
        }
    }

    #[inline]
    pub fn flags(&self) -> u8 {
        match &self.parts {
            Parts::Plain { .. } => 0,
            Parts::Other(details) => details.flags,
        }
    }
}
