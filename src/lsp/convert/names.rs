//! Where a name is defined, which names fit at a place, and which ones a file declares.

use lsp_types::{
    BaseSymbolInformation, CompletionItem, CompletionItemKind, CompletionList, CompletionParams,
    DefinitionParams, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location,
    SymbolInformation, SymbolKind, TextEdit, Uri,
};

use super::{Asked, from_position, range};
use crate::analysis::{Candidate, Kind, Symbol};

pub(in crate::lsp) fn definition(asked: Asked, params: DefinitionParams) -> Option<Location> {
    let at = from_position(params.text_document_position_params.position);
    asked.context.locate(&asked.snapshot.file, &asked.analyser.definition(at)?)
}

pub(in crate::lsp) fn completion(asked: Asked, params: CompletionParams) -> CompletionList {
    let at = from_position(params.text_document_position_params.position);
    let found = asked.analyser.completions(at);
    let replaced = range(found.range);
    let digits = found.candidates.len().to_string().len();
    let item = |(rank, Candidate { name, kind, ty })| CompletionItem {
        kind: Some(match kind {
            Kind::Type => CompletionItemKind::Class,
            Kind::Constructor => CompletionItemKind::Constructor,
            Kind::Function => CompletionItemKind::Function,
            Kind::Variable => CompletionItemKind::Variable,
            Kind::Field => CompletionItemKind::Field,
            Kind::Path => CompletionItemKind::File,
            _ => CompletionItemKind::Keyword,
        }),
        detail: ty,
        sort_text: Some(format!("{rank:0digits$}")),
        text_edit: Some(TextEdit { range: replaced, new_text: name.clone() }.into()),
        label: name,
        ..Default::default()
    };
    let items = found.candidates.into_iter().enumerate().map(item).collect();
    CompletionList { items, ..Default::default() }
}

pub(in crate::lsp) fn symbols(asked: Asked, _: DocumentSymbolParams) -> DocumentSymbolResponse {
    let outline = asked.analyser.outline();
    if asked.context.abilities.nested_symbols {
        return outline.into_iter().map(nested).collect::<Vec<_>>().into();
    }
    let mut flat = Vec::new();
    flatten(&outline, None, &asked.snapshot.file.uri, &mut flat);
    flat.into()
}

#[expect(deprecated, reason = "the type has no default, so its old field must be given")]
fn nested(symbol: Symbol) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: symbol.detail,
        kind: symbol_kind(symbol.kind),
        tags: None,
        deprecated: None,
        range: range(symbol.range),
        selection_range: range(symbol.name_range),
        children: Some(symbol.children.into_iter().map(nested).collect()),
    }
}

fn flatten(symbols: &[Symbol], within: Option<&str>, uri: &Uri, flat: &mut Vec<SymbolInformation>) {
    for symbol in symbols {
        let about = BaseSymbolInformation {
            name: symbol.name.clone(),
            kind: symbol_kind(symbol.kind),
            tags: None,
            container_name: within.map(String::from),
        };
        let location = Location { uri: uri.clone(), range: range(symbol.range) };
        flat.push(SymbolInformation::new(None, location, about));
        flatten(&symbol.children, Some(&symbol.name), uri, flat);
    }
}

/// Here and for completions, only the kinds that every client must know are used.
fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Type => SymbolKind::Enum,
        Kind::Constructor => SymbolKind::Constructor,
        Kind::Function => SymbolKind::Function,
        Kind::Field => SymbolKind::Field,
        _ => SymbolKind::Constant,
    }
}
