{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"

differ :: Bool -> Bool -> Bool
differ a b = if a then if b then False else True else b

majority :: Bool -> Bool -> Bool -> Bool
majority a b c = if a then if b then True else c else if b then c else False

choose :: Bool -> Bool -> Bool -> Bool
choose a b c = if a then b else c

parity :: Bool -> Bool -> Bool -> Bool
parity a b c = differ a (differ b c)

append :: List a -> List a -> List a
append xs ys = case xs of
  Nil -> ys
  Cons h t -> Cons h (append t ys)

take :: Nat -> List a -> List a
take n xs = case n of
  Zero -> Nil
  Suc k -> case xs of
    Nil -> Nil
    Cons h t -> Cons h (take k t)

drop :: Nat -> List a -> List a
drop n xs = case n of
  Zero -> xs
  Suc k -> case xs of
    Nil -> Nil
    Cons _ t -> drop k t

copies :: Nat -> a -> List a
copies n x = case n of
  Zero -> Nil
  Suc k -> Cons x (copies k x)

zipWith :: (a -> a -> a) -> List a -> List a -> List a
zipWith f xs ys = case xs of
  Nil -> Nil
  Cons x s -> case ys of
    Nil -> Nil
    Cons y t -> Cons (f x y) (zipWith f s t)

zipWith3 :: (a -> a -> a -> a) -> List a -> List a -> List a -> List a
zipWith3 f xs ys zs = case xs of
  Nil -> Nil
  Cons x s -> case ys of
    Nil -> Nil
    Cons y t -> case zs of
      Nil -> Nil
      Cons z u -> Cons (f x y z) (zipWith3 f s t u)

ripple :: Bool -> List Bool -> List Bool -> List Bool
ripple carry xs ys = case xs of
  Nil -> Nil
  Cons x s -> case ys of
    Nil -> Nil
    Cons y t -> Cons (parity carry x y) (ripple (majority carry x y) s t)

plus :: List Bool -> List Bool -> List Bool
plus xs ys = ripple False xs ys

increment :: List Bool -> List Bool
increment xs = case xs of
  Nil -> Nil
  Cons x t -> if x then Cons False (increment t) else Cons True t

rotateRight :: Nat -> List Bool -> List Bool
rotateRight n w = append (drop n w) (take n w)

byte :: Nat -> List Bool
byte n = case n of
  Zero -> copies (lit 8) False
  Suc k -> increment (byte k)

word :: Nat -> Nat -> Nat -> Nat -> List Bool
word a b c d = append (byte d) (append (byte c) (append (byte b) (byte a)))

wordAt :: Nat -> List (List Bool) -> List Bool
wordAt n ws = case drop n ws of
  Nil -> Nil
  Cons w _ -> w

slide :: List (List Bool) -> List (List Bool)
slide window =
  let mixed = zipWith3 parity (wordAt (lit 13) window) (wordAt (lit 8) window) (wordAt (lit 2) window) in
  let next = rotateRight (lit 31) (zipWith differ mixed (wordAt (lit 0) window)) in
  append (drop (lit 1) window) (Cons next Nil)

data State = State (List Bool) (List Bool) (List Bool) (List Bool) (List Bool)

data Stage = Stage (Bool -> Bool -> Bool -> Bool) (List Bool)

round :: Stage -> List Bool -> State -> State
round how w s = case how of
  Stage f k -> case s of
    State a b c d e -> State (plus (plus (rotateRight (lit 27) a) (zipWith3 f b c d)) (plus e (plus k w))) a (rotateRight (lit 2) b) c d

rounds :: List Stage -> List (List Bool) -> State -> State
rounds todo window s = case todo of
  Nil -> s
  Cons how rest -> rounds rest (slide window) (round how (wordAt (lit 0) window) s)

twenty :: (Bool -> Bool -> Bool -> Bool) -> List Bool -> List Stage -> List Stage
twenty f k rest = append (copies (lit 20) (Stage f k)) rest

stages :: List Stage
stages =
  let late = twenty majority (word (lit 143) (lit 27) (lit 188) (lit 220)) (twenty parity (word (lit 202) (lit 98) (lit 193) (lit 214)) Nil) in
  twenty choose (word (lit 90) (lit 130) (lit 121) (lit 153)) (twenty parity (word (lit 110) (lit 217) (lit 235) (lit 161)) late)

initial :: State
initial =
  State (word (lit 103) (lit 69) (lit 35) (lit 1)) (word (lit 239) (lit 205) (lit 171) (lit 137)) (word (lit 152) (lit 186) (lit 220) (lit 254)) (word (lit 16) (lit 50) (lit 84) (lit 118)) (word (lit 195) (lit 210) (lit 225) (lit 240))

padding :: List (List Bool)
padding =
  Cons (word (lit 128) (lit 0) (lit 0) (lit 0)) (append (copies (lit 13) (word (lit 0) (lit 0) (lit 0) (lit 0))) (Cons (word (lit 0) (lit 0) (lit 0) (lit 32)) Nil))

sha1 :: List Bool -> List Bool
sha1 message = case initial of
  State a b c d e -> case rounds stages (Cons message padding) initial of
    State p q r s t -> append (plus e t) (append (plus d s) (append (plus c r) (append (plus b q) (plus a p))))

below :: Bool -> List Bool -> List Bool -> Bool
below sofar xs ys = case xs of
  Nil -> sofar
  Cons x s -> case ys of
    Nil -> sofar
    Cons y t -> if differ x y then below y s t else below sofar s t

search :: Nat -> List Bool -> List Bool -> List Bool -> List Bool
search n nonce best least = case n of
  Zero -> best
  Suc k -> let h = sha1 nonce in
    if below False h least then search k (increment nonce) nonce h else search k (increment nonce) best least

number :: List Bool -> Nat
number w = case w of
  Nil -> Zero
  Cons x t -> if x then Suc (mul (lit 2) (number t)) else mul (lit 2) (number t)

answer :: Nat
answer =
  number (search (lit 1000) (word (lit 0) (lit 0) (lit 0) (lit 0)) Nil (copies (lit 160) True))
