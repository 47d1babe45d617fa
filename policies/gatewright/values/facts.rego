package gatewright.values

# METADATA
# description: The truth of `==` between the facts at two paths.
same_facts(left, right) := result if {
	result := same(input.facts[left], input.facts[right])
	result != null
} else := absent if {
	absent := {left, right} - object.keys(input.facts)
	count(absent) > 0
} else := {left}
