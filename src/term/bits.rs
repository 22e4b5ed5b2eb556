//! The bit-vector operators that order indices and change their width.

use super::{Op, SortKind, Term, Terms};

impl Terms {
    /// The binary digits of a literal.
    pub fn as_bits(&self, term: Term) -> Option<&str> {
        match self.op(term) {
            Op::Literal(name) => self.text(name).strip_prefix("#b"),
            _ => None,
        }
    }

    /// A key by which literals of one width sort, as signed or as unsigned numbers.
    pub fn bits_rank(&self, term: Term, signed: bool) -> Option<(bool, &str)> {
        let bits = self.as_bits(term)?;
        Some((signed && bits.starts_with('0'), bits))
    }

    pub fn bits_less(&self, left: Term, right: Term, signed: bool) -> Term {
        let name = self.name(if signed { "bvslt" } else { "bvult" });
        self.fold(Op::Theory(name), &[left, right], super::Sort::BOOL)
    }

    /// The operand of `sign_extend` or `zero_extend`.
    pub fn as_extension(&self, term: Term) -> Option<Term> {
        let (Op::Theory(name), &[operand]) = (self.op(term), self.args(term)) else { return None };
        ["(_ sign_extend ", "(_ zero_extend "].iter().any(|head| self.text(name).starts_with(head)).then_some(operand)
    }

    /// The lowest bits of `term`, as many as `like` has.
    pub fn truncate(&self, term: Term, like: Term) -> Option<Term> {
        let SortKind::BitVec(width) = *self.kind(self.sort(like)) else { return None };
        Some(self.fold(Op::Theory(self.name(&format!("(_ extract {} 0)", width - 1))), &[term], self.sort(like)))
    }

    pub(super) fn fold_bits(&self, name: &str, args: &[Term]) -> Option<Term> {
        if let &[left, right] = args {
            let (signed, relation) = name.strip_prefix("bv")?.split_at_checked(1)?;
            let signed = ["u", "s"].iter().position(|&letter| letter == signed)? == 1;
            let order = self.bits_rank(left, signed)?.cmp(&self.bits_rank(right, signed)?);
            return Some(Term::from_bool(match relation {
                "le" => order.is_le(),
                "lt" => order.is_lt(),
                "ge" => order.is_ge(),
                "gt" => order.is_gt(),
                _ => return None,
            }));
        }
        let bits = self.as_bits(*args.first().filter(|_| args.len() == 1)?)?;
        let (operator, indices) = name.strip_prefix("(_ ")?.strip_suffix(')')?.split_once(' ')?;
        let indices: Vec<usize> = indices.split(' ').map(|index| index.parse().ok()).collect::<Option<_>>()?;
        Some(match (operator, &indices[..]) {
            ("zero_extend", &[more]) => self.bit_vector(&("0".repeat(more) + bits)),
            ("sign_extend", &[more]) => self.bit_vector(&(bits[..1].repeat(more) + bits)),
            ("extract", &[high, low]) => self.bit_vector(&bits[bits.len() - 1 - high..bits.len() - low]),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_compared_and_resized() {
        let terms = Terms::default();
        let bits = |text: &str| terms.bit_vector(text);
        for (name, args, result) in [
            ("bvslt", vec![bits("10"), bits("01")], Some(Term::TRUE)),
            ("bvsge", vec![bits("10"), bits("11")], Some(Term::FALSE)),
            ("bvult", vec![bits("10"), bits("01")], Some(Term::FALSE)),
            ("bvshl", vec![bits("10"), bits("01")], None),
            ("(_ sign_extend 2)", vec![bits("10")], Some(bits("1110"))),
            ("(_ zero_extend 1)", vec![bits("10")], Some(bits("010"))),
            ("(_ extract 2 1)", vec![bits("0100")], Some(bits("10"))),
        ] {
            assert_eq!(terms.fold_bits(name, &args), result, "{name}");
        }
    }
}
