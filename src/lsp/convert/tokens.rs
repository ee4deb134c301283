//! Semantic tokens.

use lsp_types::{
    Position, Range, SemanticToken, SemanticTokens, SemanticTokensLegend, SemanticTokensParams,
    SemanticTokensRangeParams,
};

use super::{Asked, range};
use crate::analysis::{Kind, Token};

/// Only the protocol's own types are used, since themes have colours for those.
const TYPES: [(Kind, &str); 11] = [
    (Kind::Keyword, "keyword"),
    (Kind::Comment, "comment"),
    (Kind::Number, "number"),
    (Kind::Path, "string"),
    (Kind::Operator, "operator"),
    (Kind::Hole, "macro"),
    (Kind::Type, "type"),
    (Kind::Constructor, "enumMember"),
    (Kind::Function, "function"),
    (Kind::Variable, "variable"),
    (Kind::Field, "property"),
];

pub(in crate::lsp) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.iter().map(|&(_, name)| name.into()).collect(),
        token_modifiers: vec!["declaration".into()],
    }
}

pub(in crate::lsp) fn tokens(asked: Asked, _: SemanticTokensParams) -> SemanticTokens {
    encode(asked.analyser.tokens())
}

pub(in crate::lsp) fn tokens_within(
    asked: Asked,
    SemanticTokensRangeParams { range: wanted, .. }: SemanticTokensRangeParams,
) -> SemanticTokens {
    let overlaps = |Range { start, end }| start < wanted.end && wanted.start < end;
    encode(asked.analyser.tokens().into_iter().filter(|token| overlaps(range(token.range))))
}

/// Each token's start is written relative to that of the one before.
fn encode(tokens: impl IntoIterator<Item = Token>) -> SemanticTokens {
    let mut last = Position::default();
    let relative = |token: Token| {
        let token_type = TYPES.iter().position(|&(kind, _)| kind == token.kind)? as u32;
        let Range { start, end } = range(token.range);
        let before = std::mem::replace(&mut last, start);
        let from = if start.line == before.line { before.character } else { 0 };
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - from,
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset: token.is_declaration.into(),
        })
    };
    SemanticTokens { result_id: None, data: tokens.into_iter().filter_map(relative).collect() }
}
