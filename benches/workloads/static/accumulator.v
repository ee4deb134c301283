Fixpoint flip (xs done : list bool) := match xs with nil => done | cons h t => flip t (cons (negb h) done) end.
Fixpoint trues n := match n with 0 => nil | S k => cons true (trues k) end.
Fixpoint again n xs := match n with 0 => xs | S k => again k (flip xs nil) end.
Fixpoint parity (xs : list bool) a := match xs with nil => a | cons h t => parity t (if h then negb a else a) end.
Definition main := parity (again 3000 (trues 3000)) true.
