Inductive Vec (A : Type) (n : nat) : Type :=
| vnil (empty : n = 0)
| vcons (k : nat) (head : A) (tail : Vec A k) (longer : n = S k).

Fixpoint replicate (n : nat) : Vec bool n :=
  match n with 0 => vnil _ _ eq_refl | S k => vcons _ _ k true (replicate k) eq_refl end.

Fixpoint negate (n : nat) (v : Vec bool n) : Vec bool n :=
  match v with
  | vnil _ _ e => vnil _ _ e
  | vcons _ _ k h t e =>
    eq_rect (S k) (Vec bool) (vcons _ _ k (negb h) (negate k t) eq_refl) n (eq_ind n (fun m => m = n) eq_refl (S k) e)
  end.

Fixpoint again (times n : nat) (v : Vec bool n) : Vec bool n :=
  match times with 0 => v | S k => again k n (negate n v) end.

Fixpoint all (n : nat) (v : Vec bool n) : bool :=
  match v with vnil _ _ _ => true | vcons _ _ k h t _ => if h then all k t else false end.

Definition main := all 2000 (again 4000 2000 (replicate 2000)).
