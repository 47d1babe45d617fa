package gatewright.grants_test

import data.gatewright.grants

test_a_token_permission_may_hold_wildcards if {
	subject := {"permissions": ["note:*", "*:read", "note:write", "notes:read"]}
	grants.token_permissions({"action": "read"}) == ["note:*", "*:read"] with input as {"type": "note", "subject": subject}
}

test_a_rule_without_roles_needs_somebody if {
	grants.of_rule({}) == false with input as {}
	grants.of_rule({}) == true with input as {"subject": {}}
}

test_a_public_rule_needs_nobody if grants.of_rule({"public": true}) == true with input as {}
