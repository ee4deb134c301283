use bumpalo::Bump;

use crate::syntax::{
    CommandKind, Commands, Draft, Expr, ExprKind, KEYWORDS, SyntaxErrorKind, line_comments,
    parse_program,
};

fn with_term<T>(text: &str, inspect: impl FnOnce(&Expr<'_>) -> T) -> T {
    let arena = Bump::new();
    let parsed = Commands::interactive(text).collect(&arena);
    assert_eq!(parsed.errors, [], "{text}");
    inspect(parsed.items[0].children()[0])
}

/// The text of `term`, with `‹›` around each subterm that has subterms.
fn outline(text: &str, term: &Expr<'_>) -> String {
    let (mut outlined, mut offset) = (String::new(), term.span.start as usize);
    for child in term.children().into_iter().filter(|child| !child.children().is_empty()) {
        outlined += &text[offset..child.span.start as usize];
        outlined += &format!("‹{}›", outline(text, child));
        offset = child.span.end as usize;
    }
    outlined + &text[offset..term.span.end as usize]
}

#[test]
fn operators_group_as_the_table_says() {
    for expected in [
        "‹a :: b› :: ‹c -> d›",
        "a -> ‹b -> c›",
        "‹a ** ‹b ** c›› -> d",
        "‹(x : a) ** b› -> c",
        "(x y : a) (z : ‹b -> c›) -> ‹d ** e›",
        "a ** ‹‹b & c› == ‹‹d & e› & f››",
        "a ==[‹List b›] ‹[c]›",
        "a & ‹‹b < c› <= ‹‹d + ‹‹e * f› * g›› - h››",
        "‹f a b› * ‹g ‹‹p.1›.2››",
        "fun x (y z : a) => ‹x :: b›",
        "let x : a := ‹b :: c› in ‹d :: e›",
        "if a then b else ‹c == ‹fun x => ‹x + 1›››",
        "λx => ‹‹a × ‹b ≤ ℧›› → c›",
        "cons ‹{Nat}› ‹{‹f x›}› 1 ‹{#1 := _}› nil",
        "a & ‹‹b && ‹c && ‹d > e››› || ‹f || ‹‹g ++ ‹h ++ ‹i + j››› ≥ k›››",
        "‹‹r.one›.two› - -1.5",
        "match a, ‹f b› with | [], (x, 0) | cons {n := k} refl [_], _ => ‹x + 1› end",
        "fun x ‹(a, b) ‹y ‹((c, d), e) => ‹f a››››",
        "let (a, b) : ‹‹A ** B› := t› in ‹f a›",
        "‹refl f› refl a",
        "‹J (x => ‹p x›) a b refl ‹e.1›› c",
        "f ‹match ‹g a› as z return ‹p z› rec r with | c x _ => ‹x :: a› | d => y end› b",
        "(‹a + b›) * ‹(c, d, e)›",
        "‹‹x@1.2›.1› - ?@(i+1)",
        "a {- b {- c -} -- -} + -- d\n 1.5",
    ] {
        let text = expected.replace(['‹', '›'], "");
        assert_eq!(with_term(&text, |term| outline(&text, term)), expected);
    }
}

#[test]
fn literals_and_levels_have_their_values() {
    with_term("0070", |term| assert!(matches!(term.kind, ExprKind::Numeral("70"))));
    with_term("00", |term| assert!(matches!(term.kind, ExprKind::Numeral("0"))));
    with_term("0.1", |term| assert!(matches!(term.kind, ExprKind::Float(0.1))));
    for (text, variable, offset) in [
        ("Type@2", None, 2),
        ("Type@i", Some("i"), 0),
        ("Type @ (i + 1 + 2)", Some("i"), 3),
        ("Type@99999999999999999999999", None, u32::MAX),
    ] {
        with_term(text, |term| {
            let ExprKind::Universe(Some(level)) = term.kind else { panic!("{text}") };
            assert_eq!((level.variable.map(|name| name.text), level.offset), (variable, offset));
        });
    }
}

#[test]
fn names_are_composed() {
    for (text, expected) in [("cafe\u{301}", "café"), ("_x₁'", "_x₁'"), ("Types", "Types")] {
        with_term(text, |term| {
            assert!(matches!(term.kind, ExprKind::Name { name, .. } if name == expected), "{text}")
        });
    }
}

#[test]
fn any_space_separates() {
    let text = "f\ta\u{a0}b\u{3000}c \u{200b}d\u{feff}";
    assert_eq!(with_term(text, |term| term.children().len()), 5);
}

#[test]
fn every_keyword_is_reserved() {
    for &keyword in KEYWORDS {
        let text = format!("#eval fun {keyword} => 1");
        assert_eq!(super::errors_in(&text), [(keyword, SyntaxErrorKind::ReservedWord)]);
    }
}

#[test]
fn commands_need_no_layout() {
    let text = r#"import "a b.geq" data V@i (A : Type@i) : Type@i where | n | c (x y : A)
                  def f (x : V) := x #fail def _ : T := 1 #eval a #check b #size c"#;
    let arena = Bump::new();
    let parsed = parse_program(text, &arena);
    assert_eq!(parsed.errors, []);
    use CommandKind::{Check, Data, Def, Eval, Fail, Import, Size};
    let kinds: Vec<_> = parsed.items.iter().map(|command| command.kind).collect();
    let [Import { path, .. }, Data([data]), Def([def]), Fail(_), Eval(_), Check(_), Size(_)] =
        kinds[..]
    else {
        panic!("{kinds:?}")
    };
    assert_eq!(path, Some("a b.geq"));
    assert_eq!(data.constructors[1].fields[0].names.len(), 2);
    assert!(def.ty.is_none());
    assert_eq!(&text[parsed.items[3].span.range()], "#fail def _ : T := 1");
}

#[test]
fn a_prompt_waits_only_for_what_more_lines_can_finish() {
    let is_incomplete = |line| {
        let mut draft = Draft::default();
        draft.push(line);
        draft.is_incomplete()
    };
    for text in ["def f :=", "(1,", "match b with | true => 1", "1 {- a", "data T : Type where | a"]
    {
        assert!(is_incomplete(text), "{text}");
    }
    for text in ["", "-- a", "1 + 2", "1 +) (", "def f := 1", "#evl"] {
        assert!(!is_incomplete(text), "{text}");
    }
}

#[test]
fn line_comments_are_not_found_in_paths_or_block_comments() {
    let text = "-- one\nimport \"a--b\" {- -- no -} -- two\n#eval 1--three";
    let comments: Vec<_> = line_comments(text).iter().map(|span| &text[span.range()]).collect();
    assert_eq!(comments, ["-- one", "-- two", "--three"]);
}
