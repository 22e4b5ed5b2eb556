//! Functions between uninterpreted sorts, as nodes and arrows. The nodes stand in a row, with the arrows to the right
//! above it and those to the left below it, so that no arrow crosses a node.

use super::canvas::{BLUE, Canvas, Font, INK, MUTED, ORANGE, PALE_BLUE, Pen, Point};
use super::{Function, Scene};
use crate::term::{OrderedMap, OrderedSet, Sort, Term};

/// A larger structure is better read from tables.
const MAX_NODES: usize = 24;
const MAX_FIELDS: usize = 16;
/// More arrows than these from the completion of a field to one node are replaced by a remark.
const MAX_ALIKE: usize = 3;
const LINE: f64 = 16.0;

/// The fields that lead from one node to another.
#[derive(Default)]
struct Link {
    fields: Vec<String>,
    is_ground: bool,
}

/// Draws the pointer and scalar fields among the functions, and takes them out of the list.
pub fn draw(scene: &Scene, functions: &mut Vec<Function>) -> Option<Canvas> {
    let terms = scene.terms;
    let is_pointer =
        |f: &Function| matches!(f.params[..], [from] if terms.is_declared(from) && terms.is_declared(f.result));
    let sorts: OrderedSet<Sort> =
        functions.iter().filter(|f| is_pointer(f)).flat_map(|f| [f.params[0], f.result]).collect();
    let is_field = |f: &Function| matches!(f.params[..], [from] if sorts.contains(&from));
    let elements: Vec<Term> = sorts
        .iter()
        .filter_map(|sort| scene.model.domains.get(sort))
        .flat_map(|domain| &domain.elements)
        .copied()
        .collect();
    if !(1..=MAX_NODES).contains(&elements.len()) || functions.iter().filter(|f| is_field(f)).count() > MAX_FIELDS {
        return None;
    }
    let (pointers, scalars): (Vec<Function>, Vec<Function>) =
        functions.extract_if(.., |f| is_field(f)).partition(is_pointer);
    let read = |field: &Function, node: Term| {
        (field.params[0] == terms.sort(node)).then(|| scene.value(field, node)).flatten()
    };
    let is_ground = |field: &Function, node: Term| field.definition.table.contains_key(&[node][..]);
    let nodes = in_list_order(&elements, &|node| read(&pointers[0], node));

    let mut links: OrderedMap<(usize, usize), Link> = OrderedMap::default();
    let mut remarks = Vec::new();
    for field in &pointers {
        let mut arrows: Vec<(usize, usize)> = (nodes.iter().enumerate())
            .filter_map(|(from, &node)| Some((from, nodes.get_index_of(&read(field, node)?)?)))
            .collect();
        let completes = |&(from, to): &(usize, usize), target: usize| to == target && !is_ground(field, nodes[from]);
        let counts = (0..nodes.len()).map(|to| (arrows.iter().filter(|arrow| completes(arrow, to)).count(), to));
        if let Some((_, usual)) = counts.max().filter(|&(count, _)| count > MAX_ALIKE) {
            arrows.retain(|arrow| !completes(arrow, usual));
            let target = scene.labels.mention(nodes[usual]);
            remarks.push(format!("where it has no arrow, {} leads to {target}", field.name));
        }
        for (from, to) in arrows {
            let link = links.entry((from, to)).or_default();
            link.fields.push(field.name.clone());
            link.is_ground |= is_ground(field, nodes[from]);
        }
    }
    let lines = |&node: &Term| {
        let names = Some(scene.labels.names(node).join(", ")).filter(|names| !names.is_empty());
        let mut lines = vec![(scene.labels.value(node), Font::SMALL.coloured(MUTED))];
        lines.extend(names.map(|names| (names, Font::BOLD)));
        lines.extend(scalars.iter().filter_map(|field| {
            let text = format!("{} = {}", field.name, scene.labels.mention(read(field, node)?));
            Some((text, Font::SMALL.coloured(if is_ground(field, node) { ORANGE } else { INK })))
        }));
        lines
    };
    let names: Vec<&str> = pointers.iter().map(|field| field.name.as_str()).collect();
    let mut canvas = picture(&names.join(", "), &nodes.iter().map(lines).collect::<Vec<_>>(), &links);
    for remark in remarks {
        canvas.text((0.0, canvas.height + LINE), &remark, Font::SMALL.coloured(MUTED));
    }
    Some(canvas)
}

/// Each node is followed by its successor where that can be, starting from those that nothing else points to.
fn in_list_order(elements: &[Term], next: &dyn Fn(Term) -> Option<Term>) -> OrderedSet<Term> {
    let chain = |start: Term| {
        let mut chain = OrderedSet::default();
        let mut node = Some(start);
        while let Some(new) = node.filter(|&node| elements.contains(&node) && chain.insert(node)) {
            node = next(new);
        }
        chain
    };
    let mut chains: Vec<OrderedSet<Term>> = elements.iter().map(|&start| chain(start)).collect();
    chains.sort_by_key(|chain| std::cmp::Reverse(chain.len()));
    chains.into_iter().flatten().collect()
}

fn picture(title: &str, nodes: &[Vec<(String, Font)>], links: &OrderedMap<(usize, usize), Link>) -> Canvas {
    let caption = |link: &Link| link.fields.join(", ");
    let near = links.iter().filter(|((from, to), _)| from.abs_diff(*to) <= 1);
    let gap = near.map(|(_, link)| Font::SMALL.width(&caption(link))).fold(36.0, f64::max) + 20.0;
    let width = nodes.iter().flatten().map(|(text, font)| font.width(text)).fold(60.0, f64::max) + 20.0;
    let height = LINE * nodes.iter().map(Vec::len).max().unwrap_or(0).max(2) as f64 + 14.0;
    let rise = |from: usize, to: usize| if from == to { 22.0 } else { 14.0 + 18.0 * from.abs_diff(to) as f64 };
    let above = links.keys().filter(|&&(from, to)| from == to || from + 1 < to);
    let top = Canvas::TOP + above.map(|&(from, to)| rise(from, to) + LINE).fold(0.0, f64::max);
    let middle = |node: usize| (gap - width).max(0.0) / 2.0 + (width + gap) * node as f64 + width / 2.0;

    let mut canvas = Canvas::titled(title);
    for (node, lines) in nodes.iter().enumerate() {
        canvas.rectangle((middle(node) - width / 2.0, top), (width, height), 8.0, PALE_BLUE, BLUE);
        for (row, (text, font)) in lines.iter().enumerate() {
            canvas.text((middle(node), top + 19.0 + LINE * row as f64), text, font.centred());
        }
    }
    for (&(from, to), link) in links {
        let colour = if link.is_ground { ORANGE } else { BLUE };
        // 1 for an arrow to the right, and -1 for one to the left.
        let side = if from <= to { 1.0 } else { -1.0 };
        let (start, end) = (middle(from), middle(to));
        let (path, apex) = if from.abs_diff(to) == 1 {
            let y = top + height / 2.0 - side * 7.0;
            (vec![(start + side * width / 2.0, y), (end - side * width / 2.0, y)], y)
        } else {
            // Longer arrows end nearer the middle of a node, so that they pass over the shorter ones.
            let inset = if from == to { -11.0 } else { 14.0 + (width - 44.0) / from.abs_diff(to) as f64 };
            let (y, rise) = (if from <= to { top } else { top + height }, side * rise(from, to));
            (arch(start + side * inset, end - side * inset, y, rise), y - rise)
        };
        canvas.arrow(&path, Pen { colour, width: 1.4, is_dashed: !link.is_ground });
        let position = ((start + end) / 2.0, apex + 4.0 - side * 9.0);
        canvas.text(position, &caption(link), Font::SMALL.coloured(colour).centred());
    }
    canvas
}

/// Half an ellipse between two points at height `y`.
fn arch(from: f64, to: f64, y: f64, rise: f64) -> Vec<Point> {
    const STEPS: u8 = 32;
    let angles = (0..=STEPS).map(|step| std::f64::consts::PI * f64::from(step) / f64::from(STEPS));
    angles.map(|angle| (from + (to - from) * (1.0 - angle.cos()) / 2.0, y - rise * angle.sin())).collect()
}
