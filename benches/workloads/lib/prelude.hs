-- What the prelude of geq provides, and `main`, which prints the `answer` of the including file.
-- The libraries are included as text, so that GHC optimises each program as one module.
import Prelude (Bool (..), Double, IO, Int, print, (*), (+), (-), (/), (<))

data Nat = Zero | Suc Nat

data List a = Nil | Cons a (List a)

lit :: Int -> Nat
lit 0 = Zero
lit n = Suc (lit (n - 1))

int :: Nat -> Int
int Zero = 0
int (Suc n) = 1 + int n

add :: Nat -> Nat -> Nat
add Zero n = n
add (Suc m) n = Suc (add m n)

mul :: Nat -> Nat -> Nat
mul Zero _ = Zero
mul (Suc m) n = add n (mul m n)

main :: IO ()
main = print (int answer)
