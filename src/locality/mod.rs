//! Recognises the classes of local axioms. Each file has one class: its shape, its side conditions, and how it
//! turns a partial model into a total one. The terms that a class needs come from the rules in `extension`.

mod array_property;
mod attempt;
mod bounded;
mod cell_definition;
mod class;
mod completion;
mod context;
mod family;
mod guess;
mod injective;
mod inverse;
mod monotone;
mod pointer;
mod pointwise;
mod recursion;
mod slope;
mod subject;
mod template;
#[cfg(test)]
pub mod unconditional;

pub use attempt::{Attempt, Attempter};
pub use class::Class;

use crate::extension::{Doubt, Extension, Fragment, Range, Role, Scheme};
use crate::model::Model;
use crate::solver::{Prover, SolverError};
use crate::term::Terms;
use context::Context;
use subject::Subject;

/// Defines a group's symbols outside their tables, in a model whose lower groups are complete.
type Completion = Box<dyn Fn(&Terms, &mut Model) -> Extent + Send>;

/// What a completion claims. A total one that fails its check refutes the recognition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Extent {
    Total,
    /// A total model exists, but this need not be one.
    Partial,
}

impl Extent {
    fn total_if(is_total: bool) -> Extent {
        if is_total { Extent::Total } else { Extent::Partial }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Local,
    /// A side condition fails, or the shape is known not to be local.
    Failed(Doubt),
    Unclassified,
}

/// What is known about the axioms of one group.
pub struct Finding {
    pub class: Class,
    pub status: Status,
    /// The first is the class's own, and the others are guesses.
    completions: Vec<Completion>,
}

impl Finding {
    fn local(class: Class) -> Finding {
        Finding { class, status: Status::Local, completions: Vec::new() }
    }

    fn failed(class: Class, cause: impl Into<String>, way_out: &'static str) -> Finding {
        Finding { class, status: Status::Failed(Doubt::new(cause, way_out)), completions: Vec::new() }
    }

    fn unclassified() -> Finding {
        Finding { class: Class::None, status: Status::Unclassified, completions: Vec::new() }
    }

    fn completed_by(mut self, completion: impl Fn(&Terms, &mut Model) -> Extent + Send + 'static) -> Finding {
        self.completions.push(Box::new(completion));
        self
    }
}

type Found = Result<Finding, SolverError>;

/// The findings for the axioms that hold in one model.
pub struct Report {
    pub groups: Vec<Finding>,
    /// For each axiom, whether its condition holds.
    pub active: Vec<bool>,
    /// The status of the axioms of a family that are in no group, as they have only predicates of the base theory.
    of_families: Status,
}

impl Report {
    /// Without a prover, no side condition counts as proved.
    pub fn new(
        terms: &Terms,
        extension: &Extension,
        active: Vec<bool>,
        prover: Option<&mut Prover>,
    ) -> Result<Report, SolverError> {
        let mut context = Context { terms, extension, active: &active, prover, group: 0 };
        let mut groups = Vec::new();
        for group in 0..extension.groups.len() {
            context.group = group;
            let finding = classify(&mut context)?;
            #[cfg(test)]
            let finding = unconditional::apply(finding);
            groups.push(finding);
        }
        for (number, fragment) in extension.fragments.iter().enumerate() {
            let members: Vec<usize> =
                (0..groups.len()).filter(|&g| extension.groups[g].fragment == Some(number)).collect();
            let doubt = members
                .iter()
                .flat_map(|&group| &extension.groups[group].schemes)
                .find_map(|&s| extension.schemes[s].doubt.as_ref());
            let finding = match fragment {
                Fragment::Arrays { symbols, .. }
                    if !members.iter().all(|&group| groups[group].status == Status::Local) =>
                {
                    &|| array_property::finding(symbols)
                }
                Fragment::Pointers { nulls } if doubt.is_none() => {
                    &(|| pointer::finding(nulls)) as &dyn Fn() -> Finding
                }
                _ => continue,
            };
            for (position, &group) in members.iter().enumerate() {
                let Finding { class, status, mut completions } = finding();
                completions.truncate(usize::from(position == 0));
                let class = if groups[group].status == Status::Local { groups[group].class } else { class };
                groups[group] = Finding { class, status, completions };
            }
        }
        let mut of_families = extension.groups.iter().zip(&groups).filter(|(group, _)| group.family.is_some());
        let are_local =
            of_families.all(|(_, finding)| finding.class == Class::Constructors && finding.status == Status::Local);
        Ok(Report { groups, active, of_families: if are_local { Status::Local } else { Status::Unclassified } })
    }

    /// Makes the bare tables the first completion of each family that is not known to be local. Its other completions
    /// are guesses that change the elements, and with them what other axioms and the ground assertions say.
    pub fn start_from_tables(&mut self, extension: &Extension) {
        for (group, finding) in extension.groups.iter().zip(&mut self.groups) {
            if group.family.is_some() && finding.status != Status::Local {
                finding.completions.insert(0, Box::new(|_, _| Extent::Partial));
            }
        }
    }

    /// The class of an axiom, and whether it is known to be local.
    pub fn of(&self, scheme: &Scheme) -> (Class, Status) {
        match (scheme.group, &scheme.doubt) {
            (Some(group), Some(doubt))
                if matches!(self.groups[group].status, Status::Failed(_)) && !scheme.is_recursive() =>
            {
                (self.groups[group].class, Status::Failed(doubt.clone()))
            }
            (Some(group), _) => (self.groups[group].class, self.groups[group].status.clone()),
            (None, None) if !scheme.axiom.role.is_plain() => (Class::Constructors, self.of_families.clone()),
            (None, Some(doubt)) => (Class::None, Status::Failed(doubt.clone())),
            (None, None) if !scheme.standard => (Class::Epr, Status::Unclassified),
            (None, None) if scheme.trigger.leftover.is_empty() => (Class::Epr, Status::Local),
            (None, None) => (Class::BaseTheory, Status::Local),
        }
    }
}

fn classify(context: &mut Context) -> Found {
    let (terms, extension) = (context.terms, context.extension);
    let schemes = context.schemes();
    let group = &extension.groups[context.group];
    let is_finite = |scheme: &&Scheme| {
        scheme.trigger.ranged.iter().filter(|(_, range)| *range == Range::Values).count() == scheme.axiom.vars.len()
    };
    // Arrays that an equation links are not independent functions.
    let is_linked = extension.arrays.iter().any(|class| {
        (class.linked || class.escapes)
            && class.bases.iter().any(|&base| group.symbols.contains(&crate::extension::Symbol::Array(base)))
    });
    let has_role = |test: fn(&Role) -> bool| schemes.iter().any(|scheme| test(&scheme.axiom.role));
    let mut finding = match group.symbols[..] {
        _ if schemes.is_empty() && !is_linked => return Ok(Finding::local(Class::Free)),
        _ if !schemes.is_empty() && schemes.iter().all(is_finite) => return Ok(Finding::local(Class::FiniteDomain)),
        _ if has_role(|role| matches!(role, Role::Recursion { .. })) => return recursion::recognise(context, &schemes),
        _ if group.family.is_some() => {
            family::recognise(context, &extension.families[group.family.unwrap_or_default()])?
        }
        [symbol] if has_role(|role| matches!(role, Role::Cells { .. })) => {
            cell_definition::recognise(context, symbol, &schemes)?
        }
        _ if schemes.iter().any(|scheme| !scheme.standard || !scheme.axiom.role.is_plain()) => Finding::unclassified(),
        [symbol] => match Subject::new(terms, symbol, &schemes) {
            Some(subject) => classify_function(context, subject)?,
            None => Finding::unclassified(),
        },
        _ => inverse::recognise(context, &schemes),
    };
    if is_linked && finding.status == Status::Local && !(schemes.is_empty() && group.fragment.is_none()) {
        finding.status = Status::Unclassified;
    }
    if let Some(doubt) = schemes.iter().find_map(|scheme| scheme.doubt_for_others()) {
        finding.status = Status::Failed(doubt);
    }
    Ok(finding)
}

fn classify_function(context: &mut Context, subject: Subject) -> Found {
    let terms = context.terms;
    let sort = subject.sort(terms);
    let alone = pointwise::recognise(context, &subject)?;
    if subject.pairs.is_empty() {
        return Ok(alone);
    }
    let slopes: Option<Vec<Vec<_>>> = subject.pairs.iter().map(|pair| pair.slopes(terms)).collect();
    let mut finding = if subject.pairs.iter().all(|pair| pair.separates(terms).is_some()) {
        injective::recognise(context, subject)?
    } else if let Some(slopes) = slopes {
        slope::recognise(context, subject, &slopes.concat())?
    } else {
        monotone::recognise(context, subject)?
    };
    // A sort that grows has a value that differs from any given ones.
    if finding.status == Status::Local && !terms.is_declared(sort) {
        finding.status = alone.status;
    }
    Ok(finding)
}
