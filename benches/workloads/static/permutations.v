Load "../lib/unary.v".
Fixpoint map (A B : Set) (f : A -> B) (xs : list A) : list B :=
  match xs with nil => nil | cons h t => cons (f h) (map A B f t) end.
Fixpoint fold (A B : Set) (f : A -> B -> B) (last : B) (xs : list A) : B :=
  match xs with nil => last | cons h t => f h (fold A B f last t) end.
Definition bind (A B : Set) (xs : list A) (f : A -> list B) : list B :=
  fold A (list B) (fun x rest => fold B (list B) cons rest (f x)) nil xs.
Fixpoint insertions (A : Set) (x : A) (xs : list A) : list (list A) :=
  match xs with
  | nil => cons (cons x nil) nil
  | cons h t => cons (cons x xs) (map (list A) (list A) (cons h) (insertions A x t))
  end.
Fixpoint permutations (A : Set) (xs : list A) : list (list A) :=
  match xs with
  | nil => cons nil nil
  | cons h t => bind (list A) (list A) (permutations A t) (insertions A h)
  end.
Fixpoint range (from count : N) : list N := match count with Z => nil | S k => cons from (range (S from) k) end.
Fixpoint deranged (position : N) (xs : list N) : bool :=
  match xs with
  | nil => true
  | cons h t => if equal position h then false else deranged (S position) t
  end.
Fixpoint count (all : list (list N)) (top left seen : N) : N :=
  match all with
  | nil => seen
  | cons xs rest =>
    if deranged Z xs
    then match left with Z => count rest top top Z | S k => count rest top k (S seen) end
    else count rest top left seen
  end.
Definition main := let top := fromNat 999 in toNat (count (permutations N (range Z (fromNat 10))) top top Z).
