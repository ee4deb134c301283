Load "../../lib/binary.v".

Inductive Trie (A : Type) : Type := | tip | fork (l : Trie A) (v : Opt A) (r : Trie A).
Arguments tip {A}.
Arguments fork {A} _ _ _.

Fixpoint find (A : Type) (k : Pos) (t : Trie A) : Opt A :=
  match t with
  | tip => none
  | fork l v r => match k with
    | one => v
    | b0 p => find A p l
    | b1 p => find A p r
    end
  end.

Fixpoint store (A : Type) (k : Pos) (x : A) (t : Trie A) : Trie A :=
  match k with
  | one => match t with
    | tip => fork tip (some x) tip
    | fork l _ r => fork l (some x) r
    end
  | b0 p => match t with
    | tip => fork (store A p x tip) none tip
    | fork l v r => fork (store A p x l) v r
    end
  | b1 p => match t with
    | tip => fork tip none (store A p x tip)
    | fork l v r => fork l v (store A p x r)
    end
  end.

Fixpoint foldTrie (A : Type) (B : Type) (f : A -> B -> B) (t : Trie A) (acc : B) : B :=
  match t with
  | tip => acc
  | fork l v r => foldTrie A B f l (match v with
    | none => foldTrie A B f r acc
    | some x => f x (foldTrie A B f r acc)
    end)
  end.

Fixpoint build (n : nat) (k : Pos) (t : Trie Pos) : Trie Pos :=
  match n with
  | O => t
  | S j => let next := stride (b1 (b0 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 (b1 one))))))))))))))))))) (b1 (b1 (b1 (b1 (b0 (b1 (b1 (b0 (b1 (b1 (b0 (b0 (b0 (b1 (b1 (b1 (b1 (b0 (b0 one))))))))))))))))))) k in
    build j next (store Pos k next t)
  end.

Fixpoint chase (n : nat) (k : Pos) (table : Trie Pos) (inverse : Trie Pos) : Trie Pos :=
  match n with
  | O => inverse
  | S j => match find Pos k table with
    | none => inverse
    | some next => chase j next table (store Pos next k inverse)
    end
  end.

Definition main : nat :=
  let n := Nat.mul 400 1000 in
  digest (foldTrie Pos Pos padd (chase n one (build n one tip) tip) one).
