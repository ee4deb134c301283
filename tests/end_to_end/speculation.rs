//! Hot code speculates, and a program that relies on laziness still gets by on little fuel and memory.

use crate::sandbox::Sandbox;

const LIBRARY: &str = "
def spin (b : Bool) : Bool := if b then spin false else spin true
def slow (n : Nat) (b : Bool) : Bool := match n with | zero => b | suc k => slow k (not b) end
def from (n : Nat) : List Nat := cons n (from (suc n))
def ones (n : Nat) : List Nat := match n with | zero => nil | suc k => cons 1 (ones k) end
def last (l : List Nat) (d : Nat) : Nat := match l with | nil => d | cons h t => last t h end
def nth (n : Nat) (l : List Nat) : Nat :=
  match l with | nil => 0 | cons h t => match n with | zero => h | suc k => nth k t end end
data Tree : Type where | node (left : Tree) (label : Nat) (right : Tree)
def tree (n : Nat) : Tree := node (tree (suc n)) n (tree n)
def left (n : Nat) (t : Tree) : Nat :=
  match t with | node l v _ => match n with | zero => v | suc k => left k l end end
";

/// Runs `program` within these `limits`, with native code and without, in the same steps.
#[track_caller]
fn gives(program: &str, limits: &str, expected: &str) {
    let sandbox = Sandbox::with(&[("main.geq", &format!("{LIBRARY}{program}"))]);
    let [interpreted, native] = ["never", "auto"].map(|jit| {
        let ran = sandbox.geq(&format!("run main.geq --stats --timeout 0 {limits} --jit {jit}"));
        ran.exits(0).prints(&format!("{expected}\n"));
        let steps = ran.stderr.lines().filter_map(|line| Some(line.split_once(" steps")?.0));
        steps.map(str::to_owned).collect::<Vec<_>>()
    });
    assert!(!native.is_empty());
    assert_eq!(interpreted, native);
}

/// A loop that passes on `argument`, and never needs it.
fn ignoring(argument: &str) -> String {
    format!(
        "def go (n : Nat) (x : Bool) : Nat := match n with | zero => 7 | suc k => go k ({argument}) end
         #eval go 200000 true"
    )
}

#[test]
fn an_argument_that_is_not_needed_may_diverge_or_be_dear() {
    for argument in ["spin x", "slow 5000 x", "slow 5000 (k < 1)", "slow 200 (k < 1)"] {
        gives(&ignoring(argument), "--fuel 3000000", "7");
    }
}

#[test]
fn an_argument_that_is_not_needed_may_be_a_loop() {
    gives(
        &format!("def itself : Bool := itself\n{}", ignoring("not itself")),
        "--fuel 300000",
        "7",
    );
}

#[test]
fn an_accumulator_takes_little_memory_whether_or_not_the_world_is_closed() {
    for start in ["true", "true :: ?"] {
        let program = format!(
            "def go (n : Nat) (x : Bool) : Bool :=
               match n with | zero => x | suc k => go k (slow 3 x) end
             #eval go 500001 ({start})"
        );
        gives(&program, "--memory 2M", "false");
    }
}

#[test]
fn endless_data_is_computed_little_further_than_it_is_needed() {
    for needed in ["nth 3 (from k)", "left 3 (tree k)"] {
        let program = format!(
            "def go (n : Nat) : Bool :=
               match n with | zero => true | suc k => if {needed} < 3 then false else go k end
             #eval go 100000"
        );
        gives(&program, "--fuel 10000000 --memory 32M", "true");
    }
}

#[test]
fn layers_over_an_endless_tree_stay_lazy() {
    let program = "
        def map (t : Tree) : Tree := match t with | node l v r => node (map l) (suc v) (map r) end
        def go (n : Nat) (t : Tree) : Bool :=
          match n with | zero => true | suc k => if left 3 t < 1 then false else go k (map t) end
        #eval go 20000 (tree 1)";
    gives(program, "--fuel 10000000", "true");
}

#[test]
fn the_cells_of_a_table_stay_eager_when_its_rows_take_too_long() {
    let program = "
        def sweep (f : Bool -> Bool -> Bool) (west : Bool) (row : List Bool) : List Bool :=
          match row with | nil => nil | cons h t => let x := f west h in cons x (sweep f x t) end
        def blank (n : Nat) : List Bool := match n with | zero => nil | suc k => cons true (blank k) end
        def final (l : List Bool) (d : Bool) : Bool := match l with | nil => d | cons h t => final t h end
        def rows (f : Bool -> Bool -> Bool) (n : Nat) (row : List Bool) : List Bool :=
          match n with | zero => row | suc k => sweep f false (rows f k row) end
        #eval final (rows (fun a b => if a then slow 3 b else slow 2 b) 2047 (blank 1025)) (false :: ?)";
    gives(program, "--memory 16M", "false");
}

#[test]
fn a_loop_catches_up_on_the_thunks_that_it_left_while_it_was_cold() {
    let program = "
        def mix (l : List Bool) (x : Bool) : Bool :=
          match l with | nil => x | cons h t => if h then mix t (slow 3 x) else mix t (slow 2 x) end
        def each (all l : List Bool) : List Bool :=
          match l with | nil => nil | cons h t => cons (mix all h) (each all t) end
        def go (n : Nat) (l : List Bool) : List Bool := match n with | zero => l | suc k => go k (each l l) end
        def blank (n : Nat) : List Bool := match n with | zero => nil | suc k => cons false (blank k) end
        #eval mix (go 10000 (cons true (blank 19))) false";
    gives(program, "--memory 3M", "true");
}

#[test]
fn an_endless_chain_that_is_made_as_it_is_forced_is_no_backlog() {
    let endless = "def endless (f : Bool -> Bool) (b : Bool) : Bool := f (endless f b)\n";
    gives(&format!("{endless}{}", ignoring("endless not x")), "--fuel 5000000", "7");
}

#[test]
fn a_loop_of_tail_calls_through_thunks_is_no_backlog() {
    let program = "
        def fold (f : Bool -> Bool -> Bool) (n : Nat) : Bool :=
          match n with | zero => true | suc k => f true (fold f k) end
        #eval fold (fun a b => if a then b else false) 2000000";
    gives(program, "--fuel 5000000", "true");
}

#[test]
fn streams_that_are_kept_are_not_run_far_past_what_is_read() {
    let program = "
        def streams (n : Nat) : List (List Nat) := match n with | zero => nil | suc k => cons (from k) (streams k) end
        def heads (l : List (List Nat)) (d : Nat) : Nat :=
          match l with | nil => d | cons h t => match h with | nil => 1 | cons n _ => heads t n end end
        #eval let l := streams 200000 in match heads l 1 with | zero => heads l 1 | suc _ => 1 end";
    gives(program, "--fuel 6000000", "0");
}

#[test]
fn strict_code_is_dropped_once_a_scrutinee_may_be_no_constructor() {
    let program = "
        def pick (n : Nat) (x : Bool) : Bool := match n with | zero => x | suc k => pick k (not x) end
        def go (n m : Nat) (f : Bool -> Bool) : Bool := pick m (f (n < 1))
        def often (n : Nat) : Bool :=
          match n with | zero => true | suc k => if go k 2 not then often k else true end
        #eval often 5000\n";
    gives(&format!("{program}#eval go 0 ? spin"), "--fuel 1000000", "true\n?");
}

#[test]
fn floats_in_registers_give_way_to_thunks_and_unknowns() {
    let program = "
        def go (n : Nat) (x y : Float) : Float :=
          match n with | zero => x | suc k => go k (fadd x 0.5) (fmul y (fdiv 0.0 0.0)) end
        def never (b : Bool) : Float := if spin b then 1.0 else 2.0
        #eval go 10001 0.0 1.0
        #eval go 10001 0.0 (never true)
        #eval go 10001 ? 1.0";
    gives(program, "--fuel 3000000", "5000.5\n5000.5\n?");
}

#[test]
fn a_waiting_projection_keeps_only_its_field() {
    let program = "
        def split (l : List Nat) : List Nat ** Bool :=
          match l with | nil => (nil, true) | cons h t => let r := split t in (cons h r.1, r.2) end
        #eval let r := split (ones 500000) in (last r.1 0, r.2)";
    gives(program, "--memory 2M", "(1, true)");
}

#[test]
fn a_definition_is_freed_once_nothing_can_need_it() {
    let named = "def xs : List Nat := ones 1000000\n#eval suc (last xs 0)\n";
    gives(&format!("{named}#eval 2"), "--memory 4M", "2\n2");
    let sandbox = Sandbox::with(&[("main.geq", &format!("{LIBRARY}{named}#eval nth 0 xs"))]);
    // At some of these, to abandon a speculation does not free enough.
    for memory in ["3900K", "4000K", "4M", "4200K"] {
        sandbox.geq(&format!("run main.geq --memory {memory}")).exits(4);
    }
}

#[test]
fn sums_of_sums_take_linear_steps() {
    let program = "
        def total (n sum : Nat) : Nat := match n with | zero => sum | suc k => total k (sum + n * n) end
        def down (n : Nat) : Nat := match n with | zero => 0 | suc k => down k + nth 1 (from k) end
        #eval total 100000 0
        #eval down 100000";
    gives(program, "--fuel 5000000", "333338333350000\n5000050000");
}

#[test]
fn a_product_that_is_not_needed_in_full_is_not_computed() {
    let program = "
        def square (n x : Nat) : Nat := match n with | zero => x | suc k => square k (x * x) end
        #eval square 60 3 < 5
        #eval square 19 2 - square 18 4";
    gives(program, "--fuel 1000000", "false\n0");
}
