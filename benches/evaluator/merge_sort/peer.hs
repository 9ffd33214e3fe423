{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data List = Nil | Cons Int List
data Halves = Halves List List

random :: Int -> Int -> List
random size state = if size <= 0 then Nil else Cons state (random (size - 1) (state * 48271 `rem` 2147483647))

merge :: List -> List -> List
merge Nil ys = ys
merge xs Nil = xs
merge xs@(Cons x xs') ys@(Cons y ys') = if x <= y then Cons x (merge xs' ys) else Cons y (merge xs ys')

sort :: Int -> List -> Halves
sort size list
  | size >= 2 =
      let Halves low rest = sort (size `quot` 2) list
          Halves high others = sort (size - size `quot` 2) rest
       in Halves (merge low high) others
  | Cons x rest <- list = Halves (Cons x Nil) rest
  | otherwise = Halves Nil Nil

hash :: List -> Int -> Int
hash Nil state = state
hash (Cons x rest) state = hash rest ((state * 31 + x) `rem` 1000000007)

main :: IO ()
main = do
  [size] <- map read <$> getArgs
  let Halves sorted _ = sort size (random size 1)
  print (hash sorted 0)
