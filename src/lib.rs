//! GEq: a gradual dependently typed language with propositional equality.
