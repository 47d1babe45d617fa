# METADATA
# title: The decision
# description: Allowed means that some grant is true and every denial is false. The first reason that fits is given.
package gatewright.decision

import data.gatewright.denials
import data.gatewright.grants
import data.gatewright.tenant
import data.gatewright.truth

# METADATA
# entrypoint: true
result := early_refusal if {
	early_refusal
} else := object.union(_verdict, {"status": 404}) if {
	_hidden
} else := _verdict

# METADATA
# description: The answer where no rule gets a say. Undefined otherwise.
early_refusal := _refusal(401, input.failure) if {
	input.failure
} else := _refusal(403, "subject_disabled") if {
	input.subject.disabled
} else := _refusal(403, "unknown_resource") if {
	not _type
} else := _refusal(403, "unknown_action") if {
	not _plan
}

_type := data.access.types[input.type]

_plan := _type.actions[input.action]

_verdict := _weigh(grants.open(_plan))

_weigh(candidates) := _weigh_denials(denials.open(_plan), granted) if {
	granted := [grant | some grant in candidates; grant.truth == true]
	granted[0]
} else := _refusal(401, "unauthenticated") if {
	not input.subject
} else := _refusal(403, "tenant_mismatch") if {
	tenant.check == false
} else := _undecidable(candidates) if {
	candidates[0]
} else := _refusal(403, "no_grant")

_weigh_denials(obstacles, granted) := _allow(granted[0].by, _restrictions(granted)) if {
	not obstacles[0]
} else := object.union(_refusal(403, "denied_by_rule"), firm[0].says) if {
	firm := [denial.rule | some denial in obstacles; denial.truth == true; not denial.rule.says.challenge]
} else := _undecidable(unknown) if {
	unknown := [denial | some denial in obstacles; denial.truth != true]
	unknown[0]
} else := object.union(_refusal(401, "step_up_required"), obstacles[0].rule.says)

_allow(by, restrictions) := object.union({"allowed": true, "status": 200, "reason": "granted"}, by) if {
	restrictions == {}
} else := _refusal(403, "field_not_allowed") if {
	count({field | some field in input.fields} - restrictions.fields) > 0
} else := _refusal(403, "restrictions_not_accepted") if {
	input.unrestrictedOnly
} else := object.union_n([
	{"allowed": true, "status": 200, "reason": "granted"},
	by,
	{key: sort(names) | some key, names in restrictions},
])

_restrictions(granted) := object.union(_fields(granted), _obligations(granted))

_fields(granted) := {} if {
	some grant in granted
	not grant.rule.fields
} else := {"fields": {field | some grant in granted; some field in grant.rule.fields}}

_obligations(granted) := {"obligations": names} if {
	names := {name | some grant in granted; some name in grant.rule.obligations}
	count(names) > 0
} else := {}

_hidden if {
	_type.hideWithout
	input.facts["resource.id"]
	_verdict.status == 403
	not _may_see
}

_may_see if {
	not input.hidingFacts
	_permits(_type.actions[_type.hideWithout])
}

_may_see if {
	facts := input.hidingFacts

	# regal ignore:with-outside-test-context
	_permits(_type.actions[_type.hideWithout]) with input.facts as facts
}

_permits(plan) if {
	denials.open(plan) == []
	some grant in grants.open(plan)
	grant.truth == true
}

_undecidable(unknowns) := object.union(
	_refusal(403, "undecidable"),
	{"attributes": sort(truth.any_of([unknown.truth | some unknown in unknowns]))},
)

_refusal(status, reason) := {"allowed": false, "status": status, "reason": reason}
