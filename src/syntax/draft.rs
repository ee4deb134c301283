//! Text that comes a line at a time, and whether it is finished.
//!
//! Only the parser can say, and it starts from the beginning each time. So a long text is parsed only
//! when its tokens, which are read once, leave nothing open.

use bumpalo::Bump;

use super::commands::{Commands, Parsed};
use super::lexer::{Format, close_comments};
use super::token::{Kind, Token};
use super::{CommandKind, SyntaxErrorKind};

/// Up to this many lines, each is parsed as it comes, so that an error ends the text at once.
const SHORT: usize = 32;

/// The lines so far of what is entered at a prompt.
#[derive(Debug, Default)]
pub struct Draft {
    text: String,
    lines: usize,
    open_comments: usize,
    /// What the last command is sure to need yet, the nearest last. `None` is any token.
    awaited: Vec<Option<Kind>>,
    /// The keyword of the last command.
    command: Option<Kind>,
    /// Whether its last token is a `with` that no `match` has, so that a declaration has to follow.
    is_joined: bool,
}

impl Draft {
    /// Adds one line, with its end.
    pub fn push(&mut self, line: &str) {
        self.text += line;
        self.lines += 1;
        let rest = match close_comments(line, self.open_comments) {
            Ok(length) => &line[length..],
            Err(open) => return self.open_comments = open,
        };
        self.open_comments = 0;
        let mut token = Token::first(rest, Format::Geq);
        while token.kind != Kind::EndOfText {
            match token.kind {
                Kind::UnclosedComment => {
                    let comment = &rest[token.span.range()]["{-".len()..];
                    self.open_comments = close_comments(comment, 1).err().unwrap_or_default();
                }
                kind => self.follow(kind),
            }
            token = token.next(rest, Format::Geq);
        }
    }

    fn follow(&mut self, kind: Kind) {
        use Kind::*;
        if kind.starts_command() {
            self.awaited.clear();
            self.command = Some(kind);
        }
        self.awaited.pop_if(|awaited| awaited.is_none_or(|awaited| awaited == kind));
        self.is_joined = kind == With && self.awaited.is_empty();
        self.awaited.extend(match kind {
            OpenParen => &[Some(CloseParen)][..],
            OpenBracket => &[Some(CloseBracket)],
            OpenBrace => &[Some(CloseBrace)],
            EqualsAtType => &[None, Some(CloseBracket)],
            Match => &[Some(End)],
            Fun => &[Some(FatArrow)],
            If => &[Some(Else)],
            Let => &[Some(In)],
            Def => &[Some(ColonEquals)],
            HiddenField => &[Some(ColonEquals)],
            Data => &[Some(Where)],
            J => &[None; 5],
            CloseParen | CloseBracket | CloseBrace | End | Where | Path | Projection => &[],
            _ if kind.starts_atom() => &[],
            _ => &[None],
        });
    }

    /// The lines so far.
    #[cfg(feature = "cli")]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the next line belongs to this text even if it starts like a command.
    #[cfg(feature = "cli")]
    pub fn takes_a_command(&self) -> bool {
        self.open_comments > 0 || self.is_joined || self.command == Some(Kind::Fail)
    }

    /// Whether it has no error but that it stops too soon.
    pub fn is_cut_short(&self) -> bool {
        self.wants_more(false)
    }

    /// Whether it is cut short, or ends in a data type, which can always take another constructor.
    pub fn is_incomplete(&self) -> bool {
        self.wants_more(true)
    }

    fn wants_more(&self, data_is_open: bool) -> bool {
        let is_open = self.open_comments > 0
            || !self.awaited.is_empty()
            || data_is_open && self.command == Some(Kind::Data);
        if self.lines > SHORT && is_open {
            return true;
        }
        let arena = Bump::new();
        let Parsed { items, errors } = Commands::interactive(&self.text).collect(&arena);
        match (items.last().map(|command| command.kind), errors.last()) {
            (Some(CommandKind::Broken { .. }), Some(error)) => {
                error.span.range().is_empty() || error.kind == SyntaxErrorKind::UnclosedComment
            }
            (Some(CommandKind::Data(_)), _) => data_is_open,
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Were its tokens to leave too much open, a long entry would not end. Were they to leave too little,
    /// it would be parsed at each line.
    #[test]
    fn the_tokens_leave_something_open_just_where_the_parser_does() {
        let text = "def f@i (x y : Type@i) (z : T) : x ==[ Type@1 ] y := let n : Nat := ( 1 + 2 ) .1 in \
            fun a ( b : Nat ) => if a < b then [ 1 , 2.5 ] else match z as w return ? rec r with \
            | nil => refl | cons h t => nil { Nat } end & err :: J (v=> v ) a b ( refl a ) e \
            #fail #eval {- ( {- -} let -} 1 -> 2 ** 3 import \"a.geq\" \
            data T ( A : Type ) : Type where | c ( n : Nat ) | d #check T #size 1";
        let mut draft = Draft::default();
        for word in text.split(' ') {
            draft.push(&format!("{word} -- (\n"));
            let is_open = draft.open_comments > 0 || !draft.awaited.is_empty();
            draft.lines = 0;
            assert_eq!(is_open, draft.is_cut_short(), "{}", draft.text.replace(" -- (\n", " "));
        }
    }
}
