(* Load binary.v first. *)

Inductive Base : Set := | bA | bC | bG | bT.

Definition baseOf (k : Pos) : Base :=
  match k with
  | one => bA
  | b0 p => match p with
    | b0 _ => bA
    | one => bC
    | b1 _ => bC
    end
  | b1 p => match p with
    | b0 _ => bG
    | one => bT
    | b1 _ => bT
    end
  end.

Fixpoint scramble (n : nat) (s : Pos) (k : Pos) : list Base :=
  match n with
  | O => nil
  | S j => cons (baseOf k) (scramble j (stride (b1 (b0 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 one))))))))))) (b1 (b0 (b1 (b1 (b0 (b0 (b0 (b0 (b0 (b1 one)))))))))) s) (stride (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 one)))))))))))) s k))
  end.

Definition baseCmp (a : Base) (b : Base) : Order :=
  match a with
  | bA => match b with
    | bA => same
    | bC => less
    | bG => less
    | bT => less
    end
  | bC => match b with
    | bA => more
    | bC => same
    | bG => less
    | bT => less
    end
  | bG => match b with
    | bT => less
    | bG => same
    | bA => more
    | bC => more
    end
  | bT => match b with
    | bT => same
    | bA => more
    | bC => more
    | bG => more
    end
  end.
