//! The type of a term, or the goal and the context of a `?`.

use lsp_types::{Hover, HoverParams, MarkupContent, MarkupKind};

use super::{Asked, from_position, range};

pub(in crate::lsp) fn hover(asked: Asked, params: HoverParams) -> Option<Hover> {
    let found =
        asked.analyser.hover(from_position(params.text_document_position_params.position))?;
    let heading = format!("{} : {}", found.subject, found.ty);
    let context: Vec<_> = found.context.iter().map(|(name, ty)| format!("{name} : {ty}")).collect();
    let blocks = [
        ("geq", heading),
        ("geq", context.join("\n")),
        ("text", found.documentation.unwrap_or_default()),
    ];
    let blocks = blocks.into_iter().filter(|(_, text)| !text.is_empty());
    let (kind, blocks): (_, Vec<_>) = match asked.context.abilities.markdown {
        true => (MarkupKind::Markdown, blocks.map(|(tag, text)| fenced(tag, &text)).collect()),
        false => (MarkupKind::PlainText, blocks.map(|(_, text)| text).collect()),
    };
    let contents = MarkupContent { kind, value: blocks.join("\n\n") }.into();
    Some(Hover { contents, range: Some(range(found.range)) })
}

/// A code block whose fence is longer than any in `text`, so that nothing there is markup.
fn fenced(language: &str, text: &str) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}
