//! Reads z3's trace: which instance made the terms that another one matched.

use super::outline::QuantifierId;
use super::run::labelled;
use rustc_hash::FxHashMap;

/// An index in `Trace::terms`, and one in `Trace::instances`.
pub type TermId = usize;
pub type InstanceId = usize;

pub struct Term<'a> {
    pub head: &'a str,
    pub args: Vec<TermId>,
    pub size: u64,
    /// The instance that has brought it in, or else one of its arguments.
    pub maker: Option<InstanceId>,
}

#[derive(Clone)]
pub struct Instance {
    pub quantifier: QuantifierId,
    pub bindings: Vec<TermId>,
    /// The terms that its pattern matched.
    pub matched: Vec<TermId>,
    /// Pairs of different terms that the match took as equal.
    pub equated: Vec<(TermId, TermId)>,
    /// The deepest among the makers of all those terms.
    pub parent: Option<InstanceId>,
    pub depth: u32,
    /// The solver's own measure of depth, which counts weights.
    pub generation: u32,
}

#[derive(Default)]
pub struct Trace<'a> {
    pub terms: Vec<Term<'a>>,
    pub instances: Vec<Instance>,
    /// z3 uses the number of a term again once that is gone.
    numbers: FxHashMap<&'a str, TermId>,
    matches: FxHashMap<&'a str, Instance>,
    /// The instances that are being made. One of a theory is none of ours.
    open: Vec<Option<InstanceId>>,
}

impl<'a> Trace<'a> {
    /// A line that cannot be read, as the last may be, is passed over.
    pub fn read(text: &'a str) -> Trace<'a> {
        let mut trace = Trace::default();
        for line in text.lines() {
            let (kind, rest) = line.split_once(' ').unwrap_or((line, ""));
            trace.take(kind, rest);
        }
        trace
    }

    fn take(&mut self, kind: &str, rest: &'a str) -> Option<()> {
        let split = || rest.split_once(' ').unwrap_or((rest, ""));
        match kind {
            "[mk-app]" | "[mk-var]" | "[mk-quant]" | "[mk-lambda]" => {
                let ((number, mut head), mut args) = (split(), Vec::new());
                while let Some((before, last)) = head.rsplit_once(' ')
                    && let Some(&arg) = self.numbers.get(last)
                {
                    args.push(arg);
                    head = before;
                }
                args.reverse();
                let size = args.iter().fold(1, |sum: u64, &arg| sum.saturating_add(self.terms[arg].size));
                self.numbers.insert(number, self.terms.len());
                self.terms.push(Term { head, args, size, maker: None });
            }
            "[attach-meaning]" => {
                let (number, meaning) = split();
                self.terms[*self.numbers.get(number)?].head = meaning.split_once(' ')?.1;
            }
            "[attach-enode]" => {
                let id = *self.numbers.get(split().0)?;
                let maker = self.open.iter().rev().find_map(|&instance| instance);
                self.terms[id].maker = maker.or_else(|| self.deepest(self.terms[id].args.iter().copied()));
            }
            "[new-match]" => self.take_match(rest)?,
            "[instance]" => {
                let found = self.matches.remove(split().0);
                self.open.push(found.as_ref().map(|_| self.instances.len()));
                let generation = rest.rsplit_once("; ").and_then(|(_, number)| number.parse().ok());
                self.instances.push(Instance { generation: generation.unwrap_or(0), ..found? });
            }
            "[end-of-instance]" => _ = self.open.pop(),
            _ => {}
        }
        Some(())
    }

    /// `FINGERPRINT QUANTIFIER PATTERN BINDING... ; TERM... (TERM TERM)...`
    fn take_match(&mut self, line: &'a str) -> Option<()> {
        let (what, why) = line.split_once(" ;")?;
        let term = |word: &str| self.numbers.get(word.trim_matches(['(', ')'])).copied();
        let mut words = what.split(' ');
        let (fingerprint, quantifier) = (words.next()?, term(words.next()?)?);
        let (quantifier, _) = labelled(self.terms[quantifier].head.split(' ').next()?)?;
        let bindings = words.skip(1).map(term).collect::<Option<_>>()?;
        let (mut matched, mut equated, mut words) = (Vec::new(), Vec::new(), why.split_whitespace());
        while let Some(word) = words.next() {
            match (term(word)?, word.starts_with('(').then(|| words.next().and_then(term)).flatten()) {
                (own, None) => matched.push(own),
                (left, Some(right)) if left != right => equated.push((left, right)),
                _ => {}
            }
        }
        let parent =
            self.deepest(matched.iter().copied().chain(equated.iter().flat_map(|&(left, right)| [left, right])));
        let depth = 1 + parent.map_or(0, |parent| self.instances[parent].depth);
        self.matches
            .insert(fingerprint, Instance { quantifier, bindings, matched, equated, parent, depth, generation: 0 });
        Some(())
    }

    fn deepest(&self, terms: impl Iterator<Item = TermId>) -> Option<InstanceId> {
        terms.filter_map(|term| self.terms[term].maker).max_by_key(|&maker| (self.instances[maker].depth, maker))
    }

    /// The instances that have led to one, from the first to itself.
    pub fn chain(&self, last: InstanceId) -> Vec<&Instance> {
        let ids = std::iter::successors(Some(last), |&id| self.instances[id].parent);
        let mut chain = Vec::from_iter(ids.map(|id| &self.instances[id]));
        chain.reverse();
        chain
    }

    /// A term, without what lies deeper than `depth`.
    pub fn spell(&self, id: TermId, depth: u32) -> String {
        let Term { head, args, size, .. } = &self.terms[id];
        match depth {
            _ if args.is_empty() => (*head).to_owned(),
            0 => "...".to_owned(),
            _ => {
                let depth = if *size > 100 { depth.min(4) } else { depth };
                format!("({head} {})", Vec::from_iter(args.iter().map(|&arg| self.spell(arg, depth - 1))).join(" "))
            }
        }
    }
}
