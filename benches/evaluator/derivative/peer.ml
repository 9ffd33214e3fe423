type expr = Num of int | X | Add of expr * expr | Mul of expr * expr | Pow of expr * expr | Ln of expr

let rec add f g =
  match (f, g) with
  | Num m, Num n -> Num (m + n)
  | Num 0, _ -> g
  | _, Num 0 -> f
  | Num m, Add (Num n, h) -> add (Num (m + n)) h
  | _, Num _ -> Add (g, f)
  | Add (a, b), _ -> add a (add b g)
  | _ -> Add (f, g)

let rec mul f g =
  match (f, g) with
  | Num m, Num n -> Num (m * n)
  | Num 0, _ | _, Num 1 -> f
  | _, Num 0 | Num 1, _ -> g
  | Num m, Mul (Num n, h) -> mul (Num (m * n)) h
  | _, Num _ -> Mul (g, f)
  | Mul (a, b), _ -> mul a (mul b g)
  | _ -> Mul (f, g)

let pow f g = match g with Num 0 -> Num 1 | Num 1 -> f | _ -> Pow (f, g)

let rec derive e =
  match e with
  | Num _ -> Num 0
  | X -> Num 1
  | Add (f, g) -> add (derive f) (derive g)
  | Mul (f, g) -> add (mul f (derive g)) (mul g (derive f))
  | Pow (f, g) -> mul e (add (mul (mul g (derive f)) (pow f (Num (-1)))) (mul (Ln f) (derive g)))
  | Ln f -> mul (derive f) (pow f (Num (-1)))

let rec leaves = function
  | Num _ | X -> 1
  | Add (f, g) | Mul (f, g) | Pow (f, g) -> leaves f + leaves g
  | Ln f -> leaves f

let rec repeat times e = if times <= 0 then e else repeat (times - 1) (derive e)
let () = print_int (leaves (repeat (int_of_string Sys.argv.(1)) (Pow (X, X))))
