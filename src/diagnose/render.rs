//! Findings in the manner of a compiler.

use super::finding::{Finding, Place, counted};
use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};

const WIDTH: usize = 140;
/// The findings that begin after this many lines are only counted.
const MAX_LINES: usize = 64;
/// The most places and notes of one finding, and the most characters of a note.
const MAX_PLACES: usize = 4;
const MAX_NOTES: usize = 12;
const MAX_NOTE: usize = 260;

/// A user's name may hold anything, but must not steer the terminal or start a line.
pub fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn brief(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => plain(&text[..end]) + " ...",
        None => plain(text),
    }
}

pub fn findings(findings: &[Finding], file: &str, solver: &str, has_colour: bool) -> String {
    let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() }.term_width(WIDTH);
    let mut text = String::new();
    for (index, finding) in findings.iter().enumerate() {
        if text.lines().count() > MAX_LINES {
            let more = counted((findings.len() - index) as u64, "more finding");
            return text + &format!("{more} not shown; `lte-prep diagnose --format json` lists all\n");
        }
        let mut group = Level::WARNING
            .primary_title(plain(&finding.message))
            .id(finding.kind.name())
            .elements(finding.axioms.iter().chain(&finding.facts).take(MAX_PLACES).map(|place| snippet(place, file)));
        let others = Vec::from_iter(finding.axioms.iter().chain(&finding.facts).skip(MAX_PLACES).map(|place| {
            let name = place.name.as_ref().map(|name| format!(" (`{name}`)")).unwrap_or_default();
            format!("{}{name}{}{}", place.line, if place.label.is_empty() { "" } else { " " }, place.label)
        }));
        let mut notes = Vec::from_iter(others.iter().take(MAX_NOTES / 2).map(|other| format!("and line {other}")));
        notes.extend(finding.notes.iter().take(MAX_NOTES).cloned());
        let left_out = others.len() + finding.notes.len() - notes.len();
        if left_out > 0 {
            notes.push(format!("{left_out} more, which --format json has"));
        }
        group = group.elements(notes.iter().map(|note| Level::NOTE.message(brief(note, MAX_NOTE))));
        group = group.element(Level::HELP.message(brief(&finding.advice, 3 * MAX_NOTE)));
        if let Some(fix) = &finding.fix {
            group = group.element(Level::NOTE.message(format!("with that, {solver} alone: {}", fix.effect())));
        }
        text += &renderer.render(&[group]);
        text += "\n\n";
    }
    text
}

/// The line on which a place starts. What comes before the command on that line is left blank.
fn snippet<'a>(place: &Place, file: &str) -> Snippet<'a, Annotation<'a>> {
    let (text, span) = (&place.command.text, &place.span);
    let start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
    let end = text[span.start..].find(['\n', '\r']).map_or(text.len(), |length| span.start + length);
    let indent = if start == 0 { place.command.indent } else { 0 };
    let underlined = indent + span.start - start..indent + span.end.min(end) - start;
    let label = (!place.label.is_empty()).then(|| brief(&place.label, MAX_NOTE / 2));
    Snippet::source(" ".repeat(indent) + &text[start..end])
        .line_start(place.command.position(span.start).0 as usize)
        .path(plain(file))
        .annotation(AnnotationKind::Primary.span(underlined).label(label))
}
