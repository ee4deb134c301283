data Pos = One | B0 Pos | B1 Pos

data Bin = Bz | Bp Pos

data Order = Less | Same | More

data Opt a = None | Some a

psucc :: Pos -> Pos
psucc x = case x of
  One -> B0 One
  B0 p -> B1 p
  B1 p -> B0 (psucc p)

paddc :: Bool -> Pos -> Pos -> Pos
paddc c x y = case x of
  One -> case y of
    One -> if c then B1 One else B0 One
    B0 q -> if c then B0 (psucc q) else B1 q
    B1 q -> if c then B1 (psucc q) else B0 (psucc q)
  B0 p -> case y of
    One -> if c then B0 (psucc p) else B1 p
    B0 q -> if c then B1 (paddc False p q) else B0 (paddc False p q)
    B1 q -> if c then B0 (paddc True p q) else B1 (paddc False p q)
  B1 p -> case y of
    One -> if c then B1 (psucc p) else B0 (psucc p)
    B0 q -> if c then B0 (paddc True p q) else B1 (paddc False p q)
    B1 q -> if c then B1 (paddc True p q) else B0 (paddc True p q)

padd :: Pos -> Pos -> Pos
padd x y = paddc False x y

pmul :: Pos -> Pos -> Pos
pmul x y = case x of
  One -> y
  B0 p -> B0 (pmul p y)
  B1 p -> padd y (B0 (pmul p y))

pcmpk :: Order -> Pos -> Pos -> Order
pcmpk r x y = case x of
  One -> case y of
    One -> r
    B0 _ -> Less
    B1 _ -> Less
  B0 p -> case y of
    One -> More
    B0 q -> pcmpk r p q
    B1 q -> pcmpk Less p q
  B1 p -> case y of
    One -> More
    B0 q -> pcmpk More p q
    B1 q -> pcmpk r p q

pcmp :: Pos -> Pos -> Order
pcmp x y = pcmpk Same x y

peq :: Pos -> Pos -> Bool
peq x y = case x of
  One -> case y of
    One -> True
    B0 _ -> False
    B1 _ -> False
  B0 p -> case y of
    B0 q -> peq p q
    One -> False
    B1 _ -> False
  B1 p -> case y of
    B1 q -> peq p q
    One -> False
    B0 _ -> False

twice :: Bin -> Bin
twice n = case n of
  Bz -> Bz
  Bp p -> Bp (B0 p)

twice1 :: Bin -> Bin
twice1 n = case n of
  Bz -> Bp One
  Bp p -> Bp (B1 p)

predTwice :: Pos -> Pos
predTwice x = case x of
  One -> One
  B0 p -> B1 (predTwice p)
  B1 p -> B1 (B0 p)

ppred :: Pos -> Bin
ppred x = case x of
  One -> Bz
  B0 p -> Bp (predTwice p)
  B1 p -> Bp (B0 p)

psubb :: Bool -> Pos -> Pos -> Bin
psubb w x y = case x of
  One -> Bz
  B0 p -> case y of
    One -> if w then twice (ppred p) else Bp (predTwice p)
    B0 q -> if w then twice1 (psubb True p q) else twice (psubb False p q)
    B1 q -> if w then twice (psubb True p q) else twice1 (psubb True p q)
  B1 p -> case y of
    One -> if w then Bp (predTwice p) else Bp (B0 p)
    B0 q -> if w then twice (psubb False p q) else twice1 (psubb False p q)
    B1 q -> if w then twice1 (psubb True p q) else twice (psubb False p q)

lower :: Bin -> Pos -> Bin
lower r m = case r of
  Bz -> Bz
  Bp p -> case pcmp p m of
    Less -> r
    Same -> Bz
    More -> psubb False p m

pmod :: Pos -> Pos -> Bin
pmod a m = case a of
  One -> lower (Bp One) m
  B0 p -> lower (twice (pmod p m)) m
  B1 p -> lower (twice1 (pmod p m)) m

orElse :: Bin -> Pos -> Pos
orElse n d = case n of
  Bz -> d
  Bp p -> p

stride :: Pos -> Pos -> Pos -> Pos
stride m s k = orElse (lower (Bp (padd k s)) m) m

upFrom :: Nat -> Pos -> List Pos
upFrom n k = case n of
  Zero -> Nil
  Suc j -> Cons k (upFrom j (psucc k))

dbl :: Nat -> Nat
dbl n = case n of
  Zero -> Zero
  Suc k -> Suc (Suc (dbl k))

posNat :: Pos -> Nat
posNat x = case x of
  One -> lit 1
  B0 p -> dbl (posNat p)
  B1 p -> Suc (dbl (posNat p))

digest :: Pos -> Nat
digest x = case pmod x (B1 (B0 (B1 (B0 (B1 (B1 (B1 (B1 (B0 (B1 (B1 (B0 (B0 One))))))))))))) of
  Bz -> lit 0
  Bp p -> posNat p
