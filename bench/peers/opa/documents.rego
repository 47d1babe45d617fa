package documents

permissions := {
	"viewer": {"read"},
	"editor": {"read", "update"},
	"admin": {"read", "update", "delete"},
}

default allow := false

allow if {
	input.resource.type == "document"
	input.resource.attributes.tenantId == input.subject.claims.tenant
	granted
	not locked
}

granted if input.resource.attributes.ownerId == input.subject.claims.sub

granted if {
	some role in input.subject.claims.roles
	input.action in permissions[role]
}

locked if {
	input.resource.attributes.locked == true
	input.action in {"update", "delete"}
	not "admin" in input.subject.claims.roles
}
