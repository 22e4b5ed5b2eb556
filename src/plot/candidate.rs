//! A candidate, drawn as its report shows it: the program's variables, without the symbols of an encoding.

use crate::counterexample::Shown;
use crate::extension::Symbol;
use crate::model::Model;
use crate::term::{FunKind, Op, Sort, SortKind, Terms};

pub fn plot(terms: &Terms, shown: &[Shown]) -> String {
    let (mut declared, mut model) = (Vec::new(), Model::default());
    let value = |text: &str| match text.parse() {
        Ok(number) => terms.integer(number, Sort::INT),
        Err(_) => terms.make(Op::Opaque(terms.name(text)), &[], Sort::INT),
    };
    for variable in shown {
        let sort =
            if variable.cells.is_empty() { Sort::INT } else { terms.make_sort(SortKind::Array(Sort::INT, Sort::INT)) };
        let fun = terms.declare(&variable.title(), Vec::new(), sort, FunKind::Declared);
        declared.push(fun);
        if variable.cells.is_empty() {
            model.constants.insert(fun, value(&variable.value));
        } else {
            let cells =
                variable.cells.iter().map(|(index, cell)| (vec![terms.number(index.clone(), Sort::INT)], value(cell)));
            model.definition(terms, Symbol::Array(terms.apply(fun, &[]))).table.extend(cells);
        }
    }
    super::draw(terms, &declared, &model, "Candidate: the goal fails at these values, and some axioms were set aside.")
}
