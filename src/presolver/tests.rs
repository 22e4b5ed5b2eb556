//! The presolver against z3, on random formulas of equality, functions, predicates and order.

use super::{Presolver, Solved};
use crate::solver::{Program, Prover, Search};
use crate::term::{FunKind, Sort, SortKind, Term, Terms};
use std::path::Path;
use std::sync::Arc;

struct Generator<'a> {
    terms: &'a Terms,
    random: fastrand::Rng,
    elements: Vec<Term>,
    numbers: Vec<Term>,
    atoms: Vec<Term>,
}

impl<'a> Generator<'a> {
    fn new(terms: &'a Terms) -> Generator<'a> {
        let sort = terms.make_sort(SortKind::Declared(terms.name("S"), Vec::new()));
        let declare =
            |name: &str, params: &[Sort], result: Sort| terms.declare(name, params.to_vec(), result, FunKind::Declared);
        let (next, key) = (declare("next", &[sort], sort), declare("key", &[sort], Sort::REAL));
        let (owner, edge) = (declare("owner", &[Sort::REAL], sort), declare("edge", &[sort, sort], Sort::BOOL));
        let mut elements = Vec::from_iter((0..3).map(|_| terms.fresh_constant("e", sort)));
        let mut numbers = Vec::from_iter(elements.iter().map(|&element| terms.apply(key, &[element])));
        numbers.extend([1, 0].map(|value| terms.integer(value, Sort::REAL)));
        elements.extend([terms.apply(next, &[elements[0]]), terms.apply(next, &[elements[1]])]);
        elements.extend([terms.apply(owner, &[numbers[0]]), terms.apply(owner, &[numbers[1]])]);
        elements.push(terms.ite(terms.lt(numbers[0], numbers[2]), elements[0], elements[3]));
        let atoms = elements.windows(2).map(|pair| terms.apply(edge, pair)).collect();
        Generator { terms, random: fastrand::Rng::with_seed(1), elements, numbers, atoms }
    }

    fn formula(&mut self, depth: usize) -> Term {
        let (terms, mut random) = (self.terms, self.random.fork());
        let mut pair = |from: &[Term]| [(); 2].map(|()| from[random.usize(..from.len())]);
        let ([a, b], [x, y], [atom, _]) = (pair(&self.elements), pair(&self.numbers), pair(&self.atoms));
        let formula = match self.random.usize(if depth == 0 { 0..6 } else { 6..10 }) {
            0 | 1 => terms.eq(a, b),
            2 => terms.eq(x, y),
            3 | 4 => terms.le(x, y),
            5 => atom,
            6 => terms.eq(self.formula(depth - 1), self.formula(depth - 1)),
            7 => terms.and([self.formula(depth - 1), self.formula(depth - 1)]),
            _ => terms.or([self.formula(depth - 1), self.formula(depth - 1)]),
        };
        if self.random.bool() { formula } else { terms.not(formula) }
    }
}

#[test]
fn z3_confirms_each_core_and_each_model() {
    let terms = Arc::new(Terms::default());
    let mut z3 = Prover::new(&terms, &Program::named(Path::new("z3")).unwrap());
    let (mut generator, mut conflicts) = (Generator::new(&terms), 0);
    for _ in 0..60 {
        let (mut presolver, mut formulas) = (Presolver::new(&terms), Vec::new());
        let core = loop {
            for _ in 0..8 {
                formulas.push(terms.or([generator.formula(2), generator.formula(1), generator.formula(0)]));
                presolver.assert(formulas[formulas.len() - 1], Some(formulas.len() - 1));
            }
            if let Solved::Unsat(core) = presolver.solve(u64::from(u32::MAX)) {
                break core;
            }
            // The diagram is consistent, and leaves the formulas no way to be false.
            let diagram = presolver.diagram(&Vec::from_iter(generator.atoms.iter().copied())).whole;
            assert_eq!(z3.search(&[diagram], &[]).unwrap(), Search::Found(Vec::new()));
            assert_eq!(z3.search(&[diagram, terms.not(terms.and(formulas.clone()))], &[]).unwrap(), Search::NoModel);
        };
        assert_eq!(z3.search(&Vec::from_iter(core.iter().map(|&at| formulas[at])), &[]).unwrap(), Search::NoModel);
        assert!(core.len() < formulas.len());
        conflicts += presolver.conflicts();
    }
    assert!(conflicts > 100, "{conflicts}");
}
