# METADATA
# title: Comparing values
# description: |
#   What it means for two JSON values to be equal, to share an item, or to be numbers.
#   `same` and `share` give `true`, `false`, or `null` where the values cannot be compared.
package gatewright.values

same(a, b) := a == b if {
	is_string(a)
	is_string(b)
} else := a == b if {
	is_boolean(a)
	is_boolean(b)
} else := a == b if {
	is_number(a)
	is_number(b)
} else := share([a], [b])

# METADATA
# description: The OR of `same` over all pairs. It works on sets, so its cost is the sum of the lengths.
share(left, right) if {
	_spelt_in(left, right)
} else if {
	_spelt_in(right, left)
} else := null if {
	_clash(_kinds(left), _kinds(right))
} else := false

as_list(value) := value if {
	is_array(value)
} else := [] if {
	value == null
} else := [value]

# METADATA
# description: A number, or the number that a decimal string of up to 64 characters spells.
as_number(value) := value if {
	is_number(value)
} else := to_number(value) if {
	is_string(value)
	count(value) <= 64
	parts := split(trim_prefix(value, "-"), ".")
	count(parts) <= 2
	every part in parts {
		part != ""
		trim_left(part, "0123456789") == ""
	}
}

# METADATA
# description: The text of an id. An integer and its decimal spelling are the same id.
as_id(value) := value if {
	is_string(value)
} else := text if {
	is_number(value)

	# `format_int` traps in WASM beyond 32 bits.
	text := json.marshal(value)
	trim_left(text, "-0123456789") == ""
}

# `in` would scan the set for each item: in WASM only the set operators use its hashes.
_spelt_in(items, others) if {
	spellings := {spelling | some item in items; some spelling in _spellings(item)}
	count(spellings & {other | some other in others}) > 0
}

_spellings(value) := [value] if {
	is_string(value)
} else := [true, "true", "True"] if {
	value == true
} else := [false, "false", "False"] if {
	value == false
} else := [value, as_id(value)] if {
	is_number(value)
} else := [value] if {
	is_number(value)
}

_kinds(items) := {_kind(item) | some item in items; item != null}

_kind(value) := "flag" if {
	is_string(value)
	value in {"true", "True", "false", "False"}
} else := type_name(value)

_clash(left, right) if {
	some a in left
	some b in right
	not _comparable[a][b]
}

_comparable := {
	"string": {"string", "flag", "number"},
	"number": {"string", "flag", "number"},
	"flag": {"string", "flag", "number", "boolean"},
	"boolean": {"flag", "boolean"},
}
