(* Lists are built in reverse, since this OCaml makes no loop of a call under a constructor. *)
let rec random length state made =
  if length <= 0 then List.rev made else random (length - 1) (state * 48271 mod 2147483647) (state :: made)

let rec merge (xs : int list) ys made =
  match (xs, ys) with
  | [], rest | rest, [] -> List.rev_append made rest
  | x :: xs', y :: ys' -> if x <= y then merge xs' ys (x :: made) else merge xs ys' (y :: made)

let rec sort length list =
  if length >= 2 then
    let low, rest = sort (length / 2) list in
    let high, rest = sort (length - (length / 2)) rest in
    (merge low high [], rest)
  else match list with x :: rest -> ([ x ], rest) | [] -> ([], [])

let hash = List.fold_left (fun state x -> ((state * 31) + x) mod 1000000007) 0

let () =
  let length = int_of_string Sys.argv.(1) in
  print_int (hash (fst (sort length (random length 1 []))))
