//! What it costs to find that a call recurs. `corpus/rules/folded_calls.geq` has which calls do.

use crate::sandbox::Sandbox;

const LIBRARY: &str = "
def down (n : Nat) : List Nat := match n with | zero => nil | suc k => cons n (down k) end
def merge (xs ys : List Nat) : List Nat :=
  match xs with
  | nil => ys
  | cons x s =>
    match ys with
    | nil => xs
    | cons y t => if y < x then cons y (merge xs t) else cons x (merge s ys)
    end
  end
def drain (m n fuel : Nat) : Nat :=
  match m with
  | zero => 0
  | suc _ =>
    match n with
    | zero => 1
    | suc j => match fuel with | zero => 2 | suc less => drain m j less end
    end
  end
";

fn with_queries(queries: &str) -> Sandbox {
    Sandbox::with(&[("main.geq", &format!("{LIBRARY}{queries}"))])
}

#[test]
fn a_long_known_list_costs_its_length() {
    let sandbox = with_queries(
        "#size fun (ys : List Nat) => merge (down 200) ys
         #fail def _ (ys : List Nat) : merge (down 200) ys == merge (down 201) ys := refl",
    );
    sandbox.geq("run main.geq --fuel 100000").exits(0).prints("20503\n");
}

#[test]
fn a_long_unfolding_does_not_pay_for_a_search_at_each_call() {
    let sandbox = with_queries("#size fun (n : Nat) => drain 1 n 5000");
    sandbox.geq("run main.geq --fuel 2000000 --timeout 0").exits(0).prints("25008\n");
}

#[test]
fn every_order_of_reduction_folds_the_same_call() {
    let sandbox = with_queries("#eval fun (ys : List Nat) => merge [0 + 1] (cons 0 ys)");
    let result = "fun x0 => cons 0 (merge [1] x0)\n";
    sandbox.geq("trace main.geq").exits(0).shows(result);
    for seed in 0..4 {
        let run = format!("run main.geq --engine reference --random-order {seed}");
        sandbox.geq(&run).exits(0).prints(result);
    }
}
