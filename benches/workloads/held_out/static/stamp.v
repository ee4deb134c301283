Definition differ (a b : bool) : bool :=
  if a then (if b then false else true) else b.

Definition majority (a b c : bool) : bool :=
  if a then (if b then true else c) else (if b then c else false).

Definition choose (a b c : bool) : bool :=
  if a then b else c.

Definition parity (a b c : bool) : bool :=
  differ a (differ b c).

Fixpoint append (A : Type) (xs ys : list A) : list A :=
  match xs with
  | nil => ys
  | cons h t => cons h (append A t ys)
  end.

Fixpoint take (A : Type) (n : nat) (xs : list A) : list A :=
  match n with
  | O => nil
  | S k => match xs with | nil => nil | cons h t => cons h (take A k t) end
  end.

Fixpoint drop (A : Type) (n : nat) (xs : list A) : list A :=
  match n with
  | O => xs
  | S k => match xs with | nil => nil | cons _ t => drop A k t end
  end.

Fixpoint copies (A : Type) (n : nat) (x : A) : list A :=
  match n with
  | O => nil
  | S k => cons x (copies A k x)
  end.

Fixpoint zipWith (A : Type) (f : A -> A -> A) (xs ys : list A) : list A :=
  match xs with
  | nil => nil
  | cons x s => match ys with | nil => nil | cons y t => cons (f x y) (zipWith A f s t) end
  end.

Fixpoint zipWith3 (A : Type) (f : A -> A -> A -> A) (xs ys zs : list A) : list A :=
  match xs with
  | nil => nil
  | cons x s => match ys with
    | nil => nil
    | cons y t => match zs with | nil => nil | cons z u => cons (f x y z) (zipWith3 A f s t u) end
    end
  end.

Fixpoint ripple (carry : bool) (xs ys : list bool) : list bool :=
  match xs with
  | nil => nil
  | cons x s => match ys with
    | nil => nil
    | cons y t => cons (parity carry x y) (ripple (majority carry x y) s t)
    end
  end.

Definition plus (xs ys : list bool) : list bool :=
  ripple false xs ys.

Fixpoint increment (xs : list bool) : list bool :=
  match xs with
  | nil => nil
  | cons x t => if x then cons false (increment t) else cons true t
  end.

Definition rotateRight (n : nat) (w : list bool) : list bool :=
  append bool (drop bool n w) (take bool n w).

Fixpoint byte (n : nat) : list bool :=
  match n with
  | O => copies bool 8 false
  | S k => increment (byte k)
  end.

Definition word (a b c d : nat) : list bool :=
  append bool (byte d) (append bool (byte c) (append bool (byte b) (byte a))).

Definition wordAt (n : nat) (ws : list (list bool)) : list bool :=
  match drop (list bool) n ws with
  | nil => nil
  | cons w _ => w
  end.

Definition slide (window : list (list bool)) : list (list bool) :=
  let mixed := zipWith3 bool parity (wordAt 13 window) (wordAt 8 window) (wordAt 2 window) in
  let next := rotateRight 31 (zipWith bool differ mixed (wordAt 0 window)) in
  append (list bool) (drop (list bool) 1 window) (cons next nil).

Inductive State : Set := | state (a b c d e : list bool).

Inductive Stage : Set := | stage (f : bool -> bool -> bool -> bool) (k : list bool).

Definition round (how : Stage) (w : list bool) (s : State) : State :=
  match how with
  | stage f k => match s with
    | state a b c d e =>
      state (plus (plus (rotateRight 27 a) (zipWith3 bool f b c d)) (plus e (plus k w))) a (rotateRight 2 b) c d
    end
  end.

Fixpoint rounds (todo : list Stage) (window : list (list bool)) (s : State) : State :=
  match todo with
  | nil => s
  | cons how rest => rounds rest (slide window) (round how (wordAt 0 window) s)
  end.

Definition twenty (f : bool -> bool -> bool -> bool) (k : list bool) (rest : list Stage) : list Stage :=
  append Stage (copies Stage 20 (stage f k)) rest.

Definition stages : list Stage :=
  let late := twenty majority (word 143 27 188 220) (twenty parity (word 202 98 193 214) nil) in
  twenty choose (word 90 130 121 153) (twenty parity (word 110 217 235 161) late).

Definition initial : State :=
  state (word 103 69 35 1) (word 239 205 171 137) (word 152 186 220 254) (word 16 50 84 118) (word 195 210 225 240).

Definition padding : list (list bool) :=
  cons (word 128 0 0 0) (append (list bool) (copies (list bool) 13 (word 0 0 0 0)) (cons (word 0 0 0 32) nil)).

Definition sha1 (message : list bool) : list bool :=
  match initial with
  | state a b c d e => match rounds stages (cons message padding) initial with
    | state p q r s t =>
      append bool (plus e t) (append bool (plus d s) (append bool (plus c r) (append bool (plus b q) (plus a p))))
    end
  end.

Fixpoint below (sofar : bool) (xs ys : list bool) : bool :=
  match xs with
  | nil => sofar
  | cons x s => match ys with
    | nil => sofar
    | cons y t => if differ x y then below y s t else below sofar s t
    end
  end.

Fixpoint search (n : nat) (nonce best least : list bool) : list bool :=
  match n with
  | O => best
  | S k => let h := sha1 nonce in
    if below false h least then search k (increment nonce) nonce h else search k (increment nonce) best least
  end.

Fixpoint number (w : list bool) : nat :=
  match w with
  | nil => O
  | cons x t => if x then S (Nat.mul 2 (number t)) else Nat.mul 2 (number t)
  end.

Definition main : nat :=
  number (search 1000 (word 0 0 0 0) nil (copies bool 160 true)).
