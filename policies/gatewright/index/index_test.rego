package gatewright.index_test

import data.gatewright.index

_access := {
	"types": {"note": {"rules": {"own": 1}}, "memo": {"rules": {"other": 2}}},
	"rules": {"shared": 3},
}

test_a_rule_is_found_with_its_type_or_among_the_shared_ones if {
	found := [index.rule(name) | some name in ["own", "other", "shared"]] with data.access as _access
		with input as {"type": "note"}
	found == [1, 3]
}
