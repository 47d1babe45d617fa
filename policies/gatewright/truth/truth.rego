# METADATA
# title: Three-valued logic
# description: |
#   A truth is `true`, `false`, or unknown. Unknown is written as the set of paths at fault,
#   so that a decision can name them. Truths combine as they do in SQL.
package gatewright.truth

any_of(truths) if {
	true in truths
} else := unknown if {
	unknown := _unknown_among(truths)
} else := false

all_of(truths) := false if {
	false in truths
} else := unknown if {
	unknown := _unknown_among(truths)
} else := true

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

_unknown_among(truths) := union(unknowns) if {
	unknowns := {value | some value in truths; is_set(value)}
	count(unknowns) > 0
}
