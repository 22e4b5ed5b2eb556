//! A model as one SVG picture: a panel for each symbol, in the form that suits its sorts.

mod axis;
pub mod candidate;
mod canvas;
mod cells;
mod graph;
mod heap;
mod label;
mod table;
mod trace;

use crate::extension::Symbol;
use crate::model::{Definition, Model};
use crate::term::{Fun, Op, OrderedMap, Sort, Term, Terms};
use canvas::{Canvas, Font, MUTED};
use label::Labels;

/// The width at which a row of panels is full.
const PAGE_WIDTH: f64 = 1150.0;
const GAP: f64 = 24.0;
const MAX_PANELS: usize = 60;

/// What every panel draws from.
struct Scene<'a> {
    terms: &'a Terms,
    model: &'a Model,
    labels: Labels<'a>,
}

/// A function of the script, or an array read as one.
struct Function {
    name: String,
    params: Vec<Sort>,
    result: Sort,
    is_array: bool,
    /// Whether the table lists the ground terms. That of an array which no axiom reads has only the cells that stand out.
    knows_ground_terms: bool,
    definition: Definition,
}

impl Scene<'_> {
    /// The value at a ground term, and elsewhere too if the model is total.
    fn value(&self, function: &Function, argument: Term) -> Option<Term> {
        let definition = &function.definition;
        let elsewhere = || {
            (self.model.total || !function.knows_ground_terms).then(|| {
                self.model.eval(
                    self.terms,
                    self.terms.substitute(definition.body(self.terms), &definition.params, &[argument]),
                )
            })
        };
        definition.table.get(&[argument][..]).copied().or_else(elsewhere)
    }
}

/// The picture of the symbols that the script declares.
pub fn plot(terms: &Terms, declared: &[Fun], model: &Model) -> String {
    let remark = match model.total {
        true => "Total model. Ground terms are orange.",
        false => "Partial model: only the values at the ground terms are known.",
    };
    draw(terms, declared, model, remark)
}

fn draw(terms: &Terms, declared: &[Fun], model: &Model, remark: &str) -> String {
    let (mut functions, mut constants) = (Vec::new(), Vec::new());
    for &fun in declared {
        match function(terms, model, fun) {
            Some(function) => functions.push(function),
            None => constants.extend(model.constants.get(&fun).map(|&value| (fun, value))),
        }
    }
    let scene = Scene { terms, model, labels: Labels::new(terms, model, &constants) };
    let mut panels: Vec<Canvas> = heap::draw(&scene, &mut functions).into_iter().collect();
    for function in functions.iter().take(MAX_PANELS) {
        let picture = cells::draw(&scene, function).or_else(|| graph::draw(&scene, function));
        panels.push(picture.unwrap_or_else(|| table::of_function(&scene, function)));
    }
    panels.extend((!constants.is_empty()).then(|| table::of_constants(&scene, &constants)));
    let mut remarks = vec![if panels.is_empty() { "The script declares no symbols." } else { remark }.to_owned()];
    remarks.extend(
        (functions.len() > MAX_PANELS).then(|| format!("{} more symbols are not shown.", functions.len() - MAX_PANELS)),
    );
    page(panels, &remarks).into_svg()
}

/// Nothing for a constant, unless it is an array whose cells can be read.
fn function(terms: &Terms, model: &Model, fun: Fun) -> Option<Function> {
    let is_array = terms.fun(fun).params.is_empty();
    let symbol = if is_array { Symbol::Array(terms.apply(fun, &[])) } else { Symbol::Fun(fun) };
    let definition = model.definitions.get(&symbol).cloned().or_else(|| stored(terms, *model.constants.get(&fun)?))?;
    let (params, result) = symbol.signature(terms);
    Some(Function {
        name: label::name(&terms.fun(fun).name),
        params,
        result,
        is_array,
        knows_ground_terms: model.definitions.contains_key(&symbol),
        definition,
    })
}

/// The cells of an array value.
fn stored(terms: &Terms, mut array: Term) -> Option<Definition> {
    let index = terms.variable("i", terms.as_array(terms.sort(array))?.0);
    let mut table = OrderedMap::default();
    while let (Op::Store, &[base, at, value]) = (terms.op(array), terms.args(array)) {
        table.entry(vec![at]).or_insert(value);
        array = base;
    }
    let is_readable = matches!(terms.op(array), Op::ConstArray | Op::Lambda);
    is_readable.then(|| Definition {
        params: vec![index],
        table,
        otherwise: terms.read(array, index),
        calls: Vec::new(),
    })
}

/// Sets the panels in rows, with the remarks below them.
fn page(panels: Vec<Canvas>, remarks: &[String]) -> Canvas {
    let mut page = Canvas::default();
    let (mut x, mut y) = (GAP, GAP);
    for panel in panels {
        if x > GAP && x + panel.width > PAGE_WIDTH {
            (x, y) = (GAP, page.height + GAP);
        }
        let width = panel.width;
        page.place((x, y), panel);
        x += width + 1.5 * GAP;
    }
    for remark in remarks {
        page.text((GAP, page.height + GAP), remark, Font::SMALL.coloured(MUTED));
    }
    page.reach((page.width + GAP, page.height + GAP / 2.0));
    page
}
