//! What the client can take, and what the server offers.

use std::path::PathBuf;

use lsp_types::{
    CodeActionOptions, CompletionOptions, ExecuteCommandOptions, InitializeResult,
    PositionEncodingKind, SemanticTokensOptions, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions, WorkDoneProgressOptions,
};
use serde_json::Value;

use super::{convert, uri};
use crate::analysis::Columns;

/// What the client said of itself in `initialize`.
pub(super) struct Abilities {
    pub columns: Columns,
    /// Where the imports of a text that is in no folder start from.
    pub root: PathBuf,
    pub markdown: bool,
    pub nested_symbols: bool,
    pub versioned_edits: bool,
    pub hint_refresh: bool,
    pub token_refresh: bool,
    pub progress: bool,
    pub watching: bool,
}

impl Abilities {
    /// Reads only the fields that matter, so that a client's slip in another costs nothing.
    pub fn of(params: &Value) -> Self {
        let claim = |path| params["capabilities"].pointer(path).unwrap_or(&Value::Null);
        let has = |path| claim(path) == true;
        let list = |path| claim(path).as_array().into_iter().flatten().filter_map(Value::as_str);
        let columns = list("/general/positionEncodings").find_map(|name| match name {
            "utf-8" => Some(Columns::Utf8),
            "utf-16" => Some(Columns::Utf16),
            "utf-32" => Some(Columns::Utf32),
            _ => None,
        });
        let roots = [&params["workspaceFolders"][0]["uri"], &params["rootUri"]];
        let root = roots.into_iter().find_map(|root| uri::to_path(&root.as_str()?.into()));
        Abilities {
            columns: columns.unwrap_or(Columns::Utf16),
            root: root.or_else(|| std::env::current_dir().ok()).unwrap_or_default(),
            markdown: list("/textDocument/hover/contentFormat").next() == Some("markdown"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            hint_refresh: has("/workspace/inlayHint/refreshSupport"),
            token_refresh: has("/workspace/semanticTokens/refreshSupport"),
            progress: has("/window/workDoneProgress"),
            watching: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }

    /// The answer to `initialize`.
    pub fn offer(&self) -> InitializeResult {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::Incremental),
            save: Some(true.into()),
            ..Default::default()
        };
        let tokens = SemanticTokensOptions {
            legend: convert::legend(),
            range: Some(true.into()),
            full: Some(true.into()),
            ..Default::default()
        };
        let actions = CodeActionOptions {
            code_action_kinds: Some(convert::ACTION_KINDS.into()),
            ..Default::default()
        };
        let capabilities = ServerCapabilities {
            position_encoding: Some(match self.columns {
                Columns::Utf8 => PositionEncodingKind::UTF8,
                Columns::Utf16 => PositionEncodingKind::UTF16,
                Columns::Utf32 => PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec![".".into(), "#".into()]),
                ..Default::default()
            }),
            document_symbol_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(true.into()),
            code_action_provider: Some(actions.into()),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: vec![convert::REFUTE.into()],
                work_done_progress_options: WorkDoneProgressOptions::new(Some(true)),
            }),
            ..Default::default()
        };
        let about = ServerInfo::new("geq".into(), Some(env!("CARGO_PKG_VERSION").into()));
        InitializeResult { capabilities, server_info: Some(about) }
    }
}
