//! Lays out a message and its excerpts, with `annotate-snippets`.

use annotate_snippets::renderer::Style;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::excerpt::Excerpt;
use super::printable;

/// Wider than any excerpt, so that none is cut a second time.
const WIDTH: usize = 1 << 16;

/// The `message`, its `excerpts` with the place itself first, and its `notes`. It ends with a line
/// break.
pub(super) fn draw(
    level: Level<'_>,
    message: &str,
    excerpts: &[Excerpt],
    notes: &[String],
    colour: bool,
) -> String {
    let (renderer, emphasis) = match colour {
        true => (Renderer::styled(), Style::new().bold()),
        false => (Renderer::plain(), Style::new()),
    };
    // A snippet that had a path would give the column in the excerpt, and not that in the file. So
    // each origin stands apart, at the end of the group before its snippet. The title is alone, and
    // is not a primary one, because a rule would be drawn under the first group otherwise.
    let title = format!("{emphasis}{}{emphasis:#}", printable(message));
    let mut groups = vec![Group::with_title(level.clone().secondary_title(title))];
    let (mut group, mut kind) = (Group::with_level(level.clone()), AnnotationKind::Primary);
    for excerpt in excerpts {
        groups.push(group.element(origin(excerpt)));
        group = Group::with_level(level.clone()).element(snippet(excerpt, kind));
        kind = AnnotationKind::Context;
    }
    let notes = notes.iter().map(|note| Level::NOTE.no_name().message(printable(note)));
    groups.extend(Some(group.elements(notes)).filter(|last| !last.is_empty()));
    renderer.term_width(WIDTH).render(&groups) + "\n"
}

fn origin(Excerpt { file, line, column, .. }: &Excerpt) -> Origin<'_> {
    Origin::path(printable(file)).line(*line as usize).char_column(*column as usize)
}

fn snippet(excerpt: &Excerpt, kind: AnnotationKind) -> Snippet<'_, Annotation<'_>> {
    let Excerpt { line, text, marked, label, .. } = excerpt;
    let label = (!label.is_empty()).then(|| printable(label));
    Snippet::source(text)
        .line_start(*line as usize)
        .annotation(kind.span(marked.clone()).label(label))
}
