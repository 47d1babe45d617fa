package gatewright.truth_test

import data.gatewright.truth

test_one_true_part_settles_an_or if truth.any_of([{"a"}, false, true]) == true

test_one_false_part_settles_an_and if truth.all_of([{"a"}, true, false]) == false

test_unknown_keeps_every_path_at_fault if {
	truth.any_of([{"a"}, false, {"b"}]) == {"a", "b"}
	truth.all_of([{"a"}, true, {"b"}]) == {"a", "b"}
	truth.both({"a"}, {"b"}) == {"a", "b"}
}

test_unknown_without_a_path_is_still_unknown if truth.all_of([true, set()]) == set()

test_an_empty_or_is_false_and_an_empty_and_is_true if {
	truth.any_of([]) == false
	truth.all_of([]) == true
}

test_not_leaves_unknown_alone if [truth.negate(value) | some value in [true, false, {"a"}]] == [false, true, {"a"}]
