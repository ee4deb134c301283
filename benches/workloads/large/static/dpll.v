Load "../../lib/binary.v".

Fixpoint mapList (A : Type) (B : Type) (f : A -> B) (xs : list A) : list B :=
  match xs with
  | nil => nil
  | cons h t => cons (f h) (mapList A B f t)
  end.

Fixpoint append (A : Type) (xs : list A) (ys : list A) : list A :=
  match xs with
  | nil => ys
  | cons h t => cons h (append A t ys)
  end.

Fixpoint flatMap (A : Type) (B : Type) (f : A -> list B) (xs : list A) : list B :=
  match xs with
  | nil => nil
  | cons h t => append B (f h) (flatMap A B f t)
  end.

Inductive Lit : Set := | yes (v : Pos) | no (v : Pos).

Inductive Verdict : Set := | sat | unsat (conflicts : Pos).

Definition flip (l : Lit) : Lit :=
  match l with
  | yes v => no v
  | no v => yes v
  end.

Definition relate (l : Lit) (m : Lit) : Order :=
  match l with
  | yes v => match m with
    | yes w => if peq v w then same else more
    | no w => if peq v w then less else more
    end
  | no v => match m with
    | yes w => if peq v w then less else more
    | no w => if peq v w then same else more
    end
  end.

Fixpoint strip (l : Lit) (c : list Lit) : Opt (list Lit) :=
  match c with
  | nil => some nil
  | cons m t => match relate l m with
    | same => none
    | less => some t
    | more => match strip l t with
      | none => none
      | some r => some (cons m r)
      end
    end
  end.

Fixpoint assign (l : Lit) (f : list (list Lit)) : Opt (list (list Lit)) :=
  match f with
  | nil => some nil
  | cons c rest => match strip l c with
    | none => assign l rest
    | some d => match d with
      | nil => none
      | cons _ _ => match assign l rest with
        | none => none
        | some r => some (cons d r)
        end
      end
    end
  end.

Fixpoint findUnit (f : list (list Lit)) : Opt Lit :=
  match f with
  | nil => none
  | cons c rest => match c with
    | nil => findUnit rest
    | cons l t => match t with
      | nil => some l
      | cons _ _ => findUnit rest
      end
    end
  end.

Fixpoint dpll (fuel : nat) (state : Opt (list (list Lit))) : Verdict :=
  match fuel with
  | O => sat
  | S k => match state with
    | none => unsat one
    | some f => match findUnit f with
      | some l => dpll k (assign l f)
      | none => match f with
        | nil => sat
        | cons c _ => match c with
          | nil => unsat one
          | cons l _ => match dpll k (assign l f) with
            | sat => sat
            | unsat a => match dpll k (assign (flip l) f) with
              | sat => sat
              | unsat b => unsat (padd a b)
              end
            end
          end
        end
      end
    end
  end.

Definition slot (pigeon : Pos) (hole : Pos) : Pos :=
  padd (pmul (b0 (b0 (b0 (b0 one)))) pigeon) hole.

Fixpoint apart (hole : Pos) (pigeons : list Pos) : list (list Lit) :=
  match pigeons with
  | nil => nil
  | cons p t => append (list Lit) (mapList Pos (list Lit) (fun (q : Pos) => cons (no (slot p hole)) (cons (no (slot q hole)) nil)) t) (apart hole t)
  end.

Definition pigeonhole (extra : nat) (n : nat) : list (list Lit) :=
  let holes := upFrom n one in
  let pigeons := upFrom (Nat.add extra n) one in
  append (list Lit) (mapList Pos (list Lit) (fun (p : Pos) => mapList Pos Lit (fun (h : Pos) => yes (slot p h)) holes) pigeons) (flatMap Pos (list Lit) (fun (h : Pos) => apart h pigeons) holes).

Definition report (v : Verdict) : nat :=
  match v with
  | sat => 0
  | unsat n => digest n
  end.

Definition main : nat :=
  report (dpll 200 (some (pigeonhole 12 7))).
