# METADATA
# title: The index
# description: |
#   Finds the request's part of the policy. A rule that names one type only is kept with that type:
#   in a large policy, fetching scattered parts from memory would cost more than deciding.
package gatewright.index

type := data.access.types[input.type]

plan := type.actions[input.action]

rule(name) := found if {
	found := type.rules[name]
} else := data.access.rules[name]
