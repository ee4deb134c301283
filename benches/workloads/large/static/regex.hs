{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"
#include "../../lib/dna.hs"

data Re = Void | Eps | Any | Chr Base | Alt Re Re | Cat Re Re | Star Re

reCmp :: Re -> Re -> Order
reCmp r s = case r of
  Void -> case s of
    Void -> Same
    Eps -> Less
    Any -> Less
    Chr _ -> Less
    Alt _ _ -> Less
    Cat _ _ -> Less
    Star _ -> Less
  Eps -> case s of
    Void -> More
    Eps -> Same
    Any -> Less
    Chr _ -> Less
    Alt _ _ -> Less
    Cat _ _ -> Less
    Star _ -> Less
  Any -> case s of
    Void -> More
    Eps -> More
    Any -> Same
    Chr _ -> Less
    Alt _ _ -> Less
    Cat _ _ -> Less
    Star _ -> Less
  Chr c -> case s of
    Void -> More
    Eps -> More
    Any -> More
    Chr d -> baseCmp c d
    Alt _ _ -> Less
    Cat _ _ -> Less
    Star _ -> Less
  Alt a b -> case s of
    Alt c d -> case reCmp a c of
      Same -> reCmp b d
      Less -> Less
      More -> More
    Cat _ _ -> Less
    Star _ -> Less
    Void -> More
    Eps -> More
    Any -> More
    Chr _ -> More
  Cat a b -> case s of
    Cat c d -> case reCmp a c of
      Same -> reCmp b d
      Less -> Less
      More -> More
    Star _ -> Less
    Void -> More
    Eps -> More
    Any -> More
    Chr _ -> More
    Alt _ _ -> More
  Star a -> case s of
    Star c -> reCmp a c
    Void -> More
    Eps -> More
    Any -> More
    Chr _ -> More
    Alt _ _ -> More
    Cat _ _ -> More

pairUp :: Re -> Re -> Re
pairUp r s = case reCmp r s of
  Less -> Alt r s
  Same -> s
  More -> Alt s r

insertAlt :: Re -> Re -> Re
insertAlt r s = case s of
  Void -> r
  Alt a b -> case reCmp r a of
    Less -> Alt r s
    Same -> s
    More -> Alt a (insertAlt r b)
  Eps -> pairUp r s
  Any -> pairUp r s
  Chr _ -> pairUp r s
  Cat _ _ -> pairUp r s
  Star _ -> pairUp r s

mkAlt :: Re -> Re -> Re
mkAlt r s = case r of
  Void -> s
  Alt a b -> mkAlt a (mkAlt b s)
  Eps -> insertAlt r s
  Any -> insertAlt r s
  Chr _ -> insertAlt r s
  Cat _ _ -> insertAlt r s
  Star _ -> insertAlt r s

mkCat :: Re -> Re -> Re
mkCat r s = case r of
  Void -> Void
  Eps -> s
  Any -> Cat r s
  Chr _ -> Cat r s
  Alt _ _ -> Cat r s
  Cat _ _ -> Cat r s
  Star _ -> Cat r s

nullable :: Re -> Bool
nullable r = case r of
  Eps -> True
  Star _ -> True
  Alt a b -> if nullable a then True else nullable b
  Cat a b -> if nullable a then nullable b else False
  Void -> False
  Any -> False
  Chr _ -> False

derive :: Base -> Re -> Re
derive c r = case r of
  Void -> Void
  Eps -> Void
  Any -> Eps
  Chr d -> case baseCmp c d of
    Same -> Eps
    Less -> Void
    More -> Void
  Alt a b -> mkAlt (derive c a) (derive c b)
  Cat a b -> if nullable a then mkAlt (mkCat (derive c a) b) (derive c b) else mkCat (derive c a) b
  Star a -> mkCat (derive c a) r

scan :: List Base -> Re -> Pos -> Pos
scan text r hits = case text of
  Nil -> hits
  Cons c t -> let d = derive c r in
    if nullable d then scan t d (psucc hits) else scan t d hits

gap :: Nat -> Re -> Re
gap n r = case n of
  Zero -> r
  Suc k -> Cat Any (gap k r)

motif :: Re
motif =
  Cat (Star Any) (Alt (Cat (Chr BA) (gap (lit 12) (Cat (Star (Alt (Chr BC) (Chr BG))) (Chr BT)))) (Cat (Alt (Chr BG) (Chr BT)) (gap (lit 7) (Cat (Chr BC) (Star (Cat (Chr BA) Any))))))

answer :: Nat
answer =
  digest (scan (scramble (mul (lit 700) (lit 1000)) (B1 (B0 (B1 (B1 (B0 (B0 One)))))) (B1 (B0 One))) motif One)
