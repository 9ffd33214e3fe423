let rec is_safe (column : int) distance = function
  | [] -> true
  | other :: rest ->
      column <> other && column <> other + distance && column <> other - distance
      && is_safe column (distance + 1) rest

let rec place column rows found =
  if column <= 0 then found
  else if is_safe column 1 rows then place (column - 1) rows ((column :: rows) :: found)
  else place (column - 1) rows found

let rec extend n placements found =
  match placements with [] -> found | rows :: rest -> extend n rest (place n rows found)

let rec solve n row = if row <= 0 then [ [] ] else extend n (solve n (row - 1)) []

let () =
  let n = int_of_string Sys.argv.(1) in
  print_int (List.length (solve n n))
