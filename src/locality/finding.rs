//! What a recogniser says of one group of axioms.

use super::class::Class;
use crate::extension::Doubt;
use crate::model::Model;
use crate::solver::SolverError;
use crate::term::Terms;

/// Defines a group's symbols outside their tables, in a model whose lower groups are complete.
pub(super) type Completion = Box<dyn Fn(&Terms, &mut Model) -> Extent + Send>;

/// What a completion claims. A total one that fails its check refutes the recognition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Total,
    /// A total model exists, but this need not be one.
    Partial,
}

impl Extent {
    pub(super) fn total_if(is_total: bool) -> Extent {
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
    pub(super) completions: Vec<Completion>,
}

impl Finding {
    pub(super) fn local(class: Class) -> Finding {
        Finding { class, status: Status::Local, completions: Vec::new() }
    }

    pub(super) fn failed(class: Class, cause: impl Into<String>, way_out: &'static str) -> Finding {
        Finding { class, status: Status::Failed(Doubt::new(cause, way_out)), completions: Vec::new() }
    }

    pub(super) fn unclassified() -> Finding {
        Finding { class: Class::None, status: Status::Unclassified, completions: Vec::new() }
    }

    pub(super) fn completed_by(
        mut self,
        completion: impl Fn(&Terms, &mut Model) -> Extent + Send + 'static,
    ) -> Finding {
        self.completions.push(Box::new(completion));
        self
    }
}

pub type Found = Result<Finding, SolverError>;
