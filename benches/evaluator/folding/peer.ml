type expr = Var of int | Num of int | Add of expr * expr

let rec build depth seed =
  if depth > 0 then Add (build (depth - 1) (seed + 1), build (depth - 1) (Int.max (seed - 1) 0))
  else if seed = 0 then Var 1
  else Num seed

let rec append chain last = match chain with Add (first, rest) -> Add (first, append rest last) | _ -> Add (chain, last)
let rec reassociate e = match e with Add (a, b) -> append (reassociate a) (reassociate b) | _ -> e

let rec fold e =
  match e with
  | Add (a, b) -> (
      match (fold a, fold b) with
      | Num m, Num n -> Num (m + n)
      | Num m, (Add (Num n, rest) | Add (rest, Num n)) -> Add (Num (m + n), rest)
      | a, b -> Add (a, b))
  | _ -> e

let rec evaluate = function Var index -> 3 * index | Num n -> n | Add (a, b) -> evaluate a + evaluate b
let () = print_int (evaluate (fold (reassociate (build (int_of_string Sys.argv.(1)) 1))))
