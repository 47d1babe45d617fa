package gatewright.conditions_test

import data.gatewright.conditions

_x := {"path": "resource.x"}

_truth(term, facts) := result if result := conditions.of_term(term) with input.facts as facts

test_has_is_never_unknown if {
	term := {"op": "has", "left": _x}
	[_truth(term, facts) | some facts in [{}, {"resource.x": null}, {"resource.x": false}]] == [false, false, true]
}

test_an_absent_path_is_unknown_even_against_an_empty_list if {
	_truth({"op": "in", "left": _x, "right": {"value": []}, "negated": true}, {}) == {"resource.x"}
}

test_only_the_literal_null_matches_null if {
	facts := {"resource.x": null, "subject.id": null}
	_truth({"op": "==", "left": _x, "right": {"value": null}, "literalNull": true}, facts) == true
	_truth({"op": "==", "left": _x, "right": {"path": "subject.id"}}, facts) == false
}

test_in_is_no_substring_test if {
	_truth({"op": "in", "left": {"value": "b"}, "right": _x}, {"resource.x": "abc"}) == false
}

test_numbers_are_ordered_by_value if {
	_truth({"op": "<", "left": _x, "right": {"value": 10}}, {"resource.x": "9"}) == true
}

test_text_has_no_order if {
	_truth({"op": "<", "left": _x, "right": {"value": "b"}}, {"resource.x": "a"}) == {"resource.x"}
}

test_a_rule_without_a_condition_holds if conditions.of_rule({}) == true
