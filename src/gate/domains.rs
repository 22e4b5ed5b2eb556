//! Gives each declared sort the domain that it has in a printed model.

use super::Refusal;
use super::script::{Script, constructors, sorts_of};
use super::symbols::Symbols;
use super::tree::{Tree, apply, or};
use super::writer::Writer;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// The domain is the values of the sort that satisfy a formula.
pub struct Part {
    pub var: String,
    pub sort: String,
    pub formula: String,
    pub sample: String,
}

pub struct Domains {
    /// They declare the script's sorts.
    pub commands: String,
    /// A domain is a datatype. Where the solver or the logic has none, it is a part of a sort.
    pub parts: Vec<Part>,
    /// The elements of the finite domains.
    pub listed: IndexMap<String, IndexSet<String>>,
    /// The sorts whose domains have constructors.
    pub grown: FxHashSet<String>,
}

/// Makes `writer` use the model's sorts.
pub fn declare(
    script: &Script,
    model: &Tree,
    has_datatypes: bool,
    writer: &mut Writer,
    symbols: &mut Symbols,
) -> Result<Domains, Refusal> {
    let mut arities = FxHashMap::default();
    for command in &script.sorts {
        if let ("declare-sort", [name, arity @ ..]) = command.split() {
            arities.insert(name.name(), arity.first().map_or("0", |arity| arity.word));
        }
    }
    let mut name_of = |sort: &Tree, writer: &mut Writer| {
        let head = sort.items.first().unwrap_or(sort).name();
        if !arities.contains_key(head) {
            return Err(Refusal::Malformed("a domain"));
        }
        if !sort.is_word() {
            let key = writer.key(sort);
            writer.instances.entry(key).or_insert_with(|| symbols.fresh_name("Sort"));
        }
        Ok(writer.text(sort))
    };
    let is_new = |word: &Tree| word.name().contains('!') && !script.words.contains(word.name());
    let mut listed: IndexMap<String, IndexSet<String>> = IndexMap::new();
    let mut grown = Vec::new();
    for item in &model.items {
        match item.split() {
            ("declare-fun", [element, params, sort]) if params.items.is_empty() && is_new(element) => {
                listed.entry(name_of(sort, writer)?).or_default().insert(element.word.to_owned());
            }
            ("declare-datatypes", _) => {
                let mut members = constructors(item).into_iter().flat_map(|(own, fields)| [vec![own], fields].concat());
                if !members.all(is_new) {
                    return Err(Refusal::Malformed("a domain"));
                }
                sorts_of(item).into_iter().try_for_each(|sort| name_of(sort, writer).map(drop))?;
                grown.push(item);
            }
            _ => {}
        }
    }
    // cvc5 calls an element `(as @name Sort)`, which it does not read back.
    for part in model.parts() {
        if let ("as", [element, sort]) = part.split()
            && element.name().starts_with('@')
            && !script.words.contains(element.name())
        {
            let name = format!("{}e{}", script.prefix, writer.renamed.len());
            let name = writer.renamed.entry(element.name().to_owned()).or_insert(name).clone();
            listed.entry(name_of(sort, writer)?).or_default().insert(name);
        }
    }
    let mut commands = Vec::from_iter(grown.into_iter().map(|item| writer.text(item)));
    let known: FxHashSet<String> = commands.iter().flat_map(|command| declared_by(command)).collect();
    for command in &script.sorts {
        match command.split() {
            ("declare-sort", [name, ..]) if arities[name.name()] == "0" => {
                let sort = writer.text(name);
                let key = Tree::word(&sort).name();
                if !known.contains(key) && !listed.keys().any(|own| Tree::word(own).name() == key) {
                    listed.insert(sort, IndexSet::from([symbols.fresh_name("element")]));
                }
            }
            ("declare-sort", _) if !has_datatypes => {}
            ("define-sort", [_, params, _])
                if !has_datatypes && !params.items.is_empty() && !writer.instances.is_empty() => {}
            _ => commands.push(writer.text(command)),
        }
    }
    let (mut text, mut parts) = (String::new(), Vec::new());
    for (sort, elements) in &listed {
        let elements = Vec::from_iter(elements.iter().cloned());
        if has_datatypes {
            text += &format!("(declare-datatypes (({sort} 0)) ((({}))))\n", elements.join(") ("));
            continue;
        }
        text += &format!("(declare-sort {sort} 0)\n");
        text.extend(elements.iter().map(|element| format!("(declare-fun {element} () {sort})\n")));
        if elements.len() > 1 {
            text += &format!("(assert {})\n", apply("distinct", &elements));
        }
        let formula = or(elements.iter().map(|element| format!("(= x {element})")).collect());
        parts.push(Part { var: "x".to_owned(), sort: sort.clone(), formula, sample: elements[0].clone() });
    }
    let trees = Vec::from_iter(commands.iter().filter_map(|command| Tree::parse(command, 0)));
    let names = |command: &Tree<'_>| sorts_of(command).into_iter().map(|sort| sort.name().to_owned()).collect();
    text.extend(in_order_of_use(trees.iter().collect(), names).into_iter().map(|command| format!("{command}\n")));
    Ok(Domains { commands: text, parts, listed, grown: known })
}

fn declared_by(command: &str) -> Vec<String> {
    Tree::parse(command, 0).iter().flat_map(sorts_of).map(|sort| sort.name().to_owned()).collect()
}

/// The commands, each after those whose names it uses. Where that cannot be, the solver will find a name undeclared.
pub fn in_order_of_use<'t, 'a>(
    commands: Vec<&'t Tree<'a>>,
    names: impl Fn(&Tree<'a>) -> Vec<String>,
) -> Vec<&'t Tree<'a>> {
    let mut homes: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, command) in commands.iter().enumerate() {
        names(command).into_iter().for_each(|name| homes.entry(name).or_default().push(index));
    }
    let (mut order, mut seen) = (Vec::new(), vec![false; commands.len()]);
    let mut todo = Vec::from_iter((0..commands.len()).rev().map(|index| (index, false)));
    while let Some((index, is_ready)) = todo.pop() {
        if is_ready {
            order.push(commands[index]);
        } else if !std::mem::replace(&mut seen[index], true) {
            todo.push((index, true));
            let own = names(commands[index]);
            let used = commands[index].names().filter(|name| !own.iter().any(|own| own == name));
            todo.extend(used.filter_map(|name| homes.get(name)).flatten().map(|&home| (home, false)));
        }
    }
    order
}

/// Whether a value of another sort may hold one of this sort, other than in a model's own datatypes. No guard at a
/// binder would keep that to the domain.
pub fn is_nested(script: &Script, writer: &Writer, sort: &str) -> bool {
    let is_it = |part: &Tree| match writer.instance(part) {
        Some(name) => name == sort,
        None => part.is_word() && Tree::word(&writer.text(part)).name() == Tree::word(sort).name(),
    };
    // An instance that has become a sort of its own holds nothing.
    let holds_it = |outer: &Tree| writer.text(outer).starts_with('(') && outer.parts().any(is_it);
    let in_term = |term: &Tree| {
        term.parts().any(|part| match part.split() {
            ("lambda", [_, _]) => true,
            ("forall" | "exists", [vars, _]) => vars.pairs().into_iter().any(|(_, own)| holds_it(own)),
            ("as", [_, own]) => holds_it(own),
            _ => false,
        })
    };
    script.sorts.iter().any(|command| command.split().0 != "declare-sort" && command.parts().any(is_it))
        || script.formulas.values().any(|(_, formula)| in_term(formula))
        || script.functions.iter().any(|(.., function)| {
            function.sorts().into_iter().chain([&function.result]).any(holds_it) || function.body.iter().any(in_term)
        })
}
