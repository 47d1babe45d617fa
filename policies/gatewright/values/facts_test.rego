package gatewright.values_test

import data.gatewright.values

test_an_absent_fact_is_named if values.same_facts("a", "b") == {"b"} with input.facts as {"a": 1}

test_a_fact_that_cannot_be_compared_is_named if {
	values.same_facts("a", "b") == {"a"} with input.facts as {"a": [], "b": 1}
}
