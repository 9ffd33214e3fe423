{-# LANGUAGE Strict #-}
-- Otherwise GHC sees that the salt is unused, and builds one subtree for both sides.
{-# OPTIONS_GHC -fno-cse -fno-full-laziness #-}
import Control.Exception (evaluate)
import Data.Bits (shiftL)
import System.Environment (getArgs)

data Tree = Leaf | Node Tree Tree

build :: Int -> Int -> Tree
build depth salt = if depth <= 0 then Node Leaf Leaf else Node (build (depth - 1) salt) (build (depth - 1) (salt + 1))

count :: Tree -> Int
count Leaf = 0
count (Node left right) = 1 + count left + count right

many, eachDepth :: Int -> Int -> Int -> Int
many trees depth total = if trees <= 0 then total else many (trees - 1) depth (total + count (build depth trees))
eachDepth depth most total
  | depth > most = total
  | otherwise = eachDepth (depth + 2) most (many (1 `shiftL` (most - depth + 4)) depth total)

main :: IO ()
main = do
  [depth] <- map read <$> getArgs
  stretch <- evaluate (count (build (depth + 1) 0))
  lasting <- evaluate (build depth 0)
  passing <- evaluate (eachDepth 4 depth 0)
  print (stretch + passing + count lasting)
