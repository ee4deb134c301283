//! The laws of `docs/casts.md`, each against the reference, and what they save.

use crate::sandbox::Sandbox;

const LIBRARY: &str = "
data Tree (A : Type) : Type where | leaf | node (left : Tree A) (key : A) (right : Tree A)
data Sink (A : Type) : Type where | sink (seed : A) (take : A -> Nat)
data Vec (A : Type) (n : Nat) : Type where
  | vnil (e : n == 0)
  | vcons (k : Nat) (h : A) (t : Vec A k) (e : n == suc k)
def pass (x : ?) : ? := x
def copy (n : Nat) : Nat := match n with | zero => 0 | suc k => suc (copy k) end
def ones (n : Nat) : List Nat := match n with | zero => nil | suc k => cons 1 (ones k) end
def spin (b : Bool) : Bool := if b then spin false else spin true
";

/// Both engines give the same results and blame, whether or not the code is optimised. At least so
/// many of the `queries` fail.
#[track_caller]
fn agree(queries: &[String], failures: usize) {
    let sandbox = Sandbox::with(&[("main.geq", &format!("{LIBRARY}{}", queries.join("\n")))]);
    for flags in ["", "--optimise always --jit always"] {
        let summary = format!("{} agree, 0 differ, 0 undecided", queries.len());
        sandbox.geq(&format!("diff main.geq --timeout 0 {flags}")).exits(0).shows(&summary);
    }
    let results = sandbox.geq("run main.geq --timeout 0").stdout;
    assert!(results.lines().filter(|line| line.contains("err")).count() >= failures, "{results}");
}

/// `value` through each sequence of three of the `types`, with `?` between them, for each of the `uses`.
fn chains(value: &str, types: &[&str], uses: &[&str]) -> Vec<String> {
    let triples = (0..types.len().pow(3))
        .map(|it| [1, types.len(), types.len().pow(2)].map(|unit| types[it / unit % types.len()]));
    let casts =
        triples.map(|[a, b, c]| format!("pass (pass (pass ({value}) :: {a}) :: {b}) :: {c}"));
    let queries = casts
        .flat_map(|cast| uses.iter().map(move |it| it.replace('$', &format!("({cast} :: ?)"))));
    queries.map(|query| format!("#eval {query}")).collect()
}

#[test]
fn coercions_of_data_merge_field_by_field() {
    let lists = ["List Nat", "List ?", "List Bool", "Nat"];
    agree(&chains("[1, ?, true] :: List ?", &lists, &["$"]), 60);
    let trees = ["Tree (List Nat)", "Tree ?", "Tree (List Bool)"];
    agree(&chains("node leaf [1] (node ? [] err) :: Tree (List Nat)", &trees, &["$"]), 27);
    agree(&chains("(1, true) :: Nat ** Bool", &["Nat ** ?", "? ** Bool", "Bool ** ?"], &["$"]), 19);
}

#[test]
fn coercions_of_functions_merge_backwards_in_their_arguments() {
    let types = ["Nat -> Nat", "Bool -> ?", "? -> Bool", "List Nat"];
    agree(&chains("suc", &types, &["$ 1", "$ true"]), 100);
    let types = ["(Nat -> Nat) -> ?", "(Bool -> ?) -> Nat", "(? -> Bool) -> ?"];
    agree(&chains("fun (f : Nat -> Nat) => f 1", &types, &["$ suc", "$ not"]), 40);
    let take =
        "match $ with | sink seed take => ((seed, take 1, take true) :: ? ** Nat ** Nat) end";
    agree(&chains("sink 1 suc :: Sink Nat", &["Sink Nat", "Sink ?", "Sink Bool"], &[take]), 27);
}

#[test]
fn merging_forces_nothing_more() {
    let types = ["List Bool", "List ?", "Nat"];
    let head = "match $ with | nil => 0 | cons _ _ => 1 end";
    agree(
        &chains("cons (spin true) (if spin true then [] else []) :: List Bool", &types, &[head]),
        19,
    );
    agree(&chains("spin true", &["Bool", "?"], &["$ :: Nat"]), 8);
}

#[test]
fn an_open_normal_form_shows_every_cast() {
    let types = ["List Nat", "List ?"];
    let uses = ["fun (l : List Nat) => $", "fun (l : List Nat) => 1"];
    agree(&[chains("l", &types, &uses), chains("cons 1 l", &types, &uses[..1])].concat(), 0);
    agree(&chains("f", &["Nat -> Nat", "? -> Nat"], &["fun (f : Nat -> Nat) => $"]), 0);
    let length = "fun (l : List Nat) => 0";
    agree(&chains(length, &["List Nat -> Nat", "List ? -> ?"], &["$"]), 0);
    // The second query finds the value of the first, whose casts have gone.
    let shared =
        "def f : List Nat -> List Nat := pass (pass (fun (l : List Nat) => l) :: List ? -> ?)";
    agree(&[format!("{shared}\n#eval f [1]"), "#eval f".into(), "#eval f [2]".into()], 0);
}

/// `value` at `ty` goes six times through each pair of the `others`, as an argument and as a result.
fn loops(ty: &str, value: &str, others: &[&str], uses: &[&str]) -> Vec<String> {
    let pairs = others.iter().flat_map(|a| others.iter().map(move |b| (a, b)));
    let terms = pairs.flat_map(|(a, b)| {
        let round = |inner: &str| format!("(pass (pass (pass {inner} :: {a}) :: {b}) :: {ty})");
        [
            format!(
                "(match 6 return ({ty}) -> {ty} rec go with | zero => fun x => x | suc k => fun x => go k {} end) ({value})",
                round("x")
            ),
            format!("match 6 return {ty} rec go with | zero => {value} | suc k => {} end", round("(go k)")),
        ]
    });
    let queries =
        terms.flat_map(|term| uses.iter().map(move |it| it.replace('$', &format!("({term})"))));
    queries.map(|query| format!("#eval {query}")).collect()
}

#[test]
fn a_loop_of_dependent_casts_is_dropped_between_two_copies_of_itself() {
    let vectors = ["Vec ? ?", "Vec Nat 2", "Vec Bool 1"];
    agree(&loops("Vec Nat 1", "vcons 0 7 (vnil refl) refl", &vectors, &["$"]), 16);
    let pairs = ["(n : Nat) ** n == ?", "(n : ?) ** ?", "(n : Bool) ** n == true"];
    agree(&loops("(n : Nat) ** n == 2", "(2, refl)", &pairs, &["$"]), 10);
    let functions = ["(n : Nat) -> n == ?", "(b : Bool) -> ?", "Nat -> 1 == 1"];
    agree(&loops("(n : Nat) -> n == n", "fun n => refl", &functions, &["$ 1", "$ 2"]), 20);
}

#[test]
fn so_is_a_loop_of_compositions_on_a_witness() {
    let proofs = ["[1, ?] ==[List Nat] ?", "? ==[List ?] [?, 2]", "[copy 2, ?] ==[List Nat] ?"];
    let uses = ["$", "J (l => l == l) [?, ?] [?, ?] refl $"];
    agree(&loops("[?, ?] ==[List Nat] [?, ?]", "?", &proofs, &uses), 8);
}

#[test]
fn casts_in_tail_position_merge_as_pending_ones_do() {
    agree(&loops("List Nat", "[1, ?]", &["List ?", "List Bool", "Nat"], &["$"]), 16);
    agree(&loops("Nat -> Nat", "suc", &["? -> ?", "Bool -> Nat", "Nat -> Bool"], &["$ 1"]), 16);
}

#[test]
fn a_witness_absorbs_only_what_it_refines() {
    let values =
        ["[copy 3, 1]", "[copy 3, ?]", "[suc ?, 1]", "[copy 2, 1]", "[copy 3]", "[err, 1]"];
    let pairs = values.iter().flat_map(|a| values.iter().map(move |b| (a, b)));
    // Each is printed twice first, and so has been evaluated and seen.
    let query = |(a, b)| {
        format!(
            "#eval let a : List Nat := {a} in let b : List Nat := {b} in [a, b, a, b, a & b, a & b & b]"
        )
    };
    agree(&Vec::from_iter(pairs.map(query)), 20);
}

/// Runs `program` within these `limits`. Its `&` keeps its casts from being erased.
#[track_caller]
fn gives(program: &str, query: &str, limits: &str, expected: &str) {
    let text = format!("{LIBRARY}{program}\n#eval if true & true then {query} else ?");
    let sandbox = Sandbox::with(&[("main.geq", &text)]);
    let [interpreted, native] = ["never", "auto"].map(|jit| {
        let ran = sandbox.geq(&format!("run main.geq --stats --timeout 0 {limits} --jit {jit}"));
        ran.exits(0).prints(&format!("{expected}\n"));
        ran.stderr.split_once(" steps").map(|(steps, _)| steps.to_owned())
    });
    assert!(native.is_some() && interpreted == native);
}

#[test]
fn a_value_that_is_used_on_each_round_costs_the_same_on_each() {
    let values = [
        ("List Nat", "[1]", "match x with | nil => 0 | cons h _ => h end"),
        ("Nat -> Nat", "suc", "x 0"),
        ("Sink Nat", "sink 0 suc", "match x with | sink seed take => take seed end"),
        ("(n : Nat) -> (m : Nat) ** m == n", "fun n => (n, refl)", "(x 1).1"),
        ("(n : Nat) ** n == 1", "(1, refl)", "(J (n => Nat ** n == n) x.1 1 (1, refl) x.2).1"),
    ];
    for (ty, value, used) in values {
        let program = format!(
            "def go (n : Nat) (x : {ty}) : Nat :=
               match n with | zero => 0 | suc k => ({used}) + go k (pass x) end"
        );
        gives(&program, &format!("go 3000 ({value})"), "--fuel 1500000", "3000");
    }
}

#[test]
fn a_list_is_walked_in_linear_time_at_any_type_and_under_a_binder() {
    let length = "def length (A : Type) (l : List A) : Nat :=
                    match l with | nil => 0 | cons _ t => suc (length A (pass t)) end";
    gives(length, "length Nat (ones 10000)", "--fuel 500000", "10000");
    gives(length, "fun (b : Bool) => length Nat (ones 10000)", "--fuel 500000", "fun x0 => 10000");
    gives(
        length,
        "length (1 == 1) (match 2000 return List (1 == 1) rec go with | zero => [] | suc k => cons ? (go k) end)",
        "--fuel 500000",
        "2000",
    );
}

#[test]
fn a_shared_tree_is_cast_as_a_graph() {
    let program = "def full (n : Nat) : Tree Nat :=
                     match n with | zero => leaf | suc k => let t := full k in node t 1 t end
                   #size full 40 :: Tree ?";
    gives(program, "1", "--fuel 100000", "4398046511101\n1");
}

#[test]
fn a_loop_that_casts_its_result_takes_no_stack() {
    let loops = [
        ("Bool", "true", "?", "true"),
        ("List Nat", "[1]", "List ?", "[1]"),
        ("Nat ** 1 == 1", "(1, refl)", "?", "(1, refl 1)"),
    ];
    for (ty, value, through, printed) in loops {
        let program = format!(
            "def go (n : Nat) : {ty} := match n with | zero => {value} | suc k => (go k :: {through}) end"
        );
        gives(&program, "go 200000", "--memory 3M", printed);
    }
}

#[test]
fn omitted_proofs_about_a_length_share_one_walk_of_it() {
    let program = "
def fill (n : Nat) : Vec Bool n := match n with | zero => vnil ? | suc k => vcons k true (fill k) ? end
def same (n : Nat) (v w : Vec Bool n) : Bool :=
  match v with
  | vnil _ => true
  | vcons k _ t _ =>
    match w with | vnil _ => false | vcons j _ u _ => same k t (J (x => Vec Bool x) j k u ?) end
  end";
    gives(
        program,
        "same (copy 20000) (fill (copy 20000)) (fill (copy (copy 20000)))",
        "--fuel 8000000",
        "true",
    );
}

#[test]
fn many_casts_of_a_large_type_take_little_memory() {
    let constructors = String::from_iter((0..600).map(|it| format!(" | c{it} (a : A)")));
    let program = format!(
        "data E (A : Type) : Type where{constructors}\ndef v : E ? := c0 1\n#size [{}] :: List (E Nat)",
        ["v"; 600].join(", ")
    );
    gives(&program, "1", "--memory 8M", "2401\n1");
}

#[test]
fn a_value_that_is_its_own_cast_is_a_loop() {
    let programs = [
        "def x : List ? := (x :: List Nat) :: List ?",
        "def p : List ? ** Nat := ((p.1 :: List Nat) :: List ?, 1)\ndef x : List ? := if p.2 <= 1 then p.1 else []",
        "def x : List ? := match 600 return List ? rec go with | zero => x | suc k => (go k :: List Nat) end",
    ];
    for program in programs {
        let sandbox = Sandbox::with(&[("main.geq", &format!("{program}\n#eval x :: List Nat"))]);
        for flags in ["", "--gc always", "--gc always --optimise always"] {
            sandbox.geq(&format!("run main.geq --fuel 100000 {flags}")).exits(4);
        }
    }
}
