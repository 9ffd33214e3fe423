"""Bugs to put in the search, for `fuzz/mutants search`. The entries are as in kernel.py, with files under core/search/src.

Each side condition that the search has a say in is broken here. The others are rules of the kernel, and are in kernel.py.
"""
CHOICES, JUDGE = 'elaborate/choices', 'elaborate/judge'

MUTANTS = [
    ('giving up is taken for a fact', CHOICES, 'Step::Lemma(⟦is_lemma(context, goal)⟧)', 'true'),
    ('giving up is taken for satisfiable', CHOICES, 'eliminated.unwrap_or(⟦Formula::FALSE⟧)', 'Formula::TRUE'),
    ('every constraint is satisfiable', CHOICES, 'Step::Domain(⟦domain(context, vars, condition)⟧)', 'Formula::TRUE'),
    ('a constraint is its own domain', CHOICES, 'Step::Domain(⟦domain(context, vars, condition)⟧)', 'condition.clone()'),
    ('a refuted lemma holds', CHOICES, 'solver::prove(&context.hypotheses(&Path::default(), goal), goal, budget) == Verdict::Valid',
     'solver::prove(&context.hypotheses(&Path::default(), goal), goal, budget) != Verdict::OutOfBudget'),
    ('a closure hands no value to its argument', CHOICES, 'takers.iter().any(|ty| ty.is_function())', 'false'),
    ('an accumulator holds only what is given and made', CHOICES, '!makes(param, param)', 'true'),
    ('every type parameter is an accumulator', CHOICES, '(param, ⟦Extent::GivenOrMade⟧)', 'Extent::UpToGiven'),
    ('type parameters are narrowed in any order', CHOICES, '(0..types.len()).any(waits_for)', 'false'),
    ('a binding has the type of the one before', CHOICES, 'Step::Let(⟦value.clone()⟧)',
     '(self.record.iter().flat_map(|steps| steps.borrow().clone()).filter_map(|step| match step {'
     ' Step::Let(value) => Some(value), _ => None }).last().unwrap_or(value.clone()))'),
    ('every call may be level', 'elaborate/mod', 'call.callee != id && !derivation.proves(&call.path, &theorem::falls(&before, &after, false))', 'true'),
    ('functions need no derivation', 'elaborate/mod', '!theorem::has_obligations(program, id, group)', 'true'),
    ('a closed form may hide a panic', 'elaborate/mod', '⟦replaceable[id.0]⟧.then', 'true'),
    ('a closed form is off by one', 'infer/signatures/closed_forms', 'closed_forms::follows(derivation(program, id), &form).then_some(form)',
     'Some(SizeExpr::Add(Box::new(form), Box::new(SizeExpr::Constant(1))))'),
    ('every group holds', JUDGE, '⟦check.failures.is_empty()⟧ } struct', 'true'),
    ('level calls may form a cycle', JUDGE, 'self.failures.len() == failures_before', 'false'),
    ('measures may have any shape', JUDGE, 'match ⟦odd_one_out(program, group)⟧', 'None'),
    ('every proposed bound holds', 'infer/signatures/bounds', 'derivation.proves(&obligation.path, &obligation.goal)', 'true'),
    ('a public function gains a precondition', 'infer/signatures/preconditions', '!written[id].public', 'true'),
    ('a function with a copy gains a precondition', 'infer/signatures/preconditions', '!problem.is_copied(id)', 'true'),
    ('a written signature is replaced', 'infer/mod', '⟦function.signature.is_none()⟧ &&', 'true'),
    ('a written measure is replaced', 'infer/mod', 'written[id].decreases.is_some()', 'false'),
    ('a weight is negative', 'infer/weights/measures', 'own.map_or(0, |(_, weight)| *weight)', 'own.map_or(0, |(_, weight)| *weight) - 1'),
    ('a copy has no rules', 'elaborate/instances', 'written[*callee].instantiate(types)',
     'Function { definition: Definition::Rules(Vec::new()), partial: true, ..written[*callee].instantiate(types) }'),
]
