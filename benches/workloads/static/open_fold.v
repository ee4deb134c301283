Load "../lib/church.v".
Definition main := fun (A : Set) (x y : A) =>
  power (times two five) 7 (A -> A -> A) (fun choose a b => choose b a) (fun a b => a) x y.
