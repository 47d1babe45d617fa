package gatewright.values_test

import data.gatewright.values

test_an_integer_equals_its_spelling_and_no_other if {
	values.same(25, "25") == true
	values.same("-3", -3) == true
	values.same(25, "025") == false
	values.same(2.5, "2.5") == false
}

test_a_boolean_equals_its_four_spellings if {
	values.same(true, "True") == true
	values.same("false", true) == false
	values.same("true", "True") == false
}

test_null_equals_nothing if {
	values.same(null, null) == false
	values.same([], null) == false
}

test_other_pairs_cannot_be_compared if {
	values.same(true, 1) == null
	values.same(true, "yes") == null
	values.same(["a"], ["a"]) == null
}

test_a_match_outweighs_an_item_that_cannot_be_compared if {
	values.share(["a"], [{}, "a"]) == true
	values.share(["a"], [{}, "b"]) == null
}

test_only_plain_decimals_are_numbers if {
	values.as_number("-2.50") == -2.5
	every text in ["", "1e3", "0x10", "1.", ".5", "1.2.3", " 1", "--1"] {
		not values.as_number(text)
	}
}
