//! Code actions: an edit is a quick fix, and `refute` is a command.

use std::borrow::Cow;

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, Command, OptionalVersionedTextDocumentIdentifier,
    TextDocumentEdit, TextDocumentIdentifier, TextEdit, WorkspaceEdit,
};
use serde_json::json;

use super::{Asked, from_position, range};
use crate::analysis::{self, Action, Effect};

/// The command, which takes a document's URI and the name of a definition.
pub(in crate::lsp) const REFUTE: &str = "geq.refute";

/// It is no `source` action, since an editor may keep those out of its usual menu.
const REFUTE_KIND: CodeActionKind = CodeActionKind::Custom(Cow::Borrowed("refute"));

pub(in crate::lsp) const ACTION_KINDS: [CodeActionKind; 2] =
    [CodeActionKind::QuickFix, REFUTE_KIND];

pub(in crate::lsp) fn actions(asked: Asked, params: CodeActionParams) -> Vec<CodeAction> {
    let [start, end] = [params.range.start, params.range.end].map(from_position);
    let found =
        asked.analyser.actions(analysis::Range { start: start.min(end), end: start.max(end) });
    let convert = |Action { title, effect }| match effect {
        Effect::Edit { range: replaced, text } => {
            let edit = TextEdit { range: range(replaced), new_text: text };
            CodeAction {
                title,
                kind: Some(CodeActionKind::QuickFix),
                is_preferred: Some(true),
                edit: Some(workspace_edit(&asked, edit)),
                ..Default::default()
            }
        }
        Effect::Refute { definition } => {
            let arguments = Some(vec![json!(asked.snapshot.file.uri), json!(definition)]);
            let command = Some(Command::new(title.clone(), None, REFUTE.into(), arguments));
            CodeAction { title, kind: Some(REFUTE_KIND), command, ..Default::default() }
        }
    };
    // Neither kind has a dot in it, so only the empty kind is above them.
    let is_wanted = |action: &CodeAction| {
        let covers = |kind| kind == &CodeActionKind::Empty || Some(kind) == action.kind.as_ref();
        params.context.only.as_ref().is_none_or(|only| only.is_empty() || only.iter().any(covers))
    };
    found.into_iter().map(convert).filter(is_wanted).collect()
}

/// With its version if the client can take that, so that it refuses to edit a later text.
fn workspace_edit(asked: &Asked, edit: TextEdit) -> WorkspaceEdit {
    let uri = asked.snapshot.file.uri.clone();
    if !asked.context.abilities.versioned_edits {
        return WorkspaceEdit { changes: Some([(uri, vec![edit])].into()), ..Default::default() };
    }
    let text_document = OptionalVersionedTextDocumentIdentifier {
        version: Some(asked.snapshot.version),
        text_document_identifier: TextDocumentIdentifier { uri },
    };
    let change = TextDocumentEdit { text_document, edits: vec![edit.into()] };
    WorkspaceEdit { document_changes: Some(vec![change.into()]), ..Default::default() }
}
