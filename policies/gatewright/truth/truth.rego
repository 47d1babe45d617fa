# METADATA
# title: Three-valued logic
# description: |
#   A truth is `true`, `false`, or unknown. Unknown is written as the set of paths at fault,
#   so that a decision can name them. Truths combine as they do in SQL.
package gatewright.truth

any_of(truths) if {
	true in truths
} else := _unknown_or(false, [value | some value in truths; value != false])

all_of(truths) := false if {
	false in truths
} else := _unknown_or(true, [value | some value in truths; value != true])

both(a, b) := b if {
	a == true
} else := a if {
	b == true
} else := all_of([a, b])

negate(value) := false if {
	value == true
} else if {
	value == false
} else := value

_unknown_or(known, unknowns) := known if {
	unknowns == []
} else := {path | some paths in unknowns; some path in paths}
