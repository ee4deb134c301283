Load "../lib/unary.v".
Fixpoint ackermann (m : N) : N -> N :=
  match m with
  | Z => S
  | S j => fix inner (n : N) : N :=
    match n with
    | Z => ackermann j (S Z)
    | S k => ackermann j (inner k)
    end
  end.
Definition main := toNat (ackermann (fromNat 3) (fromNat 10)).
