//! Terms to text. A large subterm that is used twice is printed once, in a `let`.

use crate::term::{Fun, FunKind, Number, Op, Sort, SortKind, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::fmt::Write;

/// A shared subterm of more nodes than this gets a name.
const SHARE_ABOVE: u32 = 12;

/// How uninterpreted symbols and sorts are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// As the script calls them.
    User,
    /// Like `User`, but a Skolem symbol is called after its variable. It is for messages.
    Readable,
    /// Like `User`, but each instance of a sort with parameters is a sort of its own, as `Declarations` declares it.
    Monomorphic,
    /// By number: short, free of sort parameters, and never a word that a solver reserves.
    Numbered,
}

/// How literals are written. Every solver reads all of these, but a client may know only its own solver's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Plain,
    /// `#x1f`, where the width allows it.
    Z3,
    /// `(/ (- 3) 2)`.
    Cvc5,
}

pub struct Printer<'a> {
    terms: &'a Terms,
    style: Style,
    pub notation: Notation,
    /// What a variable, a shared subterm or an element is called.
    names: FxHashMap<Term, String>,
    in_scope: FxHashSet<String>,
    counter: u32,
    out: String,
}

/// A symbol, with bars where it needs them.
pub fn quote_symbol(name: &str) -> Cow<'_, str> {
    let plain = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || matches!(
                byte,
                b'~' | b'!'
                    | b'@'
                    | b'$'
                    | b'%'
                    | b'^'
                    | b'&'
                    | b'*'
                    | b'_'
                    | b'-'
                    | b'+'
                    | b'='
                    | b'<'
                    | b'>'
                    | b'.'
                    | b'?'
                    | b'/'
            )
    };
    let is_special = match name {
        "" | "_" | "!" | "as" | "let" | "exists" | "forall" | "match" | "par" | "lambda" | "is" | "const" => true,
        "assert" | "echo" | "exit" | "pop" | "push" | "reset" | "simplify" | "include" => true,
        "BINARY" | "DECIMAL" | "HEXADECIMAL" | "NUMERAL" | "STRING" => true,
        _ => matches!(name.as_bytes(), [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]),
    };
    let is_command =
        || matches!(name.split_once('-'), Some(("check" | "declare" | "define" | "get" | "set" | "reset", _)));
    if is_special || !name.bytes().all(plain) || is_command() {
        Cow::Owned(format!("|{name}|"))
    } else {
        Cow::Borrowed(name)
    }
}

pub fn quote_string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Printer::with_style(terms, Style::User)
    }

    pub fn with_style(terms: &'a Terms, style: Style) -> Self {
        Printer {
            terms,
            style,
            notation: Notation::Plain,
            names: FxHashMap::default(),
            in_scope: FxHashSet::default(),
            counter: 0,
            out: String::new(),
        }
    }

    /// Prints `term` as `text` from now on.
    pub fn call(&mut self, term: Term, text: String) {
        self.names.insert(term, text);
    }

    pub fn sort(&self, sort: Sort) -> String {
        let terms = self.terms;
        let head = match terms.kind(sort) {
            SortKind::Bool => "Bool".into(),
            SortKind::Int => "Int".into(),
            SortKind::Real => "Real".into(),
            SortKind::BitVec(width) => return format!("(_ BitVec {width})"),
            SortKind::Param(index) => return format!("T{index}"),
            SortKind::Array(..) => "Array".into(),
            SortKind::Declared(..) | SortKind::Datatype(..) if self.style == Style::Numbered => {
                return format!("S{}", sort.index());
            }
            SortKind::Declared(name, args) | SortKind::Datatype(name, _, args) if self.style == Style::Monomorphic => {
                let name = terms.text(*name);
                // z3 has sorts of these names, unless the script names a logic without them.
                let is_taken = ["Set", "Seq", "List", "String", "Array", "RegEx", "Unicode", "bv"].contains(&name);
                let suffix = if is_taken || !args.is_empty() { format!("!{}", sort.index()) } else { String::new() };
                return quote_symbol(&format!("{name}{suffix}")).into_owned();
            }
            SortKind::Declared(name, _) | SortKind::Datatype(name, ..) => quote_symbol(terms.text(*name)),
            SortKind::Theory(name, _) => terms.text(*name).into(),
        };
        let args: Vec<String> = terms.sort_args(sort).into_iter().map(|arg| deep(|| self.sort(arg))).collect();
        if args.is_empty() { head.into_owned() } else { format!("({head} {})", args.join(" ")) }
    }

    pub fn symbol(&self, fun: Fun) -> Cow<'a, str> {
        let terms = self.terms;
        match (self.style, terms.fun(fun).kind) {
            (Style::Numbered, _) => format!("f{}", fun.index()).into(),
            (_, FunKind::Relation) => Cow::Borrowed(&terms.fun(fun).name),
            (Style::Readable, FunKind::Fresh) => {
                quote_symbol(terms.witnessed(fun).map_or(&terms.fun(fun).name, |var| terms.var_name(var)))
            }
            _ => quote_symbol(&terms.fun(fun).name),
        }
    }

    /// A constructor, selector or tester of one instance of a datatype.
    pub fn member(&self, fun: Fun, datatype: Sort) -> Cow<'a, str> {
        let info = self.terms.fun(fun);
        let is_instance = !self.terms.is_declared(datatype) && !self.terms.sort_args(datatype).is_empty();
        match (info.kind, self.style) {
            (FunKind::Tester { constructor }, _) => format!("(_ is {})", self.member(constructor, datatype)).into(),
            (_, Style::Numbered) => format!("d{}_{}", fun.index(), datatype.index()).into(),
            (_, Style::Monomorphic) if is_instance => {
                quote_symbol(&format!("{}!{}", info.name, datatype.index())).into_owned().into()
            }
            _ => self.symbol(fun),
        }
    }

    /// The head of an application, with its result sort where the arguments do not settle which symbol is meant.
    fn qualified(&self, fun: Fun, application: Term) -> Cow<'a, str> {
        let (terms, sort) = (self.terms, self.terms.sort(application));
        let (name, is_instance) = match terms.fun(fun).kind {
            FunKind::Constructor => {
                (self.member(fun, sort), !terms.is_declared(sort) && !terms.sort_args(sort).is_empty())
            }
            FunKind::Tester { .. } => return self.member(fun, terms.sort(terms.args(application)[0])),
            FunKind::Selector { .. } => (self.member(fun, terms.sort(terms.args(application)[0])), false),
            _ => (self.symbol(fun), false),
        };
        let is_ambiguous = match self.style {
            Style::Numbered => false,
            Style::Monomorphic if is_instance => false,
            _ => is_instance || terms.is_overloaded_by_result(fun),
        };
        if is_ambiguous { format!("(as {name} {})", self.sort(sort)).into() } else { name }
    }

    /// Prints a tester whose constructor shares its name. The solvers have no common way to say which is meant, so the
    /// subject is compared with what the constructor makes of its fields. Returns false for any other term.
    fn write_overloaded_tester(&mut self, term: Term) -> bool {
        let terms = self.terms;
        let (Op::App(fun), &[subject]) = (terms.op(term), terms.args(term)) else { return false };
        let sort = terms.sort(subject);
        let Some(constructor) = terms.constructors(sort).iter().find(|own| own.tester == fun) else { return false };
        if !terms.is_overloaded(constructor.fun) && !terms.is_overloaded(fun) {
            return false;
        }
        let (stand_in, name) = (terms.variable("t", sort), self.unused_name("t"));
        let rebuilt = terms.make(Op::App(constructor.fun), &terms.fields(constructor, stand_in), sort);
        let _ = write!(self.out, "(let (({name} ");
        deep(|| self.write(subject));
        self.out.push_str(")) ");
        self.names.insert(stand_in, name);
        self.write(terms.eq(stand_in, rebuilt));
        self.release(stand_in, None);
        self.out.push(')');
        true
    }

    pub fn declaration(&self, fun: Fun) -> String {
        let info = self.terms.fun(fun);
        let params: Vec<String> = info.params.iter().map(|&param| self.sort(param)).collect();
        format!("(declare-fun {} ({}) {})", self.symbol(fun), params.join(" "), self.sort(info.result))
    }

    pub fn term(&mut self, term: Term) -> String {
        self.counter = 0;
        self.shared(term);
        std::mem::take(&mut self.out)
    }

    /// The start of a term, for a message.
    pub fn brief(&mut self, term: Term) -> String {
        let style = std::mem::replace(&mut self.style, Style::Readable);
        let text = self.term(term);
        self.style = style;
        match text.char_indices().nth(100) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    }

    /// A list of sorted variables, and a term in their scope.
    pub fn abstraction(&mut self, params: &[Term], body: Term) -> (String, String) {
        self.in_scope(params, |printer, list| (list, printer.term(body)))
    }

    /// Runs `inside` in the scope of some variables, with the text of their sorted list.
    pub fn in_scope<T>(&mut self, vars: &[Term], inside: impl FnOnce(&mut Self, String) -> T) -> T {
        self.within(vars, |printer| {
            let list = std::mem::take(&mut printer.out);
            inside(printer, list)
        })
    }

    /// Prints a list of sorted variables and runs `inside` in their scope.
    fn within<T>(&mut self, vars: &[Term], inside: impl FnOnce(&mut Self) -> T) -> T {
        // Where a variable is bound anew, the name of a term that has it stands for another value.
        let rebound: Vec<Term> = vars.iter().copied().filter(|var| self.names.contains_key(var)).collect();
        let terms = self.terms;
        let is_stale = |&term: &Term| !terms.is_var(term) && rebound.iter().any(|&var| terms.mentions(term, var));
        let stale: Vec<(Term, String)> =
            if rebound.is_empty() { Vec::new() } else { self.names.extract_if(|term, _| is_stale(term)).collect() };
        let mut hidden = Vec::new();
        self.out.push('(');
        for (position, &var) in vars.iter().enumerate() {
            let name = self.unused_name(if self.style == Style::Numbered { "v" } else { self.terms.var_name(var) });
            let sort = self.sort(self.terms.sort(var));
            let _ = write!(self.out, "{}({name} {sort})", if position == 0 { "" } else { " " });
            hidden.push((var, self.names.insert(var, name)));
        }
        self.out.push(')');
        let result = inside(self);
        hidden.into_iter().rev().for_each(|(var, outer)| self.release(var, outer));
        self.names.extend(stale);
        result
    }

    fn release(&mut self, term: Term, outer: Option<String>) {
        let name = match outer {
            Some(outer) => self.names.insert(term, outer),
            None => self.names.remove(&term),
        };
        name.map(|name| self.in_scope.remove(&name));
    }

    /// A name like `base` that hides no symbol and no variable.
    fn unused_name(&mut self, base: &str) -> String {
        let mut name = base.to_owned();
        while self.terms.is_taken(&name)
            || super::theory::is_operator(&name)
            || !self.in_scope.insert(quote_symbol(&name).into_owned())
        {
            self.counter += 1;
            name = format!("{base}!{}", self.counter);
        }
        quote_symbol(&name).into_owned()
    }

    /// Prints a term inside the `let`s for its shared subterms.
    fn shared(&mut self, root: Term) {
        let mut uses = FxHashMap::default();
        let mut order = Vec::new();
        self.count_uses(root, &mut uses, &mut order);
        let mut bound = Vec::new();
        if uses.values().any(|&count| count > 1) {
            let mut sizes: FxHashMap<Term, u32> = FxHashMap::default();
            for term in order {
                let parts = self.terms.children(term).iter().map(|child| sizes.get(child).copied().unwrap_or(1));
                let own = if self.terms.binder(term).is_some() { SHARE_ABOVE } else { 1 };
                let size = parts.fold(own, u32::saturating_add);
                let nameable = self.terms.free(term).iter().all(|var| self.names.contains_key(var));
                if uses[&term] > 1 && size > SHARE_ABOVE && nameable {
                    let name = self.unused_name("t");
                    let _ = write!(self.out, "(let (({name} ");
                    self.write(term);
                    self.out.push_str(")) ");
                    self.names.insert(term, name);
                    bound.push(term);
                } else {
                    sizes.insert(term, size);
                }
            }
        }
        self.write(root);
        for term in bound {
            self.out.push(')');
            self.release(term, None);
        }
    }

    /// Counts the uses of each compound subterm. The body of a binder has `let`s of its own.
    fn count_uses(&self, term: Term, uses: &mut FxHashMap<Term, u32>, order: &mut Vec<Term>) {
        if self.terms.args(term).is_empty() || self.names.contains_key(&term) {
            return;
        }
        let count = uses.entry(term).or_default();
        *count += 1;
        if *count == 1 {
            let children = self.terms.children(term).iter();
            let nested = |child: Term| self.terms.binder(term).is_some() && self.terms.has_binder(child);
            deep(|| children.filter(|&&child| !nested(child)).for_each(|&child| self.count_uses(child, uses, order)));
            order.push(term);
        }
    }

    fn write(&mut self, term: Term) {
        let terms = self.terms;
        if let Some(name) = self.names.get(&term) {
            return self.out.push_str(name);
        }
        if let Some(value) = terms.as_number(term) {
            return write_number(&mut self.out, value, terms.sort(term), self.notation);
        }
        if let Some(bits) = terms.as_bits(term).filter(|bits| self.notation == Notation::Z3 && bits.len() % 4 == 0) {
            self.out.push_str("#x");
            let digit =
                |bits: &[u8]| char::from_digit(bits.iter().fold(0, |sum, &bit| 2 * sum + u32::from(bit & 1)), 16);
            return self.out.extend(bits.as_bytes().chunks(4).filter_map(digit));
        }
        let args = terms.args(term);
        if args.is_empty() {
            return self.write_head(term);
        }
        if self.style != Style::Numbered && self.write_overloaded_tester(term) {
            return;
        }
        self.out.push('(');
        self.write_head(term);
        deep(|| match terms.binder(term) {
            Some(binder) => {
                self.out.push(' ');
                self.within(binder.vars, |printer| printer.write_body(binder.body, binder.notes));
            }
            None => self.write_args(args),
        });
        self.out.push(')');
    }

    fn write_head(&mut self, term: Term) {
        match self.terms.uninterpreted(term) {
            Some(fun) if self.style == Style::Numbered => {
                self.out.push('f');
                self.out.push_str(itoa::Buffer::new().format(fun.index()));
            }
            _ => {
                let head = self.head(term);
                self.out.push_str(&head);
            }
        }
    }

    fn write_args(&mut self, args: &[Term]) {
        for &arg in args {
            self.out.push(' ');
            self.write(arg);
        }
    }

    /// Prints a binder's body and patterns. Marks are never printed.
    fn write_body(&mut self, body: Term, notes: &[Term]) {
        let terms = self.terms;
        let patterns = notes.iter().filter(|&&note| terms.op(note) == Op::Pattern);
        let patterns: Vec<&[Term]> = patterns.map(|&note| terms.args(note)).filter(|parts| !parts.is_empty()).collect();
        self.out.push_str(if patterns.is_empty() { " " } else { " (! " });
        self.shared(body);
        for parts in &patterns {
            self.out.push_str(" :pattern (");
            self.write(parts[0]);
            self.write_args(&parts[1..]);
            self.out.push(')');
        }
        self.out.push_str(if patterns.is_empty() { "" } else { ")" });
    }

    fn head(&self, term: Term) -> Cow<'a, str> {
        let terms = self.terms;
        let sort = terms.sort(term);
        Cow::Borrowed(match terms.op(term) {
            Op::App(fun) => return self.qualified(fun, term),
            Op::Symbol(fun) => return self.symbol(fun),
            // Its sort may have another name in this style.
            Op::Theory(name) if terms.text(name).starts_with("(as ") => {
                let name = terms.text(name).split(' ').nth(1).unwrap_or_default();
                return format!("(as {name} {})", self.sort(sort)).into();
            }
            Op::Var(name, _) => return quote_symbol(terms.text(name)),
            Op::Element(index) => return format!("e{}_{index}", sort.index()).into(),
            Op::ConstArray => return format!("(as const {})", self.sort(sort)).into(),
            Op::Literal(name) | Op::Opaque(name) | Op::Theory(name) => terms.text(name),
            Op::True => "true",
            Op::False => "false",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Implies => "=>",
            Op::Eq => "=",
            Op::Distinct => "distinct",
            Op::Ite => "ite",
            Op::Add => "+",
            Op::Sub | Op::Neg => "-",
            Op::Mul => "*",
            Op::Div => "/",
            Op::IntDiv => "div",
            Op::Mod => "mod",
            Op::Le => "<=",
            Op::Lt => "<",
            Op::ToReal => "to_real",
            Op::ToInt => "to_int",
            Op::Select => "select",
            Op::Store => "store",
            Op::Forall => "forall",
            Op::Exists => "exists",
            Op::Lambda => "lambda",
            Op::Num(_) | Op::Vars | Op::Pattern | Op::Local | Op::Stable | Op::Psi(_) | Op::Line(_) => "",
        })
    }
}

fn write_number(out: &mut String, value: &Number, sort: Sort, notation: Notation) {
    let negative = *value < Number::ZERO;
    let numerator = dashu_base::UnsignedAbs::unsigned_abs(value.numerator().clone());
    if notation == Notation::Cvc5 && !value.denominator().is_one() {
        let signed = if negative { format!("(- {numerator})") } else { numerator.to_string() };
        let _ = write!(out, "(/ {signed} {})", value.denominator());
        return;
    }
    out.push_str(if negative { "(- " } else { "" });
    let _ = match value.denominator() {
        _ if sort == Sort::INT => write!(out, "{numerator}"),
        one if one.is_one() => write!(out, "{numerator}.0"),
        denominator => write!(out, "(/ {numerator}.0 {denominator}.0)"),
    };
    out.push_str(if negative { ")" } else { "" });
}
