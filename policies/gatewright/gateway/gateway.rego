# METADATA
# title: Decisions for a gateway
# description: |
#   Here the attributes come from a request's path, which is only the client's word. `input.fromPath` pairs each
#   with what the directory holds. An allow lists the roles that count, for the back end.
package gatewright.gateway

import data.gatewright.decision
import data.gatewright.index
import data.gatewright.roles
import data.gatewright.values

# METADATA
# entrypoint: true
result := decision.result if {
	decision.result.allowed != true
} else := {"allowed": false, "status": _status, "reason": "path_mismatch"} if {
	some pair in input.fromPath
	values.same(pair.given, pair.stored) != true
} else := object.union(decision.result, {"user": {"roles": sort(_counting)}})

default _status := 403

_status := 404 if index.type.hideWithout

_counting contains name if {
	some holding in roles.holdings
	some name, _ in holding.includes
	roles.counts_any([name]) == true
}
