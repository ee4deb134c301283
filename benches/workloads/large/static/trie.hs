{-# LANGUAGE CPP #-}
module Main (main) where

#include "../../lib/prelude.hs"
#include "../../lib/binary.hs"

data Trie a = Tip | Fork (Trie a) (Opt a) (Trie a)

find :: Pos -> Trie a -> Opt a
find k t = case t of
  Tip -> None
  Fork l v r -> case k of
    One -> v
    B0 p -> find p l
    B1 p -> find p r

store :: Pos -> a -> Trie a -> Trie a
store k x t = case k of
  One -> case t of
    Tip -> Fork Tip (Some x) Tip
    Fork l _ r -> Fork l (Some x) r
  B0 p -> case t of
    Tip -> Fork (store p x Tip) None Tip
    Fork l v r -> Fork (store p x l) v r
  B1 p -> case t of
    Tip -> Fork Tip None (store p x Tip)
    Fork l v r -> Fork l v (store p x r)

foldTrie :: (a -> b -> b) -> Trie a -> b -> b
foldTrie f t acc = case t of
  Tip -> acc
  Fork l v r -> foldTrie f l (case v of
    None -> foldTrie f r acc
    Some x -> f x (foldTrie f r acc))

build :: Nat -> Pos -> Trie Pos -> Trie Pos
build n k t = case n of
  Zero -> t
  Suc j -> let next = stride (B1 (B0 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 (B1 One))))))))))))))))))) (B1 (B1 (B1 (B1 (B0 (B1 (B1 (B0 (B1 (B1 (B0 (B0 (B0 (B1 (B1 (B1 (B1 (B0 (B0 One))))))))))))))))))) k in
    build j next (store k next t)

chase :: Nat -> Pos -> Trie Pos -> Trie Pos -> Trie Pos
chase n k table inverse = case n of
  Zero -> inverse
  Suc j -> case find k table of
    None -> inverse
    Some next -> chase j next table (store next k inverse)

answer :: Nat
answer =
  let n = mul (lit 400) (lit 1000) in
  digest (foldTrie padd (chase n One (build n One Tip) Tip) One)
