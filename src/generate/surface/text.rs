//! Text that knows when it needs parentheses.

/// How tightly a form binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tier {
    Ascription,
    Binder,
    Arrow,
    Product,
    Equality,
    Or,
    And,
    Comparison,
    Append,
    Sum,
    Application,
    Atom,
    /// An atom too, whose parentheses an outer tuple may share.
    Tuple,
}

#[derive(Clone)]
pub(super) struct Text(pub Tier, pub String);

impl Text {
    pub fn atom(text: impl Into<String>) -> Text {
        Text(Tier::Atom, text.into())
    }

    /// The text in a place for a form of this `tier`.
    pub fn at(self, tier: Tier) -> String {
        if self.0 < tier { format!("({})", self.1) } else { self.1 }
    }

    /// The text in a place for a form that is tighter than `tier`.
    pub fn above(self, tier: Tier) -> String {
        if self.0 <= tier { format!("({})", self.1) } else { self.1 }
    }

    pub fn application(head: &str, args: impl IntoIterator<Item = String>) -> Text {
        let text = args.into_iter().fold(head.to_owned(), |text, arg| text + " " + &arg);
        Text(if text.len() == head.len() { Tier::Atom } else { Tier::Application }, text)
    }

    pub fn applied(head: &str, args: Vec<Text>) -> Text {
        Text::application(head, args.into_iter().map(|arg| arg.at(Tier::Atom)))
    }

    /// The notation of a constructor or a function, if it has one for these arguments.
    pub fn notation(head: &str, args: &[Text], variant: usize) -> Option<Text> {
        let right = |tier, a: &Text, symbol, b: &Text| {
            Text(tier, format!("{} {symbol} {}", a.clone().above(tier), b.clone().at(tier)))
        };
        let left = |tier, a: &Text, symbol, b: &Text| {
            Text(tier, format!("{} {symbol} {}", a.clone().at(tier), b.clone().above(tier)))
        };
        let is_list =
            |it: &Text| it.0 == Tier::Atom && it.1.starts_with('[') && it.1.ends_with(']');
        Some(match (head, args) {
            ("pair", [a, b]) if variant % 2 == 1 && b.0 == Tier::Tuple => {
                Text(Tier::Tuple, format!("({}, {}", a.1, &b.1[1..]))
            }
            ("pair", [a, b]) => Text(Tier::Tuple, format!("({}, {})", a.1, b.1)),
            ("++", [a, b]) => right(Tier::Append, a, "++", b),
            ("->", [a, b]) => right(Tier::Arrow, a, "->", b),
            ("**", [a, b]) => right(Tier::Product, a, "**", b),
            _ if variant == 0 => return None,
            ("zero", []) => Text::atom("0"),
            ("suc", [n]) => Text::atom((n.1.parse::<u32>().ok()? + 1).to_string()),
            ("nil", []) => Text::atom("[]"),
            ("cons", [head, tail]) if tail.1 == "[]" => Text::atom(format!("[{}]", head.1)),
            ("cons", [head, tail]) if is_list(tail) => {
                Text::atom(format!("[{}, {}", head.1, &tail.1[1..]))
            }
            ("and", [a, b]) => right(Tier::And, a, "&&", b),
            ("or", [a, b]) => right(Tier::Or, a, "||", b),
            ("add", [a, b]) => left(Tier::Sum, a, "+", b),
            ("sub", [a, b]) => left(Tier::Sum, a, "-", b),
            ("lt", [a, b]) if variant == 1 => left(Tier::Comparison, a, "<", b),
            ("lt", [a, b]) => left(Tier::Comparison, b, ">", a),
            ("le", [a, b]) if variant == 1 => left(Tier::Comparison, a, "<=", b),
            ("le", [a, b]) => left(Tier::Comparison, b, if variant == 2 { "≥" } else { ">=" }, a),
            _ => return None,
        })
    }
}
