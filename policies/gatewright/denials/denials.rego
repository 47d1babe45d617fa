# METADATA
# title: Denials
# description: A deny rule stands in the way unless it is known to be false.
package gatewright.denials

import data.gatewright.conditions
import data.gatewright.index
import data.gatewright.roles
import data.gatewright.truth

# METADATA
# description: Every denial that is not false, as `{truth, rule}`, in file order.
open(plan) := [{"truth": result, "rule": rule} |
	some name in plan.deny
	rule := index.rule(name)
	result := of_rule(rule)
	result != false
]

# No answer is not "no denial": a rule that cannot be evaluated is unknown.
of_rule(rule) := result if {
	result := _given(conditions.of_rule(rule), rule)
} else := set()

_given(condition, rule) := false if {
	condition == false
} else := truth.both(condition, audience_of(rule))

audience_of(rule) := truth.both(_targeted(rule), truth.negate(_excepted(rule)))

_targeted(rule) := roles.holds_any(rule.roles) if {
	rule.roles
} else := true

_excepted(rule) := roles.counts_any(rule.exceptRoles) if {
	rule.exceptRoles
} else := false
