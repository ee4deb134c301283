//! The tokens of both formats.

use super::Span;

/// The reserved words of `.geq`.
pub const KEYWORDS: &[&str] = &[
    "def", "data", "where", "import", "fun", "let", "in", "if", "then", "else", "match", "as",
    "return", "rec", "with", "end", "J", "refl", "err", "Type",
];

/// The commands that begin with `#`.
pub const COMMANDS: &[&str] = &["#eval", "#check", "#size", "#fail"];

/// A token. Its text, and so the value of a literal, is read from its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// Declares [`Kind`] from the kinds that have many spellings, and those that have one.
macro_rules! kinds {
    ($($(#[$doc:meta])* $open:ident,)* ; $($fixed:ident = $spelling:literal,)*) => {
        /// What a token is.
        ///
        /// It fills its word, since the parsers copy it all the time and padding slows that.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u32)]
        pub(super) enum Kind {
            $($(#[$doc])* $open,)*
            $($fixed,)*
        }

        impl Kind {
            /// How it is written in ASCII, or nothing if there are many ways.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$open => "",)*
                    $(Kind::$fixed => $spelling,)*
                }
            }

            /// The kind that is written exactly so.
            #[inline(always)]
            pub fn spelt(text: &[u8]) -> Option<Kind> {
                #[expect(non_upper_case_globals, reason = "each is named after its kind")]
                mod spelling {
                    $(pub(super) const $fixed: &[u8] = $spelling.as_bytes();)*
                }
                match text {
                    $(spelling::$fixed => Some(Kind::$fixed),)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    Name,
    Numeral,
    Float,
    /// A path in double quotes.
    Path,
    /// A `.` and the digits or letters after it.
    Projection,
    /// `#1`, the name of a hidden field.
    HiddenField,
    UnknownCommand,
    UnknownCharacter,
    MalformedNumber,
    UnclosedString,
    /// From `{-` to the end of the text.
    UnclosedComment,
    EndOfText,
    ;
    Def = "def", Data = "data", Where = "where", Import = "import",
    Eval = "#eval", Check = "#check", Size = "#size", Fail = "#fail",
    Fun = "fun", Let = "let", In = "in", If = "if", Then = "then", Else = "else",
    Match = "match", As = "as", Return = "return", Rec = "rec", With = "with", End = "end",
    J = "J", Refl = "refl", Err = "err", Type = "Type",
    OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]",
    OpenBrace = "{", CloseBrace = "}", Comma = ",", Bar = "|", At = "@", Question = "?",
    Colon = ":", DoubleColon = "::", ColonEquals = ":=", FatArrow = "=>", Arrow = "->",
    DoubleStar = "**", DoubleEquals = "==", EqualsAtType = "==[", Ampersand = "&",
    Less = "<", LessEquals = "<=", Plus = "+", Minus = "-", Star = "*",
    Greater = ">", GreaterEquals = ">=", DoubleAmpersand = "&&", DoubleBar = "||", DoublePlus = "++",
    Backslash = "\\", Dot = ".", Equals = "=", Semicolon = ";",
}

impl Kind {
    /// Whether a command begins with it.
    pub fn starts_command(self) -> bool {
        use Kind::*;
        matches!(self, Def | Data | Import | Eval | Check | Size | Fail | UnknownCommand)
    }

    /// Whether it can only come after a whole term.
    pub fn ends_term(self) -> bool {
        use Kind::*;
        matches!(
            self,
            CloseParen | CloseBracket | Comma | Bar | ColonEquals | In | Then | Else | With | End
        ) || self.starts_command()
    }

    /// Whether a term that may be an argument begins with it.
    pub fn starts_atom(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Name | Numeral | Float | Question | Type | Err | Refl | Match | OpenParen | OpenBracket
        )
    }
}
